import { deepStrictEqual } from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { ask, openDuck, quote } from '../../support/duck.js';
import { FLIGHTS, FLIGHTS_CUBE } from '../../support/flights.js';
import { runDuck, runImport } from '../processes.js';
import { median } from '../race.js';
import { compare, type Result } from '../results.js';

/** The 3,000,000 flights from a file to disk, each side as a whole Node.js process. */
export async function run(folder: string): Promise<Result[]> {
  const [csv, cubePath, duckPath] = ['flights.csv', 'flights.cube', 'flights.duckdb'].map((name) =>
    join(folder, name),
  );
  const duck = await openDuck();
  await duck.run(`COPY (FROM ${quote(FLIGHTS)}) TO ${quote(csv)}`);
  const expected = await ask(
    duck,
    `SELECT count(*)::INT, sum(delay)::INT FROM ${quote(FLIGHTS)} GROUP BY date::DATE, hour(date), distance // 100 ORDER BY date::DATE, hour(date), distance // 100`,
  );
  const results: Result[] = [];
  for (const [format, file] of [
    ['CSV', csv],
    ['Parquet', FLIGHTS],
  ] as const) {
    const laps = { ours: [] as number[], theirs: [] as number[] };
    for (let lap = 0; lap < 5; lap++) {
      for (const path of [cubePath, duckPath]) rmSync(path, { recursive: true, force: true });
      laps.ours.push((await runImport(cubePath, file, FLIGHTS_CUBE)).microseconds);
      laps.theirs.push((await runDuck(duckPath, `CREATE TABLE flights AS FROM ${quote(file)}`)).microseconds);
    }
    const cube = Cube.open(cubePath);
    deepStrictEqual(
      cube.groupBy(['day', 'hour', 'distance']).map(({ count, sum }) => [count, sum.delay]),
      expected,
    );
    cube.close();
    results.push(
      compare(`import of 3,000,000 rows of ${format}`, median(laps.ours), { DuckDB: median(laps.theirs) }),
    );
  }
  return results;
}
