import { MISSING, product } from '../../cells/box.js';
import type { CellCursor, CellVisitor } from '../../cells/cells.js';
import type { Scratch } from '../../pager/scratch.js';
import { noQuickSum, type QuickSum } from '../../pc/corner-kernel.js';
import type { DenseCube } from '../../pc/dense-cube.js';
import { type BlockFiller, fillerOf } from '../../pc/dense-stream.js';
import type { Base, BuildInput } from './base.js';
import { type Extent, type Statistics, sidesOf } from './statistics.js';

/** A prefix-sum cube or a relative one, laid over the part of the open domains that holds rows. */
export class DenseBase implements Base {
  readonly mostBoxes: number;
  readonly quickSum: QuickSum;
  readonly #cube: DenseCube;
  readonly #extents: readonly Extent[];
  readonly #origins: Int32Array;
  readonly #lengths: Int32Array;
  readonly #countColumn: number;
  /** For the store's own boxes, which may take in a missing coordinate. */
  readonly #quickSum: QuickSum;
  /** The running query's box in the array's coordinates, and the piece that `scan` hands out. */
  readonly #lo: Int32Array;
  readonly #hi: Int32Array;
  readonly #point: Int32Array;
  readonly #values: Float64Array;

  constructor(cube: DenseCube, { extents, gains }: Statistics) {
    this.mostBoxes = product(cube.sides);
    this.#cube = cube;
    this.#extents = extents;
    this.#origins = Int32Array.from(extents, ({ origin }) => origin);
    this.#lengths = Int32Array.from(extents, ({ length }) => length);
    this.quickSum = cube.quickSum('grid', this.#origins, this.#lengths);
    const hasMissing = extents.some(({ missing }) => missing);
    this.#quickSum = hasMissing ? noQuickSum : cube.quickSum('region', this.#origins, this.#lengths);
    this.#countColumn = gains.length - 1;
    this.#lo = new Int32Array(extents.length);
    this.#hi = new Int32Array(extents.length);
    this.#point = new Int32Array(extents.length);
    this.#values = new Float64Array(cube.columns);
  }

  sumBox(lo: Int32Array, hi: Int32Array, column: number): number {
    const sum = this.#quickSum.sum(lo, hi, column);
    if (!Number.isNaN(sum)) return sum;
    return this.#clamp(lo, hi) ? this.#cube.sumInside(this.#lo, this.#hi, column) : 0;
  }

  scan(lo: Int32Array, hi: Int32Array, axes: number, visit: CellVisitor): void {
    if (this.#clamp(lo, hi)) this.#slice(axes, visit);
  }

  cells(scratch: Scratch): CellCursor {
    return new MovedCells(this.#cube.cells(scratch), this.#extents, toCoordinate);
  }

  verify(): void {
    // Any array of numbers is the prefix sums of some cube. The caller checks that cube's cells.
  }

  #clamp(lo: Int32Array, hi: Int32Array): boolean {
    for (let axis = 0; axis < lo.length; axis++) {
      const origin = this.#origins[axis];
      const length = this.#lengths[axis];
      const first = Math.min(Math.max(lo[axis] - origin, 0), length);
      const last =
        hi[axis] === MISSING ? this.#cube.sides[axis] - 1 : Math.min(hi[axis] - origin, length - 1);
      if (first > last) return false;
      this.#lo[axis] = first;
      this.#hi[axis] = last;
    }
    return true;
  }

  /** Cuts the box along each of `axes` in turn. A slice without rows is not cut further. */
  #slice(axes: number, visit: CellVisitor): void {
    const lo = this.#lo;
    const hi = this.#hi;
    const totals = this.#cube.totalsInside(lo, hi);
    if (totals[this.#countColumn] === 0) return;
    if (axes === 0) {
      for (let column = 0; column < this.#values.length; column++) this.#values[column] = totals[column];
      visit(this.#point, this.#values);
      return;
    }
    const axis = 31 - Math.clz32(axes & -axes);
    const first = lo[axis];
    const last = hi[axis];
    for (let place = first; place <= last; place++) {
      lo[axis] = hi[axis] = place;
      this.#point[axis] = toCoordinate(place, this.#extents[axis]);
      this.#slice(axes & (axes - 1), visit);
    }
    lo[axis] = first;
    hi[axis] = last;
  }
}

/** The new base's cells as the blocks of a dense array. */
export function denseSource({ survey, cells, onProgress }: BuildInput): BlockFiller {
  const sides = Int32Array.from(sidesOf(survey.extents));
  const fill = fillerOf(new MovedCells(cells(), survey.extents, toPlace), sides, survey.columns);
  return (block, first) => {
    onProgress({ phase: 'write', done: first, total: product(sides) });
    fill(block, first);
  };
}

function toCoordinate(place: number, { origin, length }: Extent): number {
  return place === length ? MISSING : origin + place;
}

function toPlace(coordinate: number, { origin, length }: Extent): number {
  return coordinate === MISSING ? length : coordinate - origin;
}

/** Cells on their way between the schema's coordinates and the array's. */
class MovedCells implements CellCursor {
  readonly point: Int32Array;
  readonly values: Float64Array;
  readonly #source: CellCursor;
  readonly #extents: readonly Extent[];
  readonly #move: (coordinate: number, extent: Extent) => number;

  constructor(
    source: CellCursor,
    extents: readonly Extent[],
    move: (coordinate: number, extent: Extent) => number,
  ) {
    this.point = new Int32Array(extents.length);
    this.values = source.values;
    this.#source = source;
    this.#extents = extents;
    this.#move = move;
  }

  next(): boolean {
    if (!this.#source.next()) return false;
    const from = this.#source.point;
    for (let axis = 0; axis < from.length; axis++)
      this.point[axis] = this.#move(from[axis], this.#extents[axis]);
    return true;
  }
}
