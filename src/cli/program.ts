import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { FORMATS } from './answer.js';
import { HELP } from './help.js';
import { backup, compact, info, verify, writeRow } from './manage.js';
import { query } from './query.js';
import { complain } from './terminal.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

/** Declares the commands and their flags. */
export function createProgram(): Command {
  const program = new Command('deltacube')
    .description('Exact sums, counts and averages over ranges, from a cube on disk.')
    .version(version)
    .addHelpText('after', HELP.deltacube)
    .showHelpAfterError('Run "deltacube --help" for the commands.')
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: (text) => complain('error', text.replace(/^error: /, '').trimEnd()) })
    .exitOverride();
  const command = (name: keyof typeof HELP, description: string, operands = ''): Command => {
    const usage = `CUBE${operands} [options]`;
    return program
      .command(name)
      .description(description)
      .usage(usage)
      .argument('<CUBE>', "the cube's folder")
      .addHelpText('after', HELP[name])
      .showHelpAfterError(`Usage: deltacube ${name} ${usage}\nRun "deltacube ${name} --help" for examples.`);
  };

  command('query', 'Print the count, sums and averages of the matching rows')
    .option('--where <COND>', 'keep the rows that meet a condition (repeatable)', collect)
    .option('--by <DIM>', 'group by a dimension (repeatable)', collect)
    .addOption(
      new Option('--level <N>', 'estimate the sums from Δ-tree levels N and up; 0 is exact')
        .argParser(readLevel)
        .conflicts('by'),
    )
    .option('--io', 'also print how many pages the query touched')
    .addOption(formatOption(FORMATS).default('table'))
    .action(query);
  for (const kind of ['add', 'remove'] as const) {
    command(kind, kind === 'add' ? 'Add one row' : 'Retract a row that was added before', ' NAME=VALUE...')
      .argument('<NAME=VALUE...>', "the row's dimensions and measures")
      .action((path, fields) => writeRow(kind, path, fields));
  }
  command('info', "Show a cube's schema, layout and size")
    .addOption(formatOption(['table', 'json']).default('table'))
    .action(info);
  command('compact', 'Fold the pending updates into a new base').action(compact);
  command('verify', 'Check every page, commit and invariant').action(verify);
  command('backup', 'Copy a cube, checking it on the way', ' COPY')
    .argument('<COPY>', 'a new or empty folder')
    .action(backup);
  return program;
}

function formatOption(formats: readonly string[]): Option {
  return new Option('--format <FORMAT>', 'how to write the result').choices(formats);
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function readLevel(text: string): number {
  if (/^(?:\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 up, such as 1 or 1.4.');
}
