import { MAX_COORDINATE, MIN_COORDINATE, MISSING } from '../../cells/box.js';
import type { CellCursor } from '../../cells/cells.js';
import type { Codec } from '../../schema/codec.js';
import { Magnitudes } from './magnitudes.js';

/** The coordinates in use on one axis: `length` of them from `origin`, and perhaps the missing one. */
export interface Extent {
  readonly origin: number;
  readonly length: number;
  readonly missing: boolean;
}

/** What one pass over a cube's cells finds. A layout is chosen from it before anything is allocated. */
export interface Statistics {
  readonly cells: number;
  /** How many columns a base must store. */
  readonly columns: number;
  readonly extents: readonly Extent[];
  readonly gains: readonly number[];
  readonly losses: readonly number[];
}

/** The sides of the dense array: the missing value, where there is one, takes the last place. */
export function sidesOf(extents: readonly Extent[]): number[] {
  return extents.map(({ length, missing }) => length + Number(missing));
}

export function statisticsOf(codec: Codec, cursor: CellCursor, tick?: (cells: number) => void): Statistics {
  const { point, values } = cursor;
  const magnitudes = new Magnitudes(codec);
  const lo = new Int32Array(point.length).fill(MAX_COORDINATE);
  const hi = new Int32Array(point.length).fill(MIN_COORDINATE);
  let missing = 0;
  let columns = codec.countColumn + 1;
  let cells = 0;
  while (cursor.next()) {
    for (let axis = 0; axis < point.length; axis++) {
      if (point[axis] === MISSING) missing |= 1 << axis;
      else {
        if (point[axis] < lo[axis]) lo[axis] = point[axis];
        if (point[axis] > hi[axis]) hi[axis] = point[axis];
      }
    }
    for (let column = columns; column < values.length; column++)
      if (values[column] !== 0) columns = column + 1;
    magnitudes.add(values);
    if (++cells % 16_384 === 0) tick?.(cells);
  }
  const extents = Array.from(lo, (origin, axis) => ({
    origin: origin > hi[axis] ? 0 : origin,
    length: Math.max(0, hi[axis] - origin + 1),
    missing: ((missing >> axis) & 1) === 1,
  }));
  return { cells, columns, extents, gains: [...magnitudes.gains], losses: [...magnitudes.losses] };
}
