import { join } from 'node:path';
import { Cube } from 'deltacube';
import { importFiles } from 'deltacube/import';
import { ask, type Duck, quote } from '../../support/duck.js';
import { duel, type Question, warmUp } from '../../support/duel.js';
import { FLIGHTS, isoDay } from '../../support/flights.js';
import { Random } from '../../support/random.js';
import { BY_ROUTE, duckCells, flightCube } from '../flight-cells.js';
import { compare, type Result } from '../results.js';

const QUESTIONS = 100;

/** A top ten, a roll-up, a count of distinct bins and a greatest value, over day × origin × destination. */
export async function run(folder: string): Promise<Result[]> {
  const cube = await flightCube(folder, BY_ROUTE);
  const duck = await duckCells(BY_ROUTE);
  const path = join(folder, 'extremes.cube');
  await importFiles(path, FLIGHTS, {
    dimensions: BY_ROUTE.dimensions,
    measures: ['delay'],
    extremes: ['delay'],
  });
  const extremes = Cube.open(path);
  const random = new Random(1);
  const draws = [...(await questionsOf(cube, duck, random)), await greatestDelays(extremes, duck, random)];
  const round = (): Question[] => draws.flatMap((draw) => random.list(QUESTIONS, draw));
  await warmUp(duck, random.shuffle(round()));
  const outcomes = await duel(duck, round());
  cube.close();
  extremes.close();
  return [...outcomes].map(([kind, { ours, theirs }]) => compare(kind, ours, { DuckDB: theirs }));
}

async function questionsOf(cube: Cube, duck: Duck, random: Random): Promise<(() => Question)[]> {
  // An origin is drawn as often as it has cells, so most questions go to the large airports.
  const origins = (
    await ask<[string]>(duck, 'SELECT origin FROM cells ORDER BY hash(rowid) LIMIT 1000')
  ).flat();
  const topTen = (): Question => ({
    kind: '`groupBy`: the top ten routes by delay',
    sql: `SELECT origin, destination, sum(flights)::INT, sum(delay)::INT FROM cells
      GROUP BY 1, 2 ORDER BY 4 DESC, 1, 2 LIMIT 10`,
    parameters: [],
    ask() {
      const order = { orderBy: 'sum(delay)', descending: true, limit: 10 } as const;
      const groups = cube.groupBy(['origin', 'destination'], {}, order);
      return () => groups.map(({ key, count, sum }) => [key.origin, key.destination, count, sum.delay]);
    },
  });
  const months = (): Question => ({
    kind: '`groupBy`: month × origin, rolled up from days',
    sql: `SELECT strftime(month, '%Y-%m'), origin, flights, delay FROM (
      SELECT date_trunc('month', DATE '1970-01-01' + day) AS month, origin, sum(flights)::INT AS flights,
        sum(delay)::INT AS delay FROM cells GROUP BY 1, 2) ORDER BY month, origin`,
    parameters: [],
    ask() {
      const groups = cube.groupBy(['day:month', 'origin']);
      return () => groups.map(({ key, count, sum }) => [key['day:month'], key.origin, count, sum.delay]);
    },
  });
  const destinations = (): Question => {
    const where = { origin: random.pick(origins) };
    return {
      kind: '`distinct`: the destinations of an origin',
      sql: 'SELECT count(DISTINCT destination)::INT FROM cells WHERE origin = ?::airport',
      parameters: [where.origin],
      ask() {
        const count = cube.distinct('destination', where);
        return () => [[count]];
      },
    };
  };
  return [topTen, months, destinations];
}

/** The filter is a range of days, or an origin or a destination that is drawn as often as it has cells. */
async function greatestDelays(cube: Cube, duck: Duck, random: Random): Promise<() => Question> {
  const keys = Object.entries(BY_ROUTE.keys).map(([name, sql]) => `${sql} AS ${name}`);
  await duck.run(`CREATE TABLE worst AS SELECT ${keys}, max(delay)::INT AS delay
    FROM ${quote(FLIGHTS)} GROUP BY ALL ORDER BY ALL`);
  const cells = await ask<[string, string, number]>(
    duck,
    'SELECT origin, destination, day FROM worst ORDER BY hash(rowid) LIMIT 1000',
  );
  return () => {
    const [origin, destination] = random.pick(cells);
    const days = random.list(2, () => random.pick(cells)[2]).sort((a, b) => a - b);
    const { where, sql, parameters } = random.pick([
      { where: { origin }, sql: 'origin = ?::airport', parameters: [origin] },
      { where: { destination }, sql: 'destination = ?::airport', parameters: [destination] },
      {
        where: { day: { gte: isoDay(days[0]), lte: isoDay(days[1]) } },
        sql: 'day BETWEEN ? AND ?',
        parameters: days,
      },
    ]);
    return {
      kind: '`max`: the greatest delay under one filter',
      sql: `SELECT max(delay) FROM worst WHERE ${sql}`,
      parameters,
      ask() {
        const delay = cube.max('delay', where);
        return () => [[delay]];
      },
    };
  };
}
