import { expect, test } from 'vitest';
import { zipf } from '../../bench/papers/update-cube/workload.js';
import { Random } from '../../bench/support/random.js';
import { DeltaTree } from '../../src/structures.js';
import { bruteSum, forSeeds, memoryPool, randomBox, randomCells } from '../support/cells.js';
import { refusal } from '../support/cubes.js';

function treeOf(sides, cells) {
  const tree = new DeltaTree(memoryPool(10_000).create('delta'), { sides });
  for (const { point, values } of cells) tree.update(point, values);
  return tree;
}

test('every way of resizing reads the same pages, and has the same certain bounds', () =>
  forSeeds(15, (random) => {
    const sides = random.list(random.int(1, 4), () => random.pick([1, 2, 10, 300, 100_000]));
    const cells = randomCells(random, sides, 1, 2000);
    const tree = treeOf(sides, cells);
    for (const { lo, hi } of random.list(20, () => randomBox(random, sides))) {
      const limit = random.chance(0.5) ? { level: 3 * random.next() } : { maxPages: random.int(0, 9) };
      const exact = bruteSum(cells, lo, hi, 0);
      const [plain, ...others] = [false, true, 'centroid'].map((resize) => {
        const before = tree.file.io.accesses;
        const { value, low, high } = tree.estimate(lo, hi, { ...limit, resize });
        expect(low <= Math.min(exact, value) && Math.max(exact, value) <= high).toBe(true);
        return { low, high, pages: tree.file.io.accesses - before };
      });
      expect(others).toEqual([plain, plain]);
    }
  }));

test("the centroid estimates of single cells have the data's own mean position, and the paper's do not", () => {
  const random = new Random(3);
  const draw = zipf(random, 5000);
  const cells = random.list(3000, () => ({ point: [draw()], values: [1] }));
  const tree = treeOf([5000], cells);
  const meanOf = (resize) =>
    random
      .list(5000, (at) => at * tree.estimate([at], [at], { level: 9, resize }).value)
      .reduce((sum, moment) => sum + moment) / cells.length;
  const mean = cells.reduce((sum, { point }) => sum + point[0], 0) / cells.length;
  expect(Math.abs(meanOf('centroid') - mean)).toBeLessThan(0.1);
  expect(Math.abs(meanOf(true) - mean)).toBeGreaterThan(5);
});

test.each([
  [3, 512, 4],
  [4, 128, 6],
  [5, 64, 8],
])('on Zipf data with d = %d and sides of %d, level 1 is within %d percent', (d, side, percent) => {
  const random = new Random(d);
  const draw = zipf(random, side);
  const cells = random.list(50_000, () => ({ point: random.list(d, draw), values: random.int(1, 100) }));
  const tree = treeOf(Array(d).fill(side), cells);
  const length = Math.round(side * 0.1 ** (1 / d));
  const errors = random.list(500, () => {
    const lo = random.list(d, () => random.int(0, side - length));
    const hi = lo.map((first) => first + length - 1);
    return Math.abs(tree.estimate(lo, hi, { resize: 'centroid' }).value / tree.sum(lo, hi) - 1);
  });
  expect((100 * errors.reduce((sum, error) => sum + error)) / errors.length).toBeLessThan(percent);
});

test('an unknown way of resizing is refused', () => {
  expect(refusal(() => treeOf([9], []).estimate([0], [1], { resize: 'median' }))).toBe(
    'INVALID_FILTER: resize must be true, false or "centroid", not "median".',
  );
});
