import { expect, test } from 'vitest';
import { Random } from '../../bench/support/random.js';
import { deltacube, outputOf } from '../support/command.js';
import { tempCube } from '../support/cubes.js';

test("--resize gives the cube's estimates, of which the centroid one is the closest on skewed rows", async () => {
  const random = new Random(2);
  const names = ['x', 'y', 'z'];
  const dimensions = names.map((name) => ({ name, type: 'integer' }));
  const { cube: writer, path, reopen } = tempCube(dimensions, undefined, { autoCompact: false });
  const skewed = () => Math.floor(1000 * random.next() ** 4);
  for (let row = 0; row < 3000; row++) writer.add({ x: skewed(), y: skewed(), z: skewed(), v: 1 });
  // Closing saves the Δ-tree, so that the command reads the same tree and does not pack its own.
  const cube = reopen({ readOnly: true });
  const where = Object.fromEntries(names.map((name) => [name, { gte: 200, lte: 900 }]));
  const args = [
    'query',
    path,
    ...names.flatMap((name) => ['--where', `${name}=200..900`]),
    '--format',
    'json',
  ];
  const errors = [];
  for (const [flag, resize] of Object.entries({ centroid: 'centroid', paper: true, none: false })) {
    const { value } = cube.estimate('v', where, { level: 1, resize });
    const { rows } = JSON.parse(await outputOf(deltacube([...args, '--level', '1', '--resize', flag])));
    expect(Math.abs(rows[0].sum.v - value)).toBeLessThanOrEqual(0.5);
    errors.push(Math.abs(value - cube.sum('v', where)));
  }
  expect(errors[0]).toBeLessThan(Math.min(errors[1], errors[2]) - 1);
  expect(await deltacube([...args, '--resize', 'centroid'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('give --level too'),
  });
});
