import { CubeError } from '../util/errors.js';
import type { Point } from './box.js';
import type { CellShape, CellVisitor } from './cells.js';

/** A hash table that sums values into cells. Cells are numbered in the order of their arrival. */
export class CellTable {
  readonly dimensions: number;
  readonly columns: number;
  size = 0;
  /** Cell `i` has its point at `i * dimensions` and its values at `i * columns`. */
  points: Int32Array;
  values: Float64Array;
  /** Open addressing, at most half full. A slot holds a cell's number plus one. */
  #slots: Int32Array;

  constructor({ dimensions, columns }: CellShape) {
    this.dimensions = dimensions;
    this.columns = columns;
    this.points = new Int32Array(16 * dimensions);
    this.values = new Float64Array(16 * columns);
    this.#slots = new Int32Array(32);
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

  forEach(visit: CellVisitor): void {
    const { dimensions, columns } = this;
    const point = new Int32Array(dimensions);
    const values = new Float64Array(columns);
    for (let cell = 0; cell < this.size; cell++) {
      for (let axis = 0; axis < dimensions; axis++) point[axis] = this.points[cell * dimensions + axis];
      for (let column = 0; column < columns; column++) values[column] = this.values[cell * columns + column];
      visit(point, values);
    }
  }

  clear(): void {
    this.values.fill(0, 0, this.size * this.columns);
    this.#slots.fill(0);
    this.size = 0;
  }

  #find(point: Int32Array): number {
    const { dimensions, points } = this;
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = hash(point, 0, dimensions) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const cell = slots[slot] - 1;
      let axis = 0;
      while (axis < dimensions && points[cell * dimensions + axis] === point[axis]) axis++;
      if (axis === dimensions) return cell;
    }
    if (2 * this.size === slots.length) {
      this.#grow();
      return this.#find(point);
    }
    for (let axis = 0; axis < dimensions; axis++) points[this.size * dimensions + axis] = point[axis];
    slots[slot] = ++this.size;
    return this.size - 1;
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

function hash(points: Point, at: number, dimensions: number): number {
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
