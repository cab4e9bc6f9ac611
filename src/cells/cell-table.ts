import { CubeError } from '../util/errors.js';
import type { CellBlock } from './blocks.js';
import type { CellShape } from './cells.js';

/** A hash table that sums values into cells. Cells are numbered in the order of their arrival. */
export class CellTable implements CellBlock {
  readonly dimensions: number;
  readonly columns: number;
  size = 0;
  points: Int32Array;
  values: Float64Array;
  /** Open addressing, at most half full. A slot holds a cell's number plus one. */
  #slots: Int32Array;

  /** It has room for `expected` cells before it first grows. */
  constructor({ dimensions, columns }: CellShape, expected = 16) {
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(16, expected)));
    this.dimensions = dimensions;
    this.columns = columns;
    this.points = new Int32Array(capacity * dimensions);
    this.values = new Float64Array(capacity * columns);
    this.#slots = new Int32Array(2 * capacity);
  }

  /** Throws `OVERFLOW` rather than round a sum. `added` may have fewer columns than the table. */
  add(point: Int32Array, added: Float64Array): void {
    this.#addTo(this.find(point, 0), added, 0, added.length);
  }

  /** `add` for each cell of a block that has the table's dimensions. */
  addAll({ size, points, values, dimensions, columns }: CellBlock): void {
    for (let cell = 0; cell < size; cell++)
      this.#addTo(this.find(points, cell * dimensions), values, cell * columns, columns);
  }

  /** The number of the cell whose point starts at `from[at]`. A new cell holds zeros. */
  find(from: Int32Array, at: number): number {
    const { dimensions, points } = this;
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = hash(from, at, dimensions) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const cell = slots[slot] - 1;
      let axis = 0;
      while (axis < dimensions && points[cell * dimensions + axis] === from[at + axis]) axis++;
      if (axis === dimensions) return cell;
    }
    if (2 * this.size === slots.length) {
      this.#grow();
      return this.find(from, at);
    }
    for (let axis = 0; axis < dimensions; axis++) points[this.size * dimensions + axis] = from[at + axis];
    slots[slot] = ++this.size;
    return this.size - 1;
  }

  clear(): void {
    this.values.fill(0, 0, this.size * this.columns);
    this.#slots.fill(0);
    this.size = 0;
  }

  #addTo(cell: number, added: Float64Array, from: number, count: number): void {
    const { values } = this;
    const at = cell * this.columns;
    for (let column = 0; column < count; column++) {
      const sum = values[at + column] + added[from + column];
      if (Math.abs(sum) > Number.MAX_SAFE_INTEGER) throw overflow();
      values[at + column] = sum;
    }
  }

  #grow(): void {
    const { dimensions, points, values } = this;
    this.points = new Int32Array(2 * points.length);
    this.points.set(points);
    this.values = new Float64Array(2 * values.length);
    this.values.set(values);
    const slots = new Int32Array(2 * this.#slots.length);
    const mask = slots.length - 1;
    for (let cell = 0; cell < this.size; cell++) {
      let slot = hash(points, cell * dimensions, dimensions) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = cell + 1;
    }
    this.#slots = slots;
  }
}

function hash(points: Int32Array, at: number, dimensions: number): number {
  let mixed = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    mixed = Math.imul(mixed ^ points[at + axis], 0x9e3779b1);
    mixed ^= mixed >>> 15;
  }
  return mixed;
}

function overflow(): CubeError {
  return new CubeError(
    'OVERFLOW',
    "A cell's total would pass 2^53 units and lose digits. Give the measure fewer decimals or a larger unit.",
  );
}
