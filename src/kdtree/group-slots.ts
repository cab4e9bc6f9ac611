import type { CellShape, CellVisitor } from '../cells/cells.js';
import type { Grouping, GroupRuns } from '../cells/grouping.js';
import type { Region } from '../cells/region.js';

/** The most sums that an array of groups holds: 8 MiB. */
const MOST_SUMS = 2 ** 20;
/** Clearing and reading so many slots takes about as long as handing one cell to a hash table. */
const SLOTS_PER_CELL = 8;

/** Queries never overlap, so all share one array. */
let sharedSums = new Float64Array(4096);

/**
 * The sums of a scan's groups, in an array that is indexed by their coordinates within the scan's box. Where
 * that array would be mostly empty there is none, and the scan hands out its cells one by one.
 */
export class GroupSlots {
  /** Undefined if there is no array. */
  sums: Float64Array | undefined;
  /** The grouped axes, and for each its runs, the run or coordinate of its first slot, and its stride. */
  count = 0;
  readonly axes: Int32Array;
  readonly runs: (GroupRuns | undefined)[] = [];
  readonly firsts: Int32Array;
  readonly strides: Int32Array;
  readonly #sides: Float64Array;
  readonly #digits: Int32Array;
  readonly #columns: number;
  #length = 0;

  constructor({ dimensions, columns }: CellShape) {
    this.axes = new Int32Array(dimensions);
    this.firsts = new Int32Array(dimensions);
    this.strides = new Int32Array(dimensions);
    this.#sides = new Float64Array(dimensions);
    this.#digits = new Int32Array(dimensions);
    this.#columns = columns;
  }

  /** Starts a scan of about `cells` cells. The region must lie within the coordinates that the runs cover. */
  start({ lo, hi }: Region, grouping: Grouping, cells: number): void {
    this.count = 0;
    for (let axis = 0; axis < lo.length; axis++) {
      if (((grouping.axes >> axis) & 1) === 0) continue;
      const at = this.count++;
      this.axes[at] = axis;
      this.runs[at] = grouping.runs[axis];
      this.firsts[at] = this.digitOf(at, lo[axis]);
      this.#sides[at] = this.digitOf(at, hi[axis]) - this.firsts[at] + 1;
    }
    let length = this.#columns;
    for (let at = this.count - 1; at >= 0; at--) {
      this.strides[at] = length;
      length *= this.#sides[at];
    }
    this.sums = undefined;
    if (length > MOST_SUMS || length > this.#columns * (1024 + SLOTS_PER_CELL * cells)) return;
    if (sharedSums.length < length) sharedSums = new Float64Array(Math.min(MOST_SUMS, 2 * length));
    this.sums = sharedSums.fill(0, 0, length);
    this.#length = length;
  }

  /** The run that holds a coordinate of the `at`th grouped axis, or the coordinate itself. */
  digitOf(at: number, coordinate: number): number {
    const runs = this.runs[at];
    return runs === undefined ? coordinate : runs.runOf[coordinate];
  }

  /** Visits the groups that hold anything, in row-major order. A run's first coordinate stands for it. */
  flush(point: Int32Array, values: Float64Array, visit: CellVisitor): void {
    const { sums, count } = this;
    if (sums === undefined) return;
    const columns = this.#columns;
    const digits = this.#digits.fill(0);
    for (let slot = 0; slot < this.#length; slot += columns) {
      let column = columns - 1;
      while (column >= 0 && sums[slot + column] === 0) column--;
      if (column >= 0) {
        for (column = 0; column < columns; column++) values[column] = sums[slot + column];
        for (let at = 0; at < count; at++) {
          const digit = this.firsts[at] + digits[at];
          point[this.axes[at]] = this.runs[at]?.starts[digit] ?? digit;
        }
        visit(point, values);
      }
      for (let at = count - 1; at >= 0 && ++digits[at] === this.#sides[at]; at--) digits[at] = 0;
    }
  }
}
