import { product, stepPoint } from '../cells/box.js';
import type { CellCursor } from '../cells/cells.js';
import { CubeError } from '../util/errors.js';

/** Writes the values of the cells from row-major index `first` on into `block`, which is zeroed. */
export type BlockFiller = (block: Float64Array, first: number) => void;

/**
 * The cells of a dense cube: all of their values in row-major order, a function that fills one block
 * of them after another, or a cursor over the non-empty cells in row-major order.
 */
export type DenseSource = ArrayLike<number> | BlockFiller | CellCursor;

export function fillerOf(source: DenseSource, sides: Int32Array, columns: number): BlockFiller {
  if (typeof source === 'function') return source;
  if (typeof source === 'object' && source !== null && 'next' in source)
    return cursorFiller(source, sides, columns);
  const expected = product(sides) * columns;
  if (source?.length !== expected) {
    throw new CubeError('INVALID_ROW', `The cube takes ${expected} values, not ${source?.length}.`);
  }
  return (block, first) => {
    for (let at = 0; at < block.length; at++) block[at] = source[first * columns + at];
  };
}

function cursorFiller(cursor: CellCursor, sides: Int32Array, columns: number): BlockFiller {
  const { point, values } = cursor;
  const nextIndex = (): number => {
    if (!cursor.next()) return Number.POSITIVE_INFINITY;
    let index = 0;
    for (let axis = 0; axis < sides.length; axis++) {
      if (!(point[axis] >= 0 && point[axis] < sides[axis])) throw misplaced(point, 'lies outside the cube');
      index = index * sides[axis] + point[axis];
    }
    return index;
  };
  let pending = nextIndex();
  return (block, first) => {
    const end = first + block.length / columns;
    let index = pending;
    for (; index < end; index = nextIndex()) {
      if (index < first) throw misplaced(point, 'is out of row-major order');
      const at = (index - first) * columns;
      for (let column = 0; column < columns; column++) block[at + column] += values[column];
    }
    pending = index;
  };
}

function misplaced(point: Int32Array, problem: string): CubeError {
  return new CubeError('INVALID_ROW', `The cell at (${point.join(', ')}) ${problem}.`);
}

/** The non-empty cells of a dense cube, which `read` delivers in blocks. It returns a block's values. */
export class DenseCursor implements CellCursor {
  readonly point: Int32Array;
  readonly values: Float64Array;
  readonly #origin: Int32Array;
  readonly #last: Int32Array;
  readonly #read: () => ArrayLike<number>;
  #block: ArrayLike<number> = new Float64Array(0);
  #at = 0;
  #done = false;

  constructor(sides: Int32Array, columns: number, read: () => ArrayLike<number>) {
    this.point = new Int32Array(sides.length);
    this.point[sides.length - 1] = -1;
    this.values = new Float64Array(columns);
    this.#origin = new Int32Array(sides.length);
    this.#last = sides.map((side) => side - 1);
    this.#read = read;
  }

  next(): boolean {
    const { point, values } = this;
    while (!this.#done && stepPoint(point, this.#origin, this.#last)) {
      if (this.#at === this.#block.length) {
        this.#block = this.#read();
        this.#at = 0;
      }
      let filled = false;
      for (let column = 0; column < values.length; column++) {
        values[column] = this.#block[this.#at++];
        if (values[column] !== 0) filled = true;
      }
      if (filled) return true;
    }
    this.#done = true;
    return false;
  }
}
