import { type Point, readBox } from '../../cells/box.js';
import { type CellVisitor, checkColumn } from '../../cells/cells.js';
import { Region } from '../../cells/region.js';
import { type Estimate, type EstimateOptions, Estimator } from '../../deltatree/estimator.js';
import { checkFields } from '../../schema/check.js';
import type { Codec } from '../../schema/codec.js';
import type { Source } from '../base/base.js';
import { treeLayout } from '../state/saved-tree.js';
import type { Snapshot } from '../state/snapshot.js';

/** Past this many boxes, one walk of a Δ-tree with a test on each piece is cheaper than a walk for each. */
const MOST_TREE_BOXES = 32;

/** Sum(Q) = base(Q) + Δ(Q), for filters and for boxes. It reuses its arrays, so a query allocates nothing. */
export class Queries {
  readonly codec: Codec;
  readonly #snapshot: Snapshot;
  /** The running query's region, and one of its boxes. */
  readonly region: Region;
  readonly #lo: Int32Array;
  readonly #hi: Int32Array;
  readonly #totals: Float64Array;
  /** Units in 1, for each column that `gridSum` can sum. */
  readonly #scales: readonly number[];
  #estimator: Estimator | undefined;

  constructor(snapshot: Snapshot) {
    const { codec } = snapshot.resources;
    this.codec = codec;
    this.#snapshot = snapshot;
    this.region = new Region(codec.shape.dimensions);
    this.#lo = new Int32Array(codec.shape.dimensions);
    this.#hi = new Int32Array(codec.shape.dimensions);
    this.#totals = new Float64Array(codec.shape.columns);
    this.#scales = codec.measures.length > 0 ? codec.measures.map(({ scale }) => scale) : [1];
  }

  sum(measure: string, where: unknown): number {
    const column = this.codec.measureIndex(measure);
    return this.#sumWhere(where, column) / this.codec.measures[column].scale;
  }

  count(where: unknown): number {
    return this.#sumWhere(where, this.codec.countColumn);
  }

  average(measure: string, where: unknown): number | null {
    const { codec } = this;
    const column = codec.measureIndex(measure);
    codec.resolve(where, this.region);
    const totals = this.#regionTotals();
    return codec.measures[column].average(
      totals[column],
      totals[codec.countColumn] - totals[codec.missingColumn(column)],
    );
  }

  /** On a cube without measures, column 0 is the count. */
  gridSum(lo: Point, hi: Point, column: number): number {
    const scales = this.#scales;
    checkColumn(column, scales.length, 'measureIndex');
    const { base, trees } = this.#snapshot;
    const units = base === undefined || trees.length > 0 ? Number.NaN : base.quickSum.sum(lo, hi, column);
    return (Number.isNaN(units) ? this.#sumGiven(lo, hi, column) : units) / scales[column];
  }

  estimate(measure: string, where: unknown, options: EstimateOptions): Estimate {
    const { codec, region } = this;
    const { base, trees, resources } = this.#snapshot;
    const column = codec.measureIndex(measure);
    checkFields(options, ['level', 'maxPages', 'resize'], 'the options', 'INVALID_FILTER');
    codec.resolve(where, region);
    this.#estimator ??= new Estimator(treeLayout(codec, resources.pool.pageSize));
    const { value, low, high } = this.#estimator.estimate(trees, region, column, options);
    this.#clearTotals();
    if (base) this.#scanSource(base, base.mostBoxes, 0, this.#addToTotals);
    const [exact, { scale }] = [this.#totals[column], codec.measures[column]];
    return { value: (exact + value) / scale, low: (exact + low) / scale, high: (exact + high) / scale };
  }

  /** Every column of one cell, in an array that the next query reuses. */
  cell(point: Int32Array): Float64Array {
    this.region.reset();
    this.region.lo.set(point);
    this.region.hi.set(point);
    return this.#regionTotals();
  }

  /** Visits the contents of `region` in pieces, each with one coordinate on every axis in the bit set `axes`. */
  scan(axes: number, visit: CellVisitor): void {
    const { base, trees } = this.#snapshot;
    if (base) this.#scanSource(base, base.mostBoxes, axes, visit);
    for (let at = 0; at < trees.length; at++) this.#scanSource(trees[at], MOST_TREE_BOXES, axes, visit);
  }

  #sumWhere(where: unknown, column: number): number {
    const { region } = this;
    this.codec.resolve(where, region);
    return region.boxes === 1 ? this.#sumBox(region.lo, region.hi, column) : this.#regionTotals()[column];
  }

  #sumGiven(lo: Point, hi: Point, column: number): number {
    return readBox(lo, hi, this.#lo, this.#hi) ? this.#sumBox(this.#lo, this.#hi, column) : 0;
  }

  #sumBox(lo: Int32Array, hi: Int32Array, column: number): number {
    const { base, trees } = this.#snapshot;
    let total = base === undefined ? 0 : base.sumBox(lo, hi, column);
    for (let at = 0; at < trees.length; at++) total += trees[at].sumBox(lo, hi, column);
    return total;
  }

  #regionTotals(): Float64Array {
    this.#clearTotals();
    this.scan(0, this.#addToTotals);
    return this.#totals;
  }

  #clearTotals(): void {
    for (let column = 0; column < this.#totals.length; column++) this.#totals[column] = 0;
  }

  readonly #addToTotals: CellVisitor = (_, values) => {
    for (let column = 0; column < values.length; column++) this.#totals[column] += values[column];
  };

  #scanSource(source: Source, mostBoxes: number, axes: number, visit: CellVisitor): void {
    const { region } = this;
    if (region.boxes > mostBoxes) {
      this.#scanAround(source, axes, visit);
      return;
    }
    for (let box = 0; box < region.boxes; box++) {
      region.box(box, this.#lo, this.#hi);
      source.scan(this.#lo, this.#hi, axes, visit);
    }
  }

  /** Scans the box around the region, and keeps the pieces that its lists include. */
  #scanAround(source: Source, axes: number, visit: CellVisitor): void {
    const { region } = this;
    const listed = [...region.lo.keys()].filter((axis) => region.spanCount(axis) > 1);
    const cut = listed.reduce((set, axis) => set | (1 << axis), axes);
    source.scan(region.lo, region.hi, cut, (point, values) => {
      for (let at = 0; at < listed.length; at++) if (!region.includes(listed[at], point[listed[at]])) return;
      visit(point, values);
    });
  }
}
