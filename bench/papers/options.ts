import { Command, InvalidArgumentError, Option } from 'commander';
import { EXPERIMENTS, select } from './papers.js';
import { SCALES } from './scales.js';

export interface Options {
  readonly scale: string;
  readonly only?: string;
  readonly seed: number;
  readonly out: string;
}

/** Each seed is spread over a thousand streams, which must stay apart in 32 bits. */
const MAX_SEED = 1_000_000;

/** Ends the process with a usage message if an argument is wrong. */
export function parseOptions(args: readonly string[]): Options {
  return new Command('npm run reproduce --')
    .description("Runs the three papers' experiments, and writes a CSV for each figure and report.html.")
    .addOption(new Option('--scale <scale>', 'how large').choices(Object.keys(SCALES)).default('default'))
    .option('--only <name>', 'one experiment, or one paper: update-cube, relative or cubetree', parseName)
    .option('--seed <n>', 'the same seed gives the same page counts and errors', parseSeed, 1)
    .option('--out <dir>', 'where to write', 'report')
    .addHelpText('after', `\nExperiments:\n${EXPERIMENTS.map(({ name }) => `  ${name}`).join('\n')}`)
    .showHelpAfterError()
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .parse(args, { from: 'user' })
    .opts<Options>();
}

function parseName(name: string): string {
  if (select(name).length === 0) throw new InvalidArgumentError('No experiment has that name.');
  return name;
}

function parseSeed(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_SEED) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 0 to ${MAX_SEED}.`);
}
