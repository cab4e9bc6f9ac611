import type { Cube } from 'deltacube';
import { type Box, ends } from './boxes.js';
import type { Runner } from './race.js';

/** Enough different queries that no branch predictor learns them, and that they touch the whole cube. */
export const QUERIES = 10_000;

/**
 * Hands out boxes one after another in the same two arrays, as a caller that works out each query would.
 * Thousands of ready-made objects would make every query wait for its own arguments to come from memory.
 */
export class BoxFeed {
  readonly lo: number[];
  readonly hi: number[];
  readonly #ends: Int32Array;
  #at = 0;

  constructor(boxes: readonly Box[]) {
    this.lo = [...boxes[0].lo];
    this.hi = [...boxes[0].hi];
    this.#ends = Int32Array.from(boxes.flatMap(ends));
  }

  /** False after the last box, and then it starts again. */
  next(): boolean {
    const { lo, hi } = this;
    const all = this.#ends;
    let at = this.#at;
    if (at === all.length) {
      this.#at = 0;
      return false;
    }
    for (let axis = 0; axis < lo.length; axis++) {
      lo[axis] = all[at++];
      hi[axis] = all[at++];
    }
    this.#at = at;
    return true;
  }
}

export function gridSums(cube: Cube, boxes: readonly Box[]): Runner {
  const feed = new BoxFeed(boxes);
  const run = (): number => {
    let total = 0;
    while (feed.next()) total += cube.grid.sum(feed.lo, feed.hi);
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
