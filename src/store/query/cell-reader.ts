import type { Point } from '../../cells/box.js';
import type { CellVisitor } from '../../cells/cells.js';
import type { Region } from '../../cells/region.js';
import { RegionWalk } from '../../rtree/region-walk.js';
import type { Snapshot } from '../state/snapshot.js';

/** Reads a region from every part and Δ-tree of a snapshot: Sum(Q) = base(Q) + Δ(Q). It allocates nothing. */
export class CellReader {
  readonly #snapshot: Snapshot;
  readonly #walk: RegionWalk;

  constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
    this.#walk = new RegionWalk(snapshot.resources.codec.shape.dimensions);
  }

  /** The sum of a box if one dense array holds the whole cube, else NaN. */
  quickSum(lo: Point, hi: Point, column: number): number {
    const { parts, trees } = this.#snapshot;
    return parts.length !== 1 || trees.length > 0 ? Number.NaN : parts[0].quickSum(lo, hi, column);
  }

  sum(region: Region, column: number): number {
    const { trees } = this.#snapshot;
    let total = this.sumBase(region, column);
    for (let at = 0; at < trees.length; at++) total += this.#walk.sum(trees[at], region, column);
    return total;
  }

  sumBase(region: Region, column: number): number {
    const { parts } = this.#snapshot;
    let total = 0;
    for (let at = 0; at < parts.length && region.boxes > 0; at++) total += parts[at].sum(region, column);
    return total;
  }

  /** Visits the region's contents in pieces, each with one coordinate on every dimension in the bit set `grouped`. */
  scan(region: Region, grouped: number, visit: CellVisitor): void {
    const { parts, trees } = this.#snapshot;
    if (region.boxes === 0) return;
    for (let at = 0; at < parts.length; at++) parts[at].scan(region, grouped, visit);
    for (let at = 0; at < trees.length; at++) this.#walk.scan(trees[at], region, grouped, visit);
  }
}
