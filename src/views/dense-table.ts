import { BLOCK_CELLS, type CellBlock } from '../cells/blocks.js';
import { product } from '../cells/box.js';
import type { CellCursor } from '../cells/cells.js';
import { DenseCursor } from '../pc/dense-stream.js';
import type { Mapping } from './mappings.js';

/** The most doubles that a dense table holds: 32 MiB. */
const MOST_NUMBERS = 2 ** 22;

/** For each cell of the block that is being added, its number in the table. */
const FOUND = new Int32Array(BLOCK_CELLS);

export function fitsDenseTable(cells: number, columns: number): boolean {
  return cells * columns <= MOST_NUMBERS;
}

/** Sums cells into an array with room for every place. That takes no hashing, and leaves them sorted. */
export class DenseTable {
  readonly sides: Int32Array;
  readonly columns: number;
  /** In row-major order. */
  readonly sums: Float64Array;
  readonly #origins: Int32Array;

  constructor(axes: readonly Mapping[], columns: number) {
    this.sides = Int32Array.from(axes, ({ side }) => side);
    this.columns = columns;
    this.sums = new Float64Array(product(this.sides) * columns);
    this.#origins = Int32Array.from(axes, ({ origin }) => origin);
  }

  /** Adds each cell of a block of places, whose `axes` are the table's. */
  addAll(block: CellBlock, axes: readonly number[] = [...this.sides.keys()]): void {
    for (let first = 0; first < block.size; first += BLOCK_CELLS) {
      const count = Math.min(BLOCK_CELLS, block.size - first);
      FOUND.fill(0);
      for (let at = 0; at < axes.length; at++)
        addDigit(block, axes[at], first, count, this.#origins[at], this.sides[at]);
      for (let column = 0; column < this.columns; column++)
        addColumn(block, column, first, count, this.sums, this.columns);
    }
  }

  /** The cells that hold anything, in row-major order, with each axis counted from 0. */
  cells(): CellCursor {
    return new DenseCursor(this.sides, this.columns, () => this.sums);
  }
}

function addDigit(
  { points, dimensions }: CellBlock,
  axis: number,
  first: number,
  count: number,
  origin: number,
  side: number,
): void {
  for (let at = 0, from = first * dimensions + axis; at < count; at++, from += dimensions)
    FOUND[at] = Math.imul(FOUND[at], side) + ((points[from] - origin) | 0);
}

function addColumn(
  { values, columns: stride }: CellBlock,
  column: number,
  first: number,
  count: number,
  sums: Float64Array,
  columns: number,
): void {
  for (let at = 0, from = first * stride + column; at < count; at++, from += stride)
    sums[FOUND[at] * columns + column] += values[from];
}
