import { existsSync } from 'node:fs';
import { FLIGHTS } from '../bench/support/flights.js';
import { WIDE_NAMES, wideImport } from '../bench/support/wide-flights.js';
import { reportFailure } from '../dist/cli/failure.js';
import { createProgram } from '../dist/cli/program.js';

/** Imports the flights the first time, and opens them in the explorer. Arguments go to `serve`. */

const CUBE = 'flights.cube';

async function deltacube(...args: string[]): Promise<void> {
  await createProgram().parseAsync(args, { from: 'user' });
}

try {
  const dimensions = wideImport(WIDE_NAMES).dimensions.flatMap((spec) => ['--dim', spec]);
  if (!existsSync(CUBE)) await deltacube('import', CUBE, FLIGHTS, ...dimensions, '--measure', 'delay:0');
  await deltacube('serve', CUBE, '--open', ...process.argv.slice(2));
} catch (error) {
  process.exitCode = reportFailure(error);
}
