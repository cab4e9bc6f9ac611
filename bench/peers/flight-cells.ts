import { join } from 'node:path';
import { Cube, type OpenOptions } from 'deltacube';
import { importFiles } from 'deltacube/import';
import { ask, type Duck, openDuck, quote } from '../support/duck.js';
import { AIRPORT_ENUM, FLIGHTS, FLIGHTS_CUBE } from '../support/flights.js';
import type { Box } from './boxes.js';
import { openSqlite, type Sqlite } from './sqlite.js';

/** A cube of the flights, and the SQL for its keys. The peers get days as numbers, their quickest type. */
export interface FlightShape {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly keys: Readonly<Record<string, string>>;
}

const DAY = "(date::DATE - DATE '1970-01-01')::INT";

export const BY_TIME: FlightShape = {
  name: 'day × hour × distance',
  dimensions: FLIGHTS_CUBE.dimensions,
  keys: { day: DAY, hour: 'hour(date)::INT', distance: '(distance // 100)::INT' },
};

export const BY_ROUTE: FlightShape = {
  name: 'day × origin × destination',
  dimensions: ['day=date:day', 'origin', 'destination'],
  keys: { origin: 'origin::airport', day: DAY, destination: 'destination::airport' },
};

export const SUM_SQL =
  'SELECT coalesce(sum(delay), 0) FROM cells WHERE day BETWEEN ? AND ? AND hour BETWEEN ? AND ? AND distance BETWEEN ? AND ?';

export const UPSERT_SQL =
  'INSERT INTO cells VALUES (?, ?, ?, ?, 1) ON CONFLICT DO UPDATE SET delay = delay + excluded.delay, flights = flights + 1';

export async function flightCube(
  folder: string,
  shape: FlightShape,
  options: OpenOptions = {},
  files: readonly string[] = [FLIGHTS],
): Promise<Cube> {
  const path = join(folder, 'flights.cube');
  await importFiles(path, files, { dimensions: shape.dimensions, measures: FLIGHTS_CUBE.measures });
  return Cube.open(path, options);
}

/** DuckDB, with the flights grouped to the cube's cells and sorted, in a table `cells`. */
export async function duckCells({ keys }: FlightShape, path?: string): Promise<Duck> {
  const duck = await openDuck(path);
  if ('origin' in keys) await duck.run(AIRPORT_ENUM);
  const columns = Object.entries(keys).map(([name, sql]) => `${sql} AS ${name}`);
  await duck.run(`CREATE TABLE cells AS SELECT ${columns}, sum(delay)::INT AS delay, count(*)::INT AS flights
    FROM ${quote(FLIGHTS)} GROUP BY ALL ORDER BY ALL`);
  return duck;
}

/** SQLite, with DuckDB's table clustered on its keys. */
export async function sqliteCells(path: string, { keys }: FlightShape, duck: Duck): Promise<Sqlite> {
  const sqlite = openSqlite(path);
  const rows = await ask<(string | number)[]>(duck, 'FROM cells');
  const names = Object.keys(keys);
  const columns = names.map((name, at) => `${name} ${typeof rows[0][at] === 'string' ? 'TEXT' : 'INTEGER'}`);
  sqlite.exec(
    `CREATE TABLE cells (${columns}, delay INTEGER, flights INTEGER, PRIMARY KEY (${names})) WITHOUT ROWID`,
  );
  const insert = sqlite.prepare('INSERT INTO cells VALUES (?, ?, ?, ?, ?)');
  sqlite.transaction(() => {
    for (const row of rows) insert.run(row);
  })();
  sqlite.exec('ANALYZE; PRAGMA wal_checkpoint(TRUNCATE)');
  return sqlite;
}

/** The box that holds every cell of `BY_TIME`. */
export async function extentOf(duck: Duck): Promise<Box> {
  const [[lo], [hi]] = await Promise.all(
    ['min', 'max'].map((end) => ask(duck, `SELECT ${end}(day), ${end}(hour), ${end}(distance) FROM cells`)),
  );
  return { lo, hi };
}

/** Day, hour, distance bin and delay of flights drawn at random, so that updates fall where flights do. */
export async function randomFlights(duck: Duck, count: number): Promise<number[][]> {
  const keys = Object.values(BY_TIME.keys);
  return ask(
    duck,
    `SELECT ${keys}, delay::INT FROM read_parquet(${quote(FLIGHTS)}, file_row_number = true)
    ORDER BY hash(file_row_number) LIMIT ${count}`,
  );
}
