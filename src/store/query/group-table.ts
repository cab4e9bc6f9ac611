import { CellTable } from '../../cells/cell-table.js';
import type { CellVisitor } from '../../cells/cells.js';
import type { Codec } from '../../schema/codec.js';
import type { Dimension } from '../../schema/dimension.js';
import { CellSort } from '../../sort/radix-sort.js';
import { CubeError } from '../../util/errors.js';

export const MAX_GROUPS = 2_000_000;
/** The memory of a larger result is not kept for the next. */
const KEPT_GROUPS = 4096;

/** Adds up the pieces of a scan by some dimensions, and puts the groups in the order of their keys. */
export class GroupTable {
  /** The groups' coordinates, on the dimensions in the order in which they were named, and their sums. */
  table: CellTable;
  readonly #codec: Codec;
  readonly #key: Int32Array;
  readonly #axes: Int32Array;
  #by: readonly Dimension[] = [];
  #ranks = new Int32Array(0);
  #sort = new CellSort();

  constructor(codec: Codec, dimensions: number) {
    this.table = new CellTable({ dimensions, columns: codec.shape.columns });
    this.#codec = codec;
    this.#key = new Int32Array(dimensions);
    this.#axes = new Int32Array(dimensions);
  }

  /** Starts a result. Returns the bit set of the dimensions. */
  start(by: readonly Dimension[]): number {
    let grouped = 0;
    this.clear();
    this.#by = by;
    for (let at = 0; at < by.length; at++) {
      this.#axes[at] = by[at].axis;
      grouped |= 1 << by[at].axis;
    }
    return grouped;
  }

  readonly add: CellVisitor = (point, values) => {
    const key = this.#key;
    for (let at = 0; at < key.length; at++) key[at] = point[this.#axes[at]];
    this.table.add(key, values);
    if (this.table.size <= MAX_GROUPS) return;
    this.clear();
    throw new CubeError(
      'LIMIT',
      `A result holds at most ${MAX_GROUPS} groups. Narrow the filter, or export the cube.`,
    );
  };

  /** The numbers of the groups that hold rows, in key order, in an array that the next call reuses. */
  sorted(): Int32Array {
    const { size, points, values, dimensions, columns } = this.table;
    if (this.#ranks.length < size * dimensions) this.#ranks = new Int32Array(points.length);
    const ranks = this.#ranks;
    for (let axis = 0; axis < dimensions; axis++) {
      const dimension = this.#by[axis];
      for (let at = axis; at < size * dimensions; at += dimensions) ranks[at] = dimension.rank(points[at]);
    }
    const order = this.#sort.order({ dimensions, points: ranks, size });
    let count = 0;
    for (let at = 0; at < size; at++)
      if (values[order[at] * columns + this.#codec.countColumn] !== 0) order[count++] = order[at];
    return order.subarray(0, count);
  }

  clear(): void {
    if (this.table.size <= KEPT_GROUPS) {
      if (this.table.size > 0) this.table.clear();
      return;
    }
    this.table = new CellTable(this.table);
    this.#ranks = new Int32Array(0);
    this.#sort = new CellSort();
  }
}
