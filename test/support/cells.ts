import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { Random } from '../../bench/support/random.js';
import { BufferPool } from '../../src/structures.js';
import { SimulatedDisk } from './simulated-disk.js';

export type Cell = { point: number[]; values: number[] };

/** Runs `check` on many generators. A failure names the seed that repeats it. */
export function forSeeds(runs: number, check: (random: Random) => unknown) {
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    await check(new Random(seed));
  });
  return fc.assert(property, { numRuns: runs, seed: 2003 });
}

export function memoryPool(pages: number, pageSize = 600) {
  return new BufferPool({ cacheBytes: pages * pageSize, pageSize, fs: new SimulatedDisk() });
}

export function example(name: string) {
  const text = readFileSync(new URL(`../../data/examples/${name}.csv`, import.meta.url), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((value) => (value === '' ? null : Number(value))));
}

export function randomCells(random: Random, sides: number[], columns: number, count: number): Cell[] {
  return random.list(count, () => ({
    point: sides.map((side) => random.int(0, side - 1)),
    values: random.list(columns, () => random.int(-50, 100)),
  }));
}

/** It may reach past the sides. */
export function randomBox(random: Random, sides: number[]) {
  const lo = sides.map((side) => (random.chance(0.3) ? -1 : random.int(0, side - 1)));
  return { lo, hi: sides.map((side, axis) => (random.chance(0.3) ? side : random.int(lo[axis], side))) };
}

export function inBox(cells: Cell[], lo: number[], hi: number[]) {
  return cells.filter(({ point }) => point.every((at, axis) => at >= lo[axis] && at <= hi[axis]));
}

export function bruteSum(cells: Cell[], lo: number[], hi: number[], column = 0) {
  return inBox(cells, lo, hi).reduce((sum, { values }) => sum + values[column], 0);
}

export function denseValues(cells: Cell[], sides: number[], columns: number) {
  const dense = new Float64Array(sides.reduce((size, side) => size * side, columns));
  for (const { point, values } of cells) {
    const index = point.reduce((before, at, axis) => before * sides[axis] + at, 0);
    for (const [column, value] of values.entries()) dense[index * columns + column] += value;
  }
  return dense;
}

export function cursorOf(cells: Cell[], dimensions: number, columns: number) {
  let next = 0;
  return {
    point: new Int32Array(dimensions),
    values: new Float64Array(columns),
    next() {
      if (next === cells.length) return false;
      this.point.set(cells[next].point);
      this.values.set(cells[next++].values);
      return true;
    },
  };
}

export function drain(cursor): Cell[] {
  const cells = [];
  while (cursor.next()) cells.push({ point: [...cursor.point], values: [...cursor.values] });
  return cells;
}

/** Cells summed by their coordinates on `axes`, in row-major order, without those that cancel. */
export function grouped(cells: Cell[], axes?: number[]): Cell[] {
  const groups = new Map();
  for (const cell of cells) {
    const point = axes ? axes.map((axis) => cell.point[axis]) : cell.point;
    const before = groups.get(String(point))?.values ?? [];
    groups.set(String(point), { point, values: cell.values.map((value, at) => value + (before[at] ?? 0)) });
  }
  return [...groups.values()]
    .filter(({ values }) => values.some((value) => value !== 0))
    .sort((a, b) => a.point.reduce((order, at, axis) => order || at - b.point[axis], 0));
}
