import { CubeError } from '../util/errors.js';
import { BLOCK_CELLS, type CellBlock } from './blocks.js';
import type { CellShape } from './cells.js';

/** For each cell of the block that is being added: its hash, then its number in the table; and whether that is wrong. */
const FOUND = new Int32Array(BLOCK_CELLS);
const DIFFERS = new Int32Array(BLOCK_CELLS);
/** The places in that block of the cells that are new to the table. */
const FRESH = new Int32Array(BLOCK_CELLS);

/** A hash table that sums values into cells. Cells are numbered in the order of their arrival. */
export class CellTable implements CellBlock {
  readonly dimensions: number;
  readonly columns: number;
  size = 0;
  points: Int32Array;
  values: Float64Array;
  /** Open addressing, at most half full. A slot is two numbers: a cell's number plus one, and its hash. */
  #slots: Int32Array;

  /** It has room for `expected` cells before it first grows. */
  constructor({ dimensions, columns }: CellShape, expected = 16) {
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(16, expected)));
    this.dimensions = dimensions;
    this.columns = columns;
    this.points = new Int32Array(capacity * dimensions);
    this.values = new Float64Array(capacity * columns);
    this.#slots = new Int32Array(4 * capacity);
  }

  /** Throws `OVERFLOW` rather than round a sum. `added` may have fewer columns than the table. */
  add(point: Int32Array, added: Float64Array): void {
    const at = this.#find(point) * this.columns;
    const { values } = this;
    for (let column = 0; column < added.length; column++) {
      const sum = values[at + column] + added[column];
      if (Math.abs(sum) > Number.MAX_SAFE_INTEGER) throw overflow();
      values[at + column] = sum;
    }
  }

  /**
   * Adds each cell of a block, whose `axes` are the table's. The caller sees to it that no sum can pass 2^53.
   * It matches cells by their hashes alone and then checks the matches, so that each step is one short loop.
   */
  addAll(
    block: CellBlock,
    axes: readonly number[] = Array.from({ length: this.dimensions }, (_, axis) => axis),
  ): void {
    for (let first = 0; first < block.size; first += BLOCK_CELLS) {
      const count = Math.min(BLOCK_CELLS, block.size - first);
      const known = this.size;
      FOUND.fill(0);
      DIFFERS.fill(0);
      for (const axis of axes) hashAxis(block, axis, first, count);
      this.#findHashes(count);
      for (let at = 0; at < axes.length; at++) this.#matchAxis(at, block, axes[at], first, count, known);
      for (let at = 0; at < count; at++)
        if (DIFFERS[at] !== 0) FOUND[at] = this.#find(pointOf(block, axes, first + at));
      for (let column = 0; column < block.columns; column++) this.#addColumn(block, column, first, count);
    }
  }

  clear(): void {
    this.values.fill(0, 0, this.size * this.columns);
    this.#slots.fill(0);
    this.size = 0;
  }

  /** A new cell holds zeros. */
  #find(point: Int32Array): number {
    const { dimensions, points } = this;
    const slots = this.#slots;
    const mask = slots.length - 2;
    let hash = 0;
    for (let axis = 0; axis < dimensions; axis++) hash = mix(hash, point[axis]);
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot + 1] !== hash) continue;
      const cell = slots[slot] - 1;
      let axis = 0;
      while (axis < dimensions && points[cell * dimensions + axis] === point[axis]) axis++;
      if (axis === dimensions) return cell;
    }
    if (4 * this.size === slots.length) {
      this.#grow();
      return this.#find(point);
    }
    for (let axis = 0; axis < dimensions; axis++) points[this.size * dimensions + axis] = point[axis];
    slots[slot] = ++this.size;
    slots[slot + 1] = hash;
    return this.size - 1;
  }

  /** Turns each hash into the number of the first cell that has it, or of a new one that has no point yet. */
  #findHashes(count: number): void {
    while (4 * (this.size + count) > this.#slots.length) this.#grow();
    const slots = this.#slots;
    const mask = slots.length - 2;
    const known = this.size;
    let size = known;
    // With no branch between them, the processor fetches many slots at once. The next loop finds them at hand.
    for (let at = 0; at < count; at++) FRESH[at] = slots[FOUND[at] & mask];
    for (let at = 0; at < count; at++) {
      const hash = FOUND[at];
      let slot = hash & mask;
      while (slots[slot] !== 0 && slots[slot + 1] !== hash) slot = (slot + 2) & mask;
      if (slots[slot] === 0) {
        FRESH[size - known] = at;
        slots[slot] = ++size;
        slots[slot + 1] = hash;
      }
      FOUND[at] = slots[slot] - 1;
    }
    this.size = size;
  }

  /** Gives the cells from `known` on their coordinate, and then compares that of every cell. */
  #matchAxis(own: number, block: CellBlock, axis: number, first: number, count: number, known: number): void {
    const { points, dimensions } = this;
    const { points: given, dimensions: stride } = block;
    for (let cell = known; cell < this.size; cell++)
      points[cell * dimensions + own] = given[(first + FRESH[cell - known]) * stride + axis];
    for (let at = 0, from = first * stride + axis; at < count; at++, from += stride)
      DIFFERS[at] |= points[FOUND[at] * dimensions + own] ^ given[from];
  }

  #addColumn(
    { values: added, columns: stride }: CellBlock,
    column: number,
    first: number,
    count: number,
  ): void {
    const { values, columns } = this;
    for (let at = 0, from = first * stride + column; at < count; at++, from += stride)
      values[FOUND[at] * columns + column] += added[from];
  }

  #grow(): void {
    const { points, values } = this;
    const old = this.#slots;
    this.points = new Int32Array(2 * points.length);
    this.points.set(points);
    this.values = new Float64Array(2 * values.length);
    this.values.set(values);
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = old[from + 1] & mask;
      while (slots[slot] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}

function mix(hash: number, coordinate: number): number {
  const mixed = Math.imul(hash ^ coordinate, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function hashAxis({ points, dimensions }: CellBlock, axis: number, first: number, count: number): void {
  for (let at = 0, from = first * dimensions + axis; at < count; at++, from += dimensions)
    FOUND[at] = mix(FOUND[at], points[from]);
}

function pointOf({ points, dimensions }: CellBlock, axes: readonly number[], cell: number): Int32Array {
  return Int32Array.from(axes, (axis) => points[cell * dimensions + axis]);
}

function overflow(): CubeError {
  return new CubeError(
    'OVERFLOW',
    "A cell's total would pass 2^53 units and lose digits. Give the measure fewer decimals or a larger unit.",
  );
}
