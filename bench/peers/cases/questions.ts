import type { Cube } from 'deltacube';
import { ask, type Duck } from '../../support/duck.js';
import { duel, type Question, warmUp } from '../../support/duel.js';
import { Random } from '../../support/random.js';
import { BY_ROUTE, duckCells, flightCube } from '../flight-cells.js';
import { compare, type Result } from '../results.js';

const TARGET = 20;
const QUESTIONS = 100;

/** A top ten, a roll-up and a count of distinct bins, over day × origin × destination. */
export async function run(folder: string): Promise<Result[]> {
  const cube = await flightCube(folder, BY_ROUTE);
  const duck = await duckCells(BY_ROUTE);
  const random = new Random(1);
  const draws = await questionsOf(cube, duck, random);
  const round = (): Question[] => draws.flatMap((draw) => random.list(QUESTIONS, draw));
  await warmUp(duck, random.shuffle(round()));
  const outcomes = await duel(duck, round());
  cube.close();
  return [...outcomes].map(([kind, { ours, theirs }]) => compare(kind, ours, { DuckDB: theirs }, TARGET));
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
      const order = { orderBy: 'sum(delay)', descending: true, limit: 10 };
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
