import type { Region } from '../cells/region.js';
import { EVERY_ROW, KEPT, keepBetween, keepFlagged } from './leaf-loops.js';
import type { NodeReader } from './node.js';

/** A list gets a flag for each coordinate of its range, unless that would be more than so many for each span. */
const FLAGS_PER_SPAN = 4096;
const MOST_FLAGS = 2 ** 22;

/** Finds the rows of a leaf that lie in a region. */
export class LeafFilter {
  #region: Region | undefined;
  /** By axis: for each coordinate from the region's lowest on, 1 if its list has it. */
  readonly #flags: Uint8Array[] = [];
  /** The axes whose flags are those of the present region, as a bit set. They are made at first use. */
  #flagged = 0;

  start(region: Region): void {
    this.#region = region;
    this.#flagged = 0;
  }

  /** Tests the axes in the bit set `cut`, which is not empty. Lists the rows in `KEPT`, and returns how many. */
  keep(node: NodeReader, cut: number): number {
    const region = this.#region as Region;
    let count = node.rows;
    for (let left = cut; left !== 0 && count > 0; left &= left - 1) {
      const axis = 31 - Math.clz32(left & -left);
      const rows = left === cut ? EVERY_ROW : KEPT;
      count =
        region.spanCount(axis) === 1
          ? keepBetween(node, axis, rows, count, region.lo[axis], region.hi[axis])
          : this.#keepListed(node, region, axis, rows, count);
    }
    return count;
  }

  #keepListed(node: NodeReader, region: Region, axis: number, rows: Uint16Array, count: number): number {
    const length = region.hi[axis] - region.lo[axis] + 1;
    if (length <= Math.min(MOST_FLAGS, FLAGS_PER_SPAN * region.spanCount(axis))) {
      if (((this.#flagged >> axis) & 1) === 0) this.#setFlags(region, axis, length);
      return keepFlagged(node, axis, rows, count, this.#flags[axis], region.lo[axis], length);
    }
    let kept = 0;
    for (let at = 0; at < count; at++)
      if (region.includes(axis, node.integer(axis, rows[at]))) KEPT[kept++] = rows[at];
    return kept;
  }

  #setFlags(region: Region, axis: number, length: number): void {
    if (!(this.#flags[axis]?.length >= length)) this.#flags[axis] = new Uint8Array(length);
    const flags = this.#flags[axis].fill(0, 0, length);
    for (let span = 0; span < region.spanCount(axis); span++) {
      const last = region.spanHi(axis, span) - region.lo[axis];
      for (let at = region.spanLo(axis, span) - region.lo[axis]; at <= last; at++) flags[at] = 1;
    }
    this.#flagged |= 1 << axis;
  }
}
