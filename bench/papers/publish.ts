/** Copies a run of `npm run reproduce` into data/papers, docs/charts and docs/experiments.md. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { publish } from './output/publication.js';
import { RUN_FILE } from './run.js';

const program = new Command('node --import tsx bench/papers/publish.ts')
  .argument('<dir>', 'the output folder of a run')
  .showHelpAfterError()
  .parse();
try {
  const run = JSON.parse(readFileSync(join(program.args[0], RUN_FILE), 'utf8'));
  publish(run, fileURLToPath(new URL('../..', import.meta.url)));
  console.log('Wrote data/papers, docs/charts and docs/experiments.md.');
} catch (error) {
  program.error(error instanceof Error ? error.message : String(error));
}
