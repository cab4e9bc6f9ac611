import { strictEqual } from 'node:assert';
import { openDuck } from '../../support/duck.js';
import { duel, type Outcome, type Question } from '../../support/duel.js';
import { Random } from '../../support/random.js';
import { randomCells } from '../random-cells.js';
import { compare, type Result } from '../results.js';

const CUBES = [
  { name: 'dense', layout: 'prefix', side: 200, rows: 2_000_000 },
  { name: 'sparse', layout: 'cubetree', side: 1000, rows: 2_000_000 },
];
const VALUES = 100;

/** A sum under a list of values on each of three dimensions. */
export async function run(folder: string): Promise<Result[]> {
  const duck = await openDuck();
  const random = new Random(1);
  const results: Result[] = [];
  for (const { name, layout, side, rows } of CUBES) {
    const cube = await randomCells(duck, folder, name, 3, side, rows);
    strictEqual(cube.info().layout, layout);
    const draw = (): Question => {
      const lists = random.list(3, () =>
        random.shuffle(random.list(side, (value) => value)).slice(0, VALUES),
      );
      const terms = lists.map((list, axis) => `x${axis} IN (${list.map(() => '?')})`);
      return {
        kind: name,
        sql: `SELECT sum(value)::DOUBLE FROM ${name} WHERE ${terms.join(' AND ')}`,
        parameters: lists.flat(),
        ask() {
          const sum = cube.sum('value', { x0: lists[0], x1: lists[1], x2: lists[2] });
          return () => [[sum]];
        },
      };
    };
    await duel(duck, random.list(10, draw));
    const { ours, theirs } = (await duel(duck, random.list(50, draw))).get(name) as Outcome;
    results.push(compare(`lists of 100 values on three dimensions, ${name}`, ours, { DuckDB: theirs }));
    cube.close();
  }
  return results;
}
