import { expect, test } from 'vitest';
import { Random } from '../../bench/support/random.js';
import { Entry } from '../../src/rtree/entry.js';
import { DeltaTree, PrefixCube } from '../../src/structures.js';
import { bruteSum, example, forSeeds, memoryPool, randomBox, randomCells } from '../support/cells.js';

function treeOf(pool, shape, cells) {
  const tree = new DeltaTree(pool.create('delta'), shape);
  for (const { point, values } of cells) tree.update(point, values);
  return tree;
}

function accesses(tree, work) {
  const before = tree.file.io.accesses;
  work();
  return tree.file.io.accesses - before;
}

test("Sum(Q) = PC_sum(Q) + Δ_sum(Q), with item 4.6's two changes and Example 4.7's repeated one", () => {
  const pool = memoryPool(4);
  const cube = PrefixCube.build(
    pool.create('pc'),
    { sides: [6, 8] },
    example('update-cube-figure-1a').flat(),
  );
  const changes = [
    [2, 3, 1],
    [2, 6, 2],
    [4, 6, 6],
    [2, 3, 2],
  ];
  const tree = treeOf(
    pool,
    { sides: [6, 8] },
    changes.map(([x, y, change]) => ({ point: [x, y], values: change })),
  );
  expect(cube.sum([2, 4], [5, 7]) + tree.sum([2, 4], [5, 7])).toBe(85);
  expect(tree.sum([2, 3], [2, 3])).toBe(3);
  expect(tree.size).toBe(3);
});

test('nodes of 600 bytes hold 49, 42, 37 and 32 cells, or 18, 15, 13 and 11 children, for d = 2 to 5', () => {
  const layouts = [2, 3, 4, 5].map((d) => treeOf(memoryPool(1), { sides: Array(d).fill(64) }, []).layout);
  expect(layouts.map((layout) => layout.leafCapacity)).toEqual([49, 42, 37, 32]);
  expect(layouts.map((layout) => layout.directoryCapacity)).toEqual([18, 15, 13, 11]);
});

test('sums equal brute force, estimates hold them, and invariants last, in a pool of a few pages', () =>
  forSeeds(60, (random) => {
    const sides = random.list(random.int(1, 6), () => random.pick([2, 10, 300, 100_000]));
    const columns = random.int(1, 2);
    const cells = randomCells(random, sides, columns, random.pick([0, 5, 300, 2000]));
    const shape = random.chance(0.5) ? { sides, columns } : { dimensions: sides.length, columns };
    const pool = memoryPool(random.int(1, 6));
    const written = treeOf(pool, shape, cells);
    written.file.close();
    const tree = new DeltaTree(pool.open('delta'), shape, written.state);
    tree.verify();
    for (let query = 0; query < 20; query++) {
      const { lo, hi } = randomBox(random, sides);
      const column = random.int(0, columns - 1);
      const exact = bruteSum(cells, lo, hi, column);
      expect(tree.sum(lo, hi, column)).toBe(exact);
      expect(tree.estimate(lo, hi, { level: 0, column })).toEqual({ value: exact, low: exact, high: exact });
      const maxPages = random.int(0, 12);
      for (const options of [{ level: random.next() * 4 }, { level: 1, resize: false }, { maxPages }]) {
        const pages = accesses(tree, () => {
          const { value, low, high } = tree.estimate(lo, hi, { ...options, column });
          expect(low <= Math.min(exact, value) && Math.max(exact, value) <= high).toBe(true);
        });
        if (options.maxPages !== undefined) expect(pages).toBeLessThanOrEqual(maxPages);
      }
    }
  }));

test("the root's entries carry the mean position, weighted by |Δ|", () => {
  const cells = randomCells(new Random(1), [1000, 1000], 1, 5000).filter(({ point }) => point[0] > point[1]);
  const distinct = [...new Map(cells.map((cell) => [String(cell.point), cell])).values()];
  const { file, layout, state } = treeOf(memoryPool(1000), { sides: [1000, 1000] }, distinct);
  const top = new Entry(layout);
  top.summarize(file.memory, file.access(state.root), state.root);
  const weigh = (term) => distinct.reduce((sum, cell) => sum + Math.abs(cell.values[0]) * term(cell), 0);
  expect(top.magnitudes[0]).toBe(weigh(() => 1));
  for (const axis of [0, 1])
    expect(top.means[axis]).toBeCloseTo(weigh(({ point }) => point[axis]) / weigh(() => 1), 0);
});

test('costs and errors are near those of an independent R*-tree, and fall with the level', () => {
  const random = new Random(7);
  const sides = [512, 512, 512];
  const cells = randomCells(random, sides, 1, 50_000).map(({ point }) => ({
    point,
    values: random.int(1, 100),
  }));
  const tree = treeOf(memoryPool(10_000), { sides }, cells);
  const boxes = random
    .list(200, () => sides.map(() => random.int(0, 512 - 238)))
    .map((lo) => [lo, lo.map((at) => at + 237)]);
  const mean = (term) => boxes.reduce((sum, [lo, hi]) => sum + term(lo, hi), 0) / boxes.length;
  const pages = (level) => mean((lo, hi) => accesses(tree, () => tree.estimate(lo, hi, { level })));
  const error = (options) =>
    mean((lo, hi) => Math.abs(tree.estimate(lo, hi, options).value / tree.sum(lo, hi) - 1));
  expect(mean((lo, hi) => accesses(tree, () => tree.sum(lo, hi)))).toBe(pages(0));
  expect(pages(0)).toBeLessThan(229 * 1.25);
  expect(pages(1)).toBeLessThan(51 * 1.25);
  expect(pages(0.4)).toBeCloseTo(0.6 * pages(0) + 0.4 * pages(1), 0);
  expect(error({ level: 1 })).toBeLessThan(0.01); // From 0.5% to 0.8%, by the seed.
  expect(error({ level: 1 })).toBeLessThan(error({ level: 1, resize: false }));
  expect(error({ level: 0.4 })).toBeLessThan(error({ level: 1 }));
  expect(accesses(tree, () => tree.sum([0, 0, 0], sides))).toBe(1);
});

test('verify finds an entry that differs from its child', () => {
  const tree = treeOf(memoryPool(100), { sides: [99, 99] }, randomCells(new Random(1), [99, 99], 1, 500));
  tree.file.memory.f64[tree.layout.values(tree.file.modify(tree.state.root))] += 1;
  expect(() => tree.verify()).toThrow(/differs from its entry/);
});
