import { expect, test } from 'vitest';
import { Random } from '../../bench/support/random.js';
import { Cube } from '../../src/index.js';
import { refusal, tempCube } from '../support/cubes.js';

const DIMENSIONS = ['x', 'y'].map((name) => ({ name, type: 'integer' }));
const SMALL = { cacheBytes: 4 * 600, autoCompact: false };
const random = new Random(1);
const ROWS = random.list(2000, () => ({ x: random.int(0, 99), y: random.int(0, 99), v: random.int(1, 9) }));
const WHERE = { x: { gte: 20, lt: 70 }, y: { gte: 10 } };
const sumOf = (rows) =>
  rows.filter(({ x, y }) => x >= 20 && x < 70 && y >= 10).reduce((sum, { v }) => sum + v, 0);
const policyOf = (evict) => () => ({ add() {}, touch() {}, remove() {}, evict });

test('a cube gives the same sums under every policy, and asks the one that it was given', async () => {
  let evictions = 0;
  const policy = policyOf(() => evictions++ % 4);
  const { cube, reopen } = tempCube(DIMENSIONS, undefined, { ...SMALL, policy });
  await cube.load(ROWS.slice(0, 1000));
  await cube.compact();
  for (const row of ROWS.slice(1000)) cube.add(row);
  expect(evictions).toBeGreaterThan(0);
  for (const option of ['lru', 'clock', undefined, policy]) {
    const reopened = reopen({ ...SMALL, policy: option });
    evictions = 0;
    expect(reopened.sum('v', WHERE)).toBe(sumOf(ROWS));
    expect(evictions > 0).toBe(option === policy);
  }
});

test.each([1, 7, 50, 333])('a policy that fails at eviction %d of the writes loses no commit', (failing) => {
  let evictions = 0;
  const policy = policyOf(() => (++evictions >= failing ? -1 : evictions % 4));
  const { cube, reopen } = tempCube(DIMENSIONS, undefined, { ...SMALL, policy });
  let added = 0;
  const refused = refusal(() => {
    for (; added < ROWS.length; added++) cube.add(ROWS[added]);
  });
  expect(refused).toMatch(/policy's evict\(\) returned -1/);
  const reopened = reopen();
  // The last row may have reached the log before the policy failed.
  expect([added, added + 1]).toContain(reopened.count());
  expect(reopened.sum('v', WHERE)).toBe(sumOf(ROWS.slice(0, reopened.count())));
});

test('a query that its policy fails leaves the cube usable', () => {
  let broken = false;
  const policy = policyOf(() => (broken ? Number.NaN : 0));
  const { cube } = tempCube(DIMENSIONS, undefined, { ...SMALL, policy });
  for (const row of ROWS) cube.add(row);
  broken = true;
  expect(refusal(() => cube.sum('v', WHERE))).toMatch(/policy's evict\(\) returned NaN/);
  broken = false;
  expect(cube.sum('v', WHERE)).toBe(sumOf(ROWS));
});

test('an unknown policy is refused before the cube is looked for', () => {
  expect(refusal(() => Cube.open('no such cube', { policy: 'fifo' }))).toMatch(
    /^INVALID_SCHEMA: policy must/,
  );
});
