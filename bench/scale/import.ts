import { deepStrictEqual } from 'node:assert';
import { appendFileSync, copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { formatNumber } from '../support/chart-spec.js';
import { runChild } from '../support/child.js';
import { ask, openDuck, quote } from '../support/duck.js';
import { FLIGHTS, FLIGHTS_CUBE } from '../support/flights.js';
import { withTempFolder } from '../support/temp-folder.js';
import type { Job, Measured } from './import-job.js';

const REPEATS = 10;

/** How an import's time and memory grow with its rows, and with its dimensions. */
export function run(): Promise<void> {
  return withTempFolder(async (folder) => {
    const [small, large, cube] = ['small.csv', 'large.csv', 'flights.cube'].map((name) => join(folder, name));
    const expected = await writeFlights(small);
    const measure = async (file: string, repeats: number, more: string[] = []): Promise<Measured> => {
      rmSync(cube, { recursive: true, force: true });
      const job: Job = { cube, file, dimensions: [...FLIGHTS_CUBE.dimensions, ...more] };
      const measured = await runChild<Measured>(new URL('import-job.ts', import.meta.url), job);
      deepStrictEqual(
        measured.answers,
        expected.map((answer) => answer * repeats),
      );
      return measured;
    };

    const once = await measure(small, 1);
    console.log(`3,000,000 CSV rows, 3 dimensions: ${cost(once)}`);
    repeatRows(small, large);
    const often = await measure(large, REPEATS);
    console.log(`30,000,000 CSV rows, 3 dimensions: ${cost(often)}`);

    const wide = await measure(FLIGHTS, 1, ['origin', 'destination']);
    console.log(`3,000,000 Parquet rows, 5 dimensions: ${cost(wide)}`);
    console.log(`${await checkGroups(cube)} group-bys of that cube equal DuckDB's`);
  });
}

/** Writes the flights as CSV, and returns DuckDB's answers to the questions that each cube is asked. */
async function writeFlights(path: string): Promise<number[]> {
  const duck = await openDuck();
  await duck.run(`copy (from ${quote(FLIGHTS)}) to ${quote(path)}`);
  const kept = 'filter (month(date) = 2 and hour(date) >= 17 and distance < 1000)';
  const totals = `count(*), sum(delay), count(*) ${kept}, sum(delay) ${kept}`;
  const [answers] = await ask<bigint[]>(duck, `select ${totals} from ${quote(FLIGHTS)}`);
  duck.closeSync();
  return answers.map(Number);
}

/** Compares every group-by of one or two dimensions, and every finer one within a filter. Returns how many. */
async function checkGroups(path: string): Promise<number> {
  const cube = Cube.open(path, { readOnly: true });
  const names = cube.info().schema.dimensions.map(({ name }) => name);
  const duck = await openDuck();
  await duck.run(`create table flights as select strftime(date, '%Y-%m-%d') as day, hour(date)::int as hour,
    (distance // 100 * 100)::int as distance, origin, destination, delay from ${quote(FLIGHTS)}`);
  const count = 2 ** names.length - 1;
  for (let mask = 1; mask <= count; mask++) {
    const by = names.filter((_, axis) => (mask >> axis) & 1);
    const [where, sql] =
      by.length <= 2
        ? [{}, 'true']
        : [{ day: '2001-02', origin: ['ORD', 'SEA'] }, "day like '2001-02%' and origin in ('ORD', 'SEA')"];
    deepStrictEqual(
      cube
        .groupBy(by, where)
        .map((group) => [...by.map((name) => group.key[name]), group.count, group.sum.delay]),
      await ask(
        duck,
        `select ${by}, count(*)::int, sum(delay)::int from flights where ${sql} group by all order by all`,
      ),
    );
  }
  duck.closeSync();
  cube.close();
  return count;
}

function repeatRows(from: string, to: string): void {
  const text = readFileSync(from);
  copyFileSync(from, to);
  for (let copy = 1; copy < REPEATS; copy++) appendFileSync(to, text.subarray(text.indexOf('\n') + 1));
}

function cost({ seconds, peakMiB }: Measured): string {
  return `${formatNumber(seconds)} s, peak ${peakMiB} MiB`;
}
