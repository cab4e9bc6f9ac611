import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const IMPORTS = `
  import { Cube, CubeError } from 'deltacube';
  import { exportCube, importFiles } from 'deltacube/import';
  import { BufferPool } from 'deltacube/structures';
  import scenario from './scenario.cjs';`;

const REQUIRES = `
  const { Cube, CubeError } = require('deltacube');
  const { exportCube, importFiles } = require('deltacube/import');
  const { BufferPool } = require('deltacube/structures');
  const scenario = require('./scenario.cjs');`;

export const RUN = 'scenario({ Cube, CubeError, exportCube, importFiles, BufferPool })';

/** Writes the scenario and the programs that run it: main.mjs, main.cjs, and main.test.cjs for Jest. */
export function writePrograms(folder: string) {
  cpSync(new URL('scenario.cjs', import.meta.url), join(folder, 'scenario.cjs'));
  writeFileSync(join(folder, 'main.mjs'), `${IMPORTS}\n${RUN};`);
  writeFileSync(join(folder, 'main.cjs'), `${REQUIRES}\n${RUN};`);
  writeFileSync(join(folder, 'main.test.cjs'), `${REQUIRES}\ntest('the scenario', () => ${RUN}, 120_000);`);
}
