import { deepStrictEqual } from 'node:assert';
import type { Group } from 'deltacube';
import { ask, type Duck } from '../../support/duck.js';
import { isoDay } from '../../support/flights.js';
import { Random } from '../../support/random.js';
import { BY_ROUTE, duckCells, flightCube } from '../flight-cells.js';
import { race } from '../race.js';
import { type Comparison, compare, type Result } from '../results.js';

const QUERIES = 100;

/** Group-bys over day × origin × destination, which is sparse, so stored as trees. */
export async function run(folder: string): Promise<Result[]> {
  const cube = await flightCube(folder, BY_ROUTE);
  const duck = await duckCells(BY_ROUTE);
  const [[firstDay, lastDay]] = await ask(duck, 'SELECT min(day), max(day) FROM cells');
  // An origin is drawn as often as it has cells, so most queries go to the large airports.
  const origins = await ask<[string]>(duck, `SELECT origin FROM cells ORDER BY hash(rowid) LIMIT ${QUERIES}`);
  const random = new Random(1);
  const queries = origins.map(([origin]): [string, number, number] => {
    const start = random.int(firstDay, lastDay - 69);
    return [origin, start, start + 69];
  });
  const filters = queries.map(([origin, from, to]) => ({
    origin,
    day: { gte: isoDay(from), lte: isoDay(to) },
  }));
  const results = [
    await contest(duck, 'by destination for one origin over ten weeks', {
      by: 'destination',
      where: 'origin = ?::airport AND day BETWEEN ? AND ?',
      queries,
      ours: () => filters.map((where) => cube.groupBy(['destination'], where)),
    }),
    await contest(duck, 'by origin', {
      by: 'origin',
      where: 'true',
      queries: [[]],
      ours: () => [cube.groupBy(['origin'])],
    }),
  ];
  cube.close();
  return results;
}

interface Contest {
  readonly by: string;
  readonly where: string;
  readonly queries: readonly (string | number)[][];
  readonly ours: () => Group[][];
}

async function contest(duck: Duck, name: string, { by, where, queries, ours }: Contest): Promise<Comparison> {
  const statement = await duck.prepare(
    `SELECT ${by}, sum(flights)::INT, sum(delay)::INT FROM cells WHERE ${where} GROUP BY 1 ORDER BY 1`,
  );
  const theirs = async (): Promise<unknown[]> => {
    const answers: unknown[] = [];
    for (const query of queries) {
      statement.bind(query);
      answers.push((await statement.run()).getChunk(0).getRows());
    }
    return answers;
  };
  deepStrictEqual(
    ours().map((groups) => groups.map(({ key, count, sum }) => [key[by], count, sum.delay])),
    await theirs(),
  );
  const operations = queries.length;
  const rounds: Comparison[] = [];
  for (const threads of ['RESET threads', 'SET threads = 1']) {
    await duck.run(threads);
    const { cube, DuckDB } = await race(
      { cube: { operations, run: ours }, DuckDB: { operations, run: theirs } },
      { rounds: 5 },
    );
    rounds.push(compare(`\`groupBy\`: ${name}`, cube, { DuckDB }));
  }
  return rounds.sort((a, b) => a.theirs - b.theirs)[0];
}
