import { openDuck } from '../../support/duck.js';
import { duel, type Outcome, type Question } from '../../support/duel.js';
import { ends, randomBoxes } from '../boxes.js';
import { randomCells } from '../random-cells.js';
import { compare, type Result } from '../results.js';

const CELLS = [300_000, 3_000_000, 30_000_000];
const SIDE = 1000;
const QUESTIONS = 200;

/** How the time of a sum over a sparse cube grows with its cells, for boxes of one selectivity. */
export async function run(folder: string): Promise<Result[]> {
  const duck = await openDuck();
  const boxes = randomBoxes({ lo: [0, 0, 0, 0], hi: Array(4).fill(SIDE - 1) }, 2 * QUESTIONS);
  const series: Question[][] = [];
  for (const cells of CELLS) {
    const cube = await randomCells(duck, folder, `cells${cells}`, 4, SIDE, cells);
    const terms = [0, 1, 2, 3].map((axis) => `x${axis} BETWEEN ? AND ?`);
    series.push(
      boxes.map((box) => ({
        kind: String(cells),
        sql: `SELECT sum(value)::DOUBLE FROM cells${cells} WHERE ${terms.join(' AND ')}`,
        parameters: ends(box),
        ask() {
          const sum = cube.grid.sum(box.lo, box.hi);
          return () => [[sum]];
        },
      })),
    );
  }
  await duel(
    duck,
    series.flatMap((questions) => questions.slice(0, QUESTIONS)),
  );
  const outcomes = await duel(
    duck,
    series.flatMap((questions) => questions.slice(QUESTIONS)),
  );
  const [small, large, largest] = CELLS.map((cells) => outcomes.get(String(cells)) as Outcome);
  return [
    compare('a sum over 3,000,000 sparse cells', large.ours, { 'a tenth of the cells': small.ours }),
    ...[small, large, largest].flatMap(({ ours, theirs }, at): Result[] => [
      { series: 'a sum over a sparse cube, by cells', at: CELLS[at], value: ours, unit: 'µs' },
      { series: 'the same in DuckDB', at: CELLS[at], value: theirs, unit: 'µs' },
    ]),
  ];
}
