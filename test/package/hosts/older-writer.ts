import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Cube } from '../../../dist/index.js';

/** The commit of deltacube 0.1.0, whose writer takes its lock through a native add-on. */
export const FIRST_RELEASE = '11e1f44';

const WRITE = `
  const cube = Cube.create('old.cube', { dimensions: [{ name: 'x', type: 'integer' }], measures: [] });
  cube.add({ x: 1 });
  console.log('holding');
  setInterval(() => cube.count(), 1000);`;

const argumentsFor = (code: string) => [
  '--input-type=module',
  '-e',
  `import { Cube } from 'deltacube'; ${code}`,
];

/** Checks that this release and the first, which is installed in `cwd`, never write to one cube together. */
export async function checkFirstRelease(cwd: string) {
  const path = join(cwd, 'old.cube');
  const older = spawn(process.execPath, argumentsFor(WRITE), { cwd });
  const closed = once(older, 'close');
  try {
    await Promise.race([once(older.stdout, 'data'), closed]);
    assert.throws(() => Cube.open(path), { code: 'LOCKED' });
  } finally {
    older.kill('SIGKILL');
    await closed;
  }
  const cube = Cube.open(path);
  const { stderr } = spawnSync(process.execPath, argumentsFor("Cube.open('old.cube')"), {
    cwd,
    encoding: 'utf8',
  });
  assert.match(stderr, /code: 'VERSION'/);
  assert.equal(cube.count(), 1);
  cube.close();
}
