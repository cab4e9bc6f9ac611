import { type Point, readBox } from '../../cells/box.js';
import { type CellVisitor, checkColumn } from '../../cells/cells.js';
import { Region } from '../../cells/region.js';
import { type Estimate, type EstimateOptions, Estimator } from '../../deltatree/estimator.js';
import { checkFields } from '../../schema/check.js';
import type { Codec } from '../../schema/codec.js';
import { FilterResolver } from '../../schema/filter-resolver.js';
import { RollUp } from '../../schema/roll-up.js';
import { CubeError } from '../../util/errors.js';
import { treeLayout } from '../state/saved-tree.js';
import type { Snapshot } from '../state/snapshot.js';
import { CellReader } from './cell-reader.js';
import { GroupTable, type Level } from './group-table.js';
import { SnapshotOccupancy } from './occupancy.js';

/** Answers filters and boxes. It reuses its arrays, so a query allocates nothing. */
export class Queries {
  readonly codec: Codec;
  readonly filters: FilterResolver;
  readonly #snapshot: Snapshot;
  /** The running query's region. */
  readonly #region: Region;
  readonly #cells: CellReader;
  /** By the number of dimensions that are grouped by. */
  readonly #groups: GroupTable[] = [];
  readonly #totals: Float64Array;
  /** Units in 1, for each column that `gridSum` can sum. */
  readonly #scales: readonly number[];
  #estimator: Estimator | undefined;

  constructor(snapshot: Snapshot) {
    const { codec } = snapshot.resources;
    this.codec = codec;
    this.filters = new FilterResolver(codec, new SnapshotOccupancy(snapshot));
    this.#snapshot = snapshot;
    this.#region = new Region(codec.shape.dimensions);
    this.#cells = new CellReader(snapshot);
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
    this.filters.resolve(where, this.#region);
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
    const units = this.#cells.quickSum(lo, hi, column);
    return (Number.isNaN(units) ? this.#sumGiven(lo, hi, column) : units) / scales[column];
  }

  estimate(measure: string, where: unknown, options: EstimateOptions): Estimate {
    const { codec } = this;
    const region = this.#region;
    const { trees, resources } = this.#snapshot;
    const column = codec.measureIndex(measure);
    checkFields(options, ['level', 'maxPages', 'resize'], 'the options', 'INVALID_FILTER');
    this.filters.resolve(where, region);
    this.#estimator ??= new Estimator(treeLayout(codec, resources.pool.pageSize));
    const { value, low, high } = this.#estimator.estimate(trees, region, column, options);
    const [exact, { scale }] = [this.#cells.sumBase(region, column), codec.measures[column]];
    return { value: (exact + value) / scale, low: (exact + low) / scale, high: (exact + high) / scale };
  }

  /** Every column of one cell, in an array that the next query reuses. */
  cell(point: Int32Array): Float64Array {
    this.#region.reset();
    this.#region.lo.set(point);
    this.#region.hi.set(point);
    return this.#regionTotals();
  }

  /** Sums the matching rows by some levels, in a table that the next query reuses. `limit` groups of it are wanted. */
  group(by: readonly Level[], where: unknown, limit: number): GroupTable {
    const region = this.#region;
    this.filters.resolve(where, region);
    this.#groups[by.length] ??= new GroupTable(this.codec, by.length);
    const groups = this.#groups[by.length];
    // An axis that is grouped by in two ways has all of its coordinates kept apart.
    for (let at = 0, seen = 0; at < by.length; seen |= 1 << by[at++].axis) {
      const level = by[at];
      region.widerBins[level.axis] =
        level instanceof RollUp && ((seen >> level.axis) & 1) === 0 ? level : undefined;
    }
    try {
      this.#cells.scan(region, groups.start(by, limit), groups.add);
      return groups;
    } catch (error) {
      groups.clear();
      throw error instanceof RangeError ? noMemory(error) : error;
    } finally {
      for (let at = 0; at < by.length; at++) region.widerBins[by[at].axis] = undefined;
    }
  }

  #sumWhere(where: unknown, column: number): number {
    this.filters.resolve(where, this.#region);
    return this.#cells.sum(this.#region, column);
  }

  #sumGiven(lo: Point, hi: Point, column: number): number {
    const region = this.#region;
    region.reset();
    return readBox(lo, hi, region.lo, region.hi) ? this.#cells.sum(region, column) : 0;
  }

  #regionTotals(): Float64Array {
    for (let column = 0; column < this.#totals.length; column++) this.#totals[column] = 0;
    this.#cells.scan(this.#region, 0, this.#addToTotals);
    return this.#totals;
  }

  readonly #addToTotals: CellVisitor = (_, values) => {
    for (let column = 0; column < values.length; column++) this.#totals[column] += values[column];
  };
}

function noMemory(cause: RangeError): CubeError {
  return new CubeError('LIMIT', 'There is no memory for the totals of so many groups. Narrow the filter.', {
    cause,
  });
}
