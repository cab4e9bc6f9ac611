import { expect, test } from 'vitest';
import { PagedArray } from '../../src/pc/paged-array.js';
import { BoxGrid } from '../../src/rpc/box-grid.js';
import { RelativeCube } from '../../src/structures.js';
import {
  bruteSum,
  denseValues,
  drain,
  example,
  forSeeds,
  grouped,
  memoryPool,
  randomBox,
  randomCells,
} from '../support/cells.js';

/** The RP array and the overlay of a 9 × 9 cube, read from its pages and laid out as the paper prints them. */
function stored({ file, sides }) {
  const grid = new BoxGrid(sides, 3, 74);
  const rp = new PagedArray(file, 0, 81, 1);
  const overlay = new PagedArray(file, rp.endPage, grid.overlayCells, 1);
  const table = (read) =>
    Array.from({ length: 9 }, (_, x) => Array.from({ length: 9 }, (_, y) => read(Int32Array.of(x, y))));
  return {
    rp: table((point) => file.memory.f64[rp.access(grid.rpCell(point))]),
    overlay: table((point) =>
      point[0] % 3 && point[1] % 3 ? null : file.memory.f64[overlay.access(grid.overlayCell(point))],
    ),
  };
}

test("Geffner et al.'s Figures 2, 10, 13 and 15", () => {
  const cube = RelativeCube.build(
    memoryPool(4).create('rpc'),
    { sides: [9, 9] },
    example('relative-figure-1').flat(),
  );
  expect(stored(cube)).toEqual({
    rp: example('relative-figure-10'),
    overlay: example('relative-figure-13-overlay'),
  });
  const printed = example('relative-figure-2');
  expect(printed.map((row, x) => row.map((_, y) => cube.sum([0, 0], [x, y])))).toEqual(printed);
  expect(cube.sum([0, 0], [7, 5])).toBe(168);
  expect(cube.update([1, 1], 1)).toEqual({ rp: 4, overlay: 12 });
  expect(stored(cube)).toEqual({
    rp: example('relative-figure-15-rp'),
    overlay: example('relative-figure-15-overlay'),
  });
});

test('sums equal brute force for any d, sides, box and overlay, through updates and reopening', () =>
  forSeeds(150, (random) => {
    const dimensions = random.int(1, 6);
    const sides = random.list(dimensions, () => random.int(1, Math.ceil(4000 ** (1 / dimensions))));
    const columns = random.int(1, 3);
    const boxSide = random.pick([
      undefined,
      random.int(1, 5),
      sides.map(() => random.int(1, 7)),
      { pages: random.int(1, 2) },
    ]);
    const shape = { sides, columns, boxSide, overlay: random.pick(['disk', 'memory']) };
    const cells = randomCells(random, sides, columns, 150);
    const pool = memoryPool(random.int(1, 30));
    const built = RelativeCube.build(pool.create('rpc'), shape, denseValues(cells, sides, columns));
    const most = sides.reduce(
      (bound, side, axis) => bound * (built.boxSides[axis] + Math.ceil(side / built.boxSides[axis]) - 1),
      1,
    );
    for (const cell of randomCells(random, sides, columns, 10)) {
      const { rp, overlay } = built.update(cell.point, cell.values);
      expect(rp + overlay).toBeLessThanOrEqual(most);
      cells.push(cell);
    }
    built.flush();
    const reopened = new RelativeCube(pool.open('rpc'), {
      ...shape,
      overlay: random.pick(['disk', 'memory']),
    });
    for (let query = 0; query < 20; query++) {
      const { lo, hi } = randomBox(random, sides);
      const column = random.int(0, columns - 1);
      expect(random.pick([built, reopened]).sum(lo, hi, column)).toBe(bruteSum(cells, lo, hi, column));
    }
    expect(drain(reopened.cells())).toEqual(grouped(cells));
  }));

test('with boxes fitted to a page and the overlay in memory, an update and a corner take one page each', () => {
  const shape = { sides: [100, 100], boxSide: { pages: 1 }, overlay: 'memory' };
  const cube = RelativeCube.build(memoryPool(9).create('rpc'), shape, (block) => block.fill(1));
  const before = cube.file.io.accesses;
  cube.update([17, 19], 5);
  expect(cube.sum([10, 10], [59, 59])).toBe(2505);
  expect(cube.file.io.accesses - before).toBe(1 + 4);
});
