import { product, stepPoint } from '../cells/box.js';
import { CubeError, showBytes } from '../util/errors.js';
import type { BoxGrid } from './box-grid.js';

const MAX_BAND_BYTES = 2 ** 29;

/** A run of cells along the last axis within one box, as offsets of doubles in the band. */
export type RunVisitor = (start: number, length: number, onBorder: boolean) => void;

/**
 * One layer of boxes along the first axis, in memory and row-major: the unit in which a relative
 * cube is built and read back.
 */
export class Band {
  readonly #grid: BoxGrid;
  readonly #columns: number;
  readonly #sides: Int32Array;
  /** Doubles in a full band. */
  readonly capacity: number;
  /** The first cell of the current band, and its doubles. */
  first = 0;
  length = 0;
  #row = 0;

  constructor(grid: BoxGrid, columns: number) {
    this.#grid = grid;
    this.#columns = columns;
    this.#sides = grid.sides.slice();
    this.capacity = grid.box[0] * product(grid.sides, 1) * columns;
    if (8 * this.capacity > MAX_BAND_BYTES) {
      const size = `${showBytes(8 * this.capacity)} of memory, and may take ${showBytes(MAX_BAND_BYTES)}`;
      throw new CubeError('LIMIT', `One layer of boxes would take ${size}. Put the longest axis first.`);
    }
  }

  /** Moves to the first band, or the next. */
  next(): boolean {
    const { sides, box } = this.#grid;
    this.first = this.#row * product(sides, 1);
    this.#sides[0] = Math.min(box[0], sides[0] - this.#row);
    this.#row += this.#sides[0];
    this.length = product(this.#sides) * this.#columns;
    return this.length > 0;
  }

  /** Turns cells into RP values, which are prefix sums that start again in every box. */
  accumulate(values: Float64Array): void {
    this.#eachPlane((at, plane, offset) => {
      for (let next = at; offset > 0 && next < at + plane; next++) values[next] += values[next - plane];
    }, false);
  }

  /** Undoes `accumulate`. */
  difference(values: Float64Array): void {
    this.#eachPlane((at, plane, offset) => {
      for (let next = at; offset > 0 && next < at + plane; next++) values[next] -= values[next - plane];
    }, true);
  }

  /**
   * Turns the differences between prefix sums and RP values into overlay values. A query adds up the overlay at
   * every point that has, on each axis, either the anchor's coordinate or its own. Subtracting the anchor's
   * value, axis by axis, is the inverse of that.
   */
  subtractAnchors(values: Float64Array): void {
    this.#eachPlane((at, plane, offset) => {
      for (let next = at; offset > 0 && next < at + plane; next++)
        values[next] -= values[next - offset * plane];
    }, false);
  }

  /** Visits the band in stored order. After each box, `pad` gets the doubles that its padding takes. */
  eachRun(visit: RunVisitor, pad: (length: number) => void): void {
    const sides = this.#sides;
    const { box, paddedCells } = this.#grid;
    const inner = sides.length - 1;
    const [origin, boxAt, lo, hi, row] = Array.from({ length: 5 }, () => new Int32Array(sides.length));
    const lastBox = sides.map((side, axis) => Math.ceil(side / box[axis]) - 1);
    do {
      let cells = 1;
      for (let axis = 0; axis <= inner; axis++) {
        lo[axis] = row[axis] = boxAt[axis] * box[axis];
        hi[axis] = Math.min(lo[axis] + box[axis], sides[axis]) - 1;
        cells *= hi[axis] - lo[axis] + 1;
      }
      do {
        let cell = 0;
        let onBorder = false;
        for (let axis = 0; axis <= inner; axis++) {
          cell = cell * sides[axis] + row[axis];
          onBorder ||= axis < inner && row[axis] === lo[axis];
        }
        visit(cell * this.#columns, (hi[inner] - lo[inner] + 1) * this.#columns, onBorder);
      } while (stepPoint(row, lo, hi, inner));
      if (paddedCells > 0) pad((paddedCells - cells) * this.#columns);
    } while (stepPoint(boxAt, origin, lastBox));
  }

  /** Axis by axis, visits each hyperplane with its distance from its box's anchor. */
  #eachPlane(visit: (at: number, plane: number, offset: number) => void, backwards: boolean): void {
    for (const [axis, side] of this.#sides.entries()) {
      const plane = product(this.#sides, axis + 1) * this.#columns;
      const planes = this.length / plane;
      const boxSide = this.#grid.box[axis];
      for (let step = 0; step < planes; step++) {
        const index = backwards ? planes - 1 - step : step;
        visit(index * plane, plane, (index % side) % boxSide);
      }
    }
  }
}
