import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import type { Where } from 'deltacube';
import { ask, type Duck } from '../../support/duck.js';
import { isoDay } from '../../support/flights.js';
import { type Box, ends, randomBoxes } from '../boxes.js';
import {
  BY_TIME,
  duckCells,
  extentOf,
  flightCube,
  randomFlights,
  SUM_SQL,
  sqliteCells,
  UPSERT_SQL,
} from '../flight-cells.js';
import { type Runner, race } from '../race.js';
import { compare, type Result } from '../results.js';
import { addRows, BoxFeed, gridSums, QUERIES } from '../runners.js';
import type { Sqlite } from '../sqlite.js';

const PEER_QUERIES = 200;

/** Range sums over the flights: by names, by coordinates, and with pending updates. */
export async function run(folder: string): Promise<Result[]> {
  const cube = await flightCube(folder, BY_TIME, { autoCompact: false });
  const duck = await duckCells(BY_TIME);
  const sqlite = await sqliteCells(join(folder, 'cells.sqlite'), BY_TIME, duck);
  const extent = await extentOf(duck);
  const boxes = randomBoxes(extent, QUERIES);
  const feed = new BoxFeed(boxes);
  const days = Array.from({ length: extent.hi[0] + 1 }, (_, day) => isoDay(day));
  const gridAnswers = (): number[] => boxes.map(({ lo, hi }) => cube.grid.sum(lo, hi));
  const bareSum = barePrefixSums(extent, await ask(duck, 'FROM cells'));
  deepStrictEqual(
    boxes.map(({ lo, hi }) => bareSum(lo, hi)),
    gridAnswers(),
  );
  deepStrictEqual(
    boxes.map((box) => cube.sum('delay', filterOf(box, days))),
    gridAnswers(),
  );

  const { named, grid, bare, loop, ...peers } = await race({
    loop: {
      operations: QUERIES,
      run() {
        let total = 0;
        while (feed.next()) total += feed.lo[0];
        return total;
      },
    },
    named: {
      operations: QUERIES,
      run() {
        let total = 0;
        while (feed.next()) total += cube.sum('delay', filterOf(feed, days));
        return total;
      },
    },
    grid: gridSums(cube, boxes),
    bare: {
      operations: QUERIES,
      run() {
        let total = 0;
        while (feed.next()) total += bareSum(feed.lo, feed.hi);
        return total;
      },
    },
    ...(await checkedPeers(duck, sqlite, boxes, gridAnswers())),
  });

  const updates = await randomFlights(duck, 1000);
  addRows(cube, updates);
  const upsert = sqlite.prepare(UPSERT_SQL);
  for (const row of updates) upsert.run(row);
  await duck.run(`CREATE OR REPLACE TABLE cells AS SELECT day, hour, distance, sum(delay)::INT AS delay
    FROM (SELECT day, hour, distance, delay FROM cells UNION ALL VALUES ${updates.map((row) => `(${row})`)})
    GROUP BY ALL ORDER BY ALL`);
  const { pending, ...updatedPeers } = await race({
    pending: gridSums(cube, boxes),
    ...(await checkedPeers(duck, sqlite, boxes, gridAnswers())),
  });
  cube.close();
  return [
    compare('`cube.sum` with named filters and date strings', named, peers),
    compare('`grid.sum`', grid, peers),
    compare('`grid.sum`, beside its corners in a bare array', grid, { Float64Array: bare }),
    compare('`grid.sum` with 1,000 pending updates', pending, updatedPeers),
    ...Object.entries({ ...peers, 'the loop with no query': loop }).map(
      ([at, value]): Result => ({ series: 'a range sum elsewhere', at, value, unit: 'µs' }),
    ),
  ];
}

function filterOf({ lo, hi }: Box, days: readonly string[]): Where {
  return {
    day: { gte: days[lo[0]], lte: days[hi[0]] },
    hour: { gte: lo[1], lte: hi[1] },
    distance: { gte: 100 * lo[2], lt: 100 * (hi[2] + 1) },
  };
}

async function checkedPeers(
  duck: Duck,
  sqlite: Sqlite,
  boxes: readonly Box[],
  expected: readonly number[],
): Promise<Record<'DuckDB' | 'SQLite', Runner>> {
  const queries = boxes.slice(0, PEER_QUERIES).map(ends);
  // One thread answers so small a query sooner than several.
  await duck.run('SET threads = 1');
  const [duckSum, sqliteSum] = [await duck.prepare(SUM_SQL), sqlite.prepare(SUM_SQL).pluck()];
  const inSqlite = (): unknown[] => queries.map((query) => sqliteSum.get(query));
  const inDuck = async (): Promise<number[]> => {
    const sums: number[] = [];
    for (const query of queries) {
      for (const [at, end] of query.entries()) duckSum.bindInteger(at + 1, end);
      sums.push(Number((await duckSum.run()).getChunk(0).getColumnVector(0).getItem(0)));
    }
    return sums;
  };
  for (const answers of [await inDuck(), inSqlite()])
    deepStrictEqual(answers, expected.slice(0, PEER_QUERIES));
  return {
    DuckDB: { operations: PEER_QUERIES, run: inDuck },
    SQLite: { operations: PEER_QUERIES, run: inSqlite },
  };
}

/** The least that a range sum can cost: prefix sums in one array, with no pages, checks, counters or clamping. */
function barePrefixSums(extent: Box, cells: readonly number[][]): (lo: number[], hi: number[]) => number {
  const [days, hours, bins] = extent.hi.map((last, axis) => last - extent.lo[axis] + 2);
  const [day0, hour0, bin0] = extent.lo;
  const plane = hours * bins;
  const sums = new Float64Array(days * plane);
  for (const [day, hour, bin, delay] of cells) {
    sums[(day - day0 + 1) * plane + (hour - hour0 + 1) * bins + bin - bin0 + 1] = delay;
  }
  for (const [stride, side] of [
    [1, bins],
    [bins, hours],
    [plane, days],
  ]) {
    for (let at = 0; at < sums.length; at++)
      if (Math.floor(at / stride) % side > 0) sums[at] += sums[at - stride];
  }
  return (lo, hi) => {
    const x0 = (lo[0] - day0) * plane;
    const x1 = (hi[0] - day0 + 1) * plane;
    const y0 = (lo[1] - hour0) * bins;
    const y1 = (hi[1] - hour0 + 1) * bins;
    const z0 = lo[2] - bin0;
    const z1 = hi[2] - bin0 + 1;
    const upper = sums[x1 + y1 + z1] - sums[x1 + y1 + z0] - sums[x1 + y0 + z1] + sums[x1 + y0 + z0];
    return upper - (sums[x0 + y1 + z1] - sums[x0 + y1 + z0] - sums[x0 + y0 + z1] + sums[x0 + y0 + z0]);
  };
}
