import { expect, test } from 'vitest';
import { withScratch } from '../../src/pager/scratch.js';
import { PrefixScan } from '../../src/pc/prefix-scan.js';
import { PrefixCube } from '../../src/structures.js';
import {
  bruteSum,
  cursorOf,
  denseValues,
  drain,
  example,
  forSeeds,
  grouped,
  memoryPool,
  randomBox,
  randomCells,
} from '../support/cells.js';
import { SimulatedDisk } from '../support/simulated-disk.js';

test("Chun and Lee's Figure 1, Example 3.2 and item 4.6", () => {
  const cube = PrefixCube.build(
    memoryPool(4).create('pc'),
    { sides: [6, 8] },
    example('update-cube-figure-1a').flat(),
  );
  const printed = example('update-cube-figure-1b');
  expect(printed.map((row, x) => row.map((_, y) => cube.sum([0, 0], [x, y])))).toEqual(printed);
  expect(cube.sum([1, 2], [4, 6])).toBe(92);
  expect(cube.sum([2, 4], [5, 7])).toBe(77);
});

test("updating (1, 1) of Geffner et al.'s cube changes 64 cells", () => {
  const cube = PrefixCube.build(
    memoryPool(4).create('pc'),
    { sides: [9, 9] },
    example('relative-figure-1').flat(),
  );
  expect(cube.update([1, 1], 1)).toBe(64);
  expect(cube.sum([0, 0], [8, 8])).toBe(291);
});

test('sums equal brute force within 2^d accesses, before and after updates in place', () =>
  forSeeds(60, (random) => {
    const dimensions = random.int(1, 12);
    const sides = random.list(dimensions, () => random.int(1, Math.ceil(5000 ** (1 / dimensions))));
    const columns = random.int(1, 3);
    const cells = randomCells(random, sides, columns, 200);
    const source = random.chance(0.5)
      ? denseValues(cells, sides, columns)
      : cursorOf(grouped(cells), dimensions, columns);
    const pool = memoryPool(random.int(1, 50));
    const built = PrefixCube.build(pool.create('pc'), { sides, columns }, source);
    for (const cell of randomCells(random, sides, columns, 3)) {
      built.update(cell.point, cell.values);
      cells.push(cell);
    }
    built.file.close();
    const cube = new PrefixCube(pool.open('pc'), { sides, columns });
    for (let query = 0; query < 30; query++) {
      const { lo, hi } = randomBox(random, sides);
      const column = random.int(0, columns - 1);
      const before = cube.file.io.accesses;
      expect(cube.sum(lo, hi, column)).toBe(bruteSum(cells, lo, hi, column));
      expect(cube.file.io.accesses - before).toBeLessThanOrEqual(2 ** dimensions);
    }
    expect(withScratch(cube.file.fs, 'scratch', (scratch) => drain(cube.cells(scratch)))).toEqual(
      grouped(cells),
    );
  }));

test('a hyperplane that spills to disk gives the same prefix sums', () =>
  forSeeds(40, (random) => {
    const sides = random.list(random.int(2, 4), () => random.int(2, 7));
    const dense = denseValues(randomCells(random, sides, 2, 100), sides, 2);
    const fs = new SimulatedDisk();
    const scan = (values, method, window) =>
      withScratch(fs, 'scan', (scratch) => {
        const scanner = new PrefixScan(Int32Array.from(sides), 2, scratch, window);
        const result = values.slice();
        for (let at = 0; at < result.length; at += 11)
          scanner[method](result.subarray(at), Math.min(11, result.length - at));
        return result;
      });
    const spilled = scan(dense, 'accumulate', random.int(1, 9));
    expect(spilled).toEqual(scan(dense, 'accumulate', 10_000));
    expect(scan(spilled, 'difference', random.int(1, 9))).toEqual(dense);
    expect(fs.files()).toEqual([]);
  }));

test('a small cell beside a huge one is exact', () => {
  const cube = PrefixCube.build(memoryPool(4).create('pc'), { sides: [2, 2] }, [2 ** 53 - 9, 1, 3, 4]);
  expect(cube.sum([1, 1], [1, 1])).toBe(4);
});

test('bad shapes, points and boxes are refused by name', () => {
  const file = memoryPool(4).create('pc');
  expect(() => PrefixCube.build(file, { sides: [2, 0] }, [])).toThrow(/sides\[1\] must be/);
  expect(() => PrefixCube.build(file, { sides: [2, 2] }, [1])).toThrow(/takes 4 values, not 1/);
  expect(() => PrefixCube.build(file, { sides: [1e6, 1e6, 1e6] }, () => {})).toThrow(/needs over/);
  const cube = PrefixCube.build(file, { sides: [2, 2] }, [1, 2, 3, 4]);
  expect(() => cube.update([0, 2], 1)).toThrow(/point\[1\] must be a whole number from 0 to 1, not 2/);
  expect(() => cube.sum([0], [1, 1])).toThrow(/lo must be a list of 2 coordinates/);
  expect(() => cube.sum([0, 0.5], [1, 1])).toThrow(/lo\[1\] must be a whole number, not 0.5/);
  expect(() => cube.sum([0, 0], [1, 1], 1)).toThrow(/column must be from 0 to 0/);
});
