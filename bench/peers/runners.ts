import type { Cube } from 'deltacube';
import type { Box } from './boxes.js';
import type { Runner } from './race.js';

/** Enough different queries that no processor cache or branch predictor learns them. */
export const QUERIES = 10_000;

export function gridSums(cube: Cube, boxes: readonly Box[]): Runner {
  const run = (): number => {
    let total = 0;
    for (let at = 0; at < boxes.length; at++) total += cube.grid.sum(boxes[at].lo, boxes[at].hi);
    return total;
  };
  return { operations: boxes.length, run };
}

/** Adds rows of coordinates and then a value, in one commit. */
export function addRows(cube: Cube, rows: readonly number[][]): void {
  cube.transaction(() => {
    for (const row of rows) cube.grid.add(row.slice(0, -1), row.at(-1));
  });
}
