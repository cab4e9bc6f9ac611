import { deepStrictEqual } from 'node:assert';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { type Duck, quote } from '../../support/duck.js';
import { FLIGHTS } from '../../support/flights.js';
import { Random } from '../../support/random.js';
import { type Box, randomBoxes } from '../boxes.js';
import { BY_TIME, duckCells, extentOf, flightCube, randomFlights } from '../flight-cells.js';
import { type Runner, race } from '../race.js';
import type { Reading, Result } from '../results.js';
import { addRows, gridSums, QUERIES } from '../runners.js';

/** How the time of `grid.sum` grows with rows, pending updates and dimensions. */
export async function run(folder: string): Promise<Result[]> {
  const duck = await duckCells(BY_TIME);
  const boxes = randomBoxes(await extentOf(duck), QUERIES);
  return [
    ...(await byRows(folder, duck, boxes)),
    ...(await byPending(folder, duck, boxes)),
    ...(await byDimensions(folder)),
  ];
}

function reading(cause: string, at: number, value: number): Reading {
  return { series: `\`grid.sum\` by ${cause}`, at, value, unit: 'µs' };
}

/** Compares the first sums with a scan of `rows`, each of which is coordinates and then a value. */
function check(
  cube: Cube,
  boxes: readonly Box[],
  rows: readonly number[][],
  before: readonly number[] = [],
): void {
  for (const [query, { lo, hi }] of boxes.slice(0, 20).entries()) {
    const inside = rows.filter((row) =>
      lo.every((first, axis) => row[axis] >= first && row[axis] <= hi[axis]),
    );
    deepStrictEqual(
      cube.grid.sum(lo, hi),
      inside.reduce((sum, row) => sum + row[lo.length], before[query] ?? 0),
    );
  }
}

async function byRows(folder: string, duck: Duck, boxes: readonly Box[]): Promise<Reading[]> {
  const tenth = join(folder, 'tenth.parquet');
  await duck.run(`COPY (FROM ${quote(FLIGHTS)} USING SAMPLE 300000 ROWS (reservoir, 1)) TO ${quote(tenth)}`);
  const sizes = [
    [3e5, [tenth]],
    [3e6, [FLIGHTS]],
    [3e7, Array(10).fill(FLIGHTS)],
  ] as const;
  const cubes: Cube[] = [];
  for (const [rows, files] of sizes) {
    cubes.push(await flightCube(mkdtempSync(join(folder, 'rows')), BY_TIME, {}, files));
    deepStrictEqual(cubes.at(-1)?.count(), rows);
  }
  const times = await race(Object.fromEntries(cubes.map((cube) => [cube.count(), gridSums(cube, boxes)])));
  for (const cube of cubes) cube.close();
  return sizes.map(([rows]) => reading('rows', rows, times[rows]));
}

async function byPending(folder: string, duck: Duck, boxes: readonly Box[]): Promise<Reading[]> {
  const cube = await flightCube(folder, BY_TIME, { autoCompact: false });
  const updates = await randomFlights(duck, 50_000);
  const before = boxes.map(({ lo, hi }) => cube.grid.sum(lo, hi));
  const found: Reading[] = [];
  for (const pending of [0, 100, 1000, 10_000, 50_000]) {
    addRows(cube, updates.slice(Number(found.at(-1)?.at ?? 0), pending));
    check(cube, boxes, updates.slice(0, pending), before);
    const { time } = await race({ time: gridSums(cube, boxes) });
    found.push(reading('pending updates', pending, time));
  }
  cube.close();
  return found;
}

/** Cubes of about 2^18 cells with equal sides. */
async function byDimensions(folder: string): Promise<Reading[]> {
  const random = new Random(4);
  const cubes: Cube[] = [];
  const runners: Record<number, Runner> = {};
  for (let count = 2; count <= 6; count++) {
    const last = Math.round(2 ** (18 / count)) - 1;
    const dimensions = random.list(count, (axis) => ({ name: `x${axis}`, type: 'integer' as const }));
    const cube: Cube = Cube.create(join(folder, `${count}.cube`), {
      dimensions,
      measures: [{ name: 'value' }],
    });
    const rows = random.list(30_000, () => [
      ...dimensions.map(() => random.int(0, last)),
      random.int(1, 100),
    ]);
    addRows(cube, rows);
    await cube.compact();
    const boxes = randomBoxes({ lo: dimensions.map(() => 0), hi: dimensions.map(() => last) }, QUERIES);
    check(cube, boxes, rows);
    cubes.push(cube);
    runners[count] = gridSums(cube, boxes);
  }
  const times = await race(runners);
  for (const cube of cubes) cube.close();
  return Object.entries(times).map(([count, time]) => reading('dimensions', Number(count), time));
}
