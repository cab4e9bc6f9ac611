import { expect, test } from 'vitest';
import { ask, openDuck } from '../../bench/support/duck.js';
import { Random } from '../../bench/support/random.js';
import { LAYOUTS } from '../support/cubes.js';
import { type RandomMeasure, Twins } from './support/twins.js';

const SEEDS = Number(process.env.SEEDS ?? 16);
const duck = await openDuck();
await duck.run('SET threads = 1');

/** Few different values, so that sums and averages tie. */
const MEASURES: RandomMeasure[] = [
  { spec: { name: 'v' }, draw: (random) => random.int(-1, 2) },
  { spec: { name: 'price', decimals: 2 }, draw: (random) => random.int(-500, 9000) / 100 },
];

async function checkGroups(random: Random, twins: Twins): Promise<void> {
  const { where, sql } = await twins.filter();
  const levels = random.shuffle(twins.levels).slice(0, random.int(0, 3));
  const keys = levels.map(({ key, column }) => key(column));
  const columns = new Map([
    ...levels.map(({ name }, at) => [name, keys[at]] as const),
    ['count', 'count(*)::INT'],
    ['sum(v)', 'coalesce(sum(v), 0)::DOUBLE'],
    ['sum(price)', 'coalesce(sum(price), 0)::DOUBLE'],
    ['average(v)', 'sum(v)::DOUBLE / count(v)'],
  ]);
  const orderBy = random.chance(0.7) ? random.pick([...columns.keys()]) : undefined;
  const [descending, limit] = [random.chance(0.5), random.pick([undefined, 0, 1, 3, 10, 200])];
  const direction = descending ? 'DESC' : 'ASC';
  const order = orderBy
    ? [`${columns.get(orderBy)} ${direction}`, ...keys]
    : [...keys.map((key) => `${key} ${direction}`), '1'];
  const groups = twins.cube.groupBy(
    levels.map(({ name }) => name),
    where,
    { orderBy, descending, limit },
  );
  expect(
    groups.map(({ key, count, sum, average }) => [...Object.values(key), count, sum.v, sum.price, average.v]),
    JSON.stringify({ by: levels, where, orderBy, descending, limit }),
  ).toEqual(
    await ask(
      duck,
      `SELECT ${[...columns.values()]} FROM facts WHERE ${sql} GROUP BY (${keys}) HAVING count(*) > 0
       ORDER BY ${order.map((term) => `${term} NULLS LAST`)} LIMIT ${limit ?? 'NULL'}`,
    ),
  );
}

async function checkTotals(random: Random, twins: Twins): Promise<void> {
  const { cube } = twins;
  const { where, sql } = await twins.filter();
  const { name, key, column } = random.pick(twins.levels);
  const [[count, sum, average, distinct]] = await ask(
    duck,
    `SELECT count(*)::INT, coalesce(sum(price), 0)::DOUBLE, sum(v)::DOUBLE / count(v),
       count(DISTINCT ${key(column)})::INT FROM facts WHERE ${sql}`,
  );
  expect(
    [cube.count(where), cube.sum('price', where), cube.average('v', where), cube.distinct(name, where)],
    JSON.stringify({ name, where }),
  ).toEqual([count, sum, average, distinct]);
  const { low, high } = cube.estimate('price', where);
  expect(low <= sum && sum <= high).toBe(true);
}

test.each(Array.from({ length: SEEDS }, (_, seed) => [seed, [...LAYOUTS, 'auto'][seed % 4]]))(
  'random questions get the answers of DuckDB: seed %i, layout %s',
  async (seed, layout) => {
    const random = new Random(seed);
    const twins = new Twins(random, duck, layout, MEASURES);
    await twins.createTable();
    for (let step = 0; step < 3; step++) {
      await twins.grow();
      for (let question = 0; question < 10; question++) {
        await checkGroups(random, twins);
        await checkTotals(random, twins);
      }
    }
  },
);
