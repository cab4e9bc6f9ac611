import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { isoDay } from '../../support/flights.js';
import { BY_TIME, duckCells, flightCube, randomFlights, sqliteCells, UPSERT_SQL } from '../flight-cells.js';
import { median, once, race } from '../race.js';
import { compare, type Result } from '../results.js';

const BATCH = 1000;
/** Enough to fill the log several times over. */
const ROWS = 500_000;
const SINGLES = 500;

/** Durable updates to the flights, in batches and one by one. */
export async function run(folder: string): Promise<Result[]> {
  const cube = await flightCube(folder, BY_TIME);
  const duck = await duckCells(BY_TIME);
  const sqlite = await sqliteCells(join(folder, 'cells.sqlite'), BY_TIME, duck);
  const flights = await randomFlights(duck, ROWS);
  const rows = flights.map(([day, hour, bin, delay]) => ({
    day: isoDay(day),
    hour,
    distance: 100 * bin,
    delay,
  }));
  const statement = sqlite.prepare(UPSERT_SQL);
  const add = (from: number, to: number): void => {
    for (let at = from; at < to; at++) cube.add(rows[at]);
  };
  const upsert = (from: number, to: number): void => {
    for (let at = from; at < to; at++)
      statement.run(flights[at][0], flights[at][1], flights[at][2], flights[at][3]);
  };
  const upsertBatch = sqlite.transaction(upsert);

  // Each lap ends with its compaction or checkpoint, so that no work spills into the other side's time.
  const laps = { ours: [] as number[], theirs: [] as number[] };
  for (let lap = 0; lap < 3; lap++) {
    const ours = await once(async () => {
      for (let at = 0; at < ROWS; at += BATCH) cube.transaction(() => add(at, at + BATCH));
      await cube.compact();
    });
    const theirs = await once(() => {
      for (let at = 0; at < ROWS; at += BATCH) upsertBatch(at, at + BATCH);
      sqlite.pragma('wal_checkpoint');
    });
    laps.ours.push(ours / ROWS);
    laps.theirs.push(theirs / ROWS);
  }

  const done = { ours: 0, theirs: 0 };
  const singly = (side: keyof typeof done, write: typeof add) => (): void => {
    write(done[side], done[side] + SINGLES);
    done[side] += SINGLES;
  };
  const single = await race({
    ours: { operations: SINGLES, run: singly('ours', add) },
    theirs: { operations: SINGLES, run: singly('theirs', upsert) },
  });
  const most = Math.max(done.ours, done.theirs);
  cube.transaction(() => add(done.ours, most));
  upsertBatch(done.theirs, most);
  deepStrictEqual(
    cube.groupBy(['hour', 'distance']).map(({ count, sum }) => [count, sum.delay]),
    sqlite
      .prepare('SELECT sum(flights), sum(delay) FROM cells GROUP BY hour, distance ORDER BY hour, distance')
      .raw()
      .all(),
  );
  cube.close();
  return [
    compare('an update, 1,000 to a durable commit, through compactions', median(laps.ours), {
      SQLite: median(laps.theirs),
    }),
    compare('one durable update', single.ours, { SQLite: single.theirs }),
  ];
}
