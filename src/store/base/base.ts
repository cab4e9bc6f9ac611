import type { CellCursor, CellVisitor } from '../../cells/cells.js';
import type { PageFile } from '../../pager/page-file.js';
import type { Scratch } from '../../pager/scratch.js';
import type { QuickSum } from '../../pc/corner-kernel.js';
import type { Progress } from '../../util/progress.js';
import type { Statistics } from './statistics.js';

/** Anything that a query adds up: a base or a Δ-tree. Boxes are in the schema's coordinates, and not empty. */
export interface Source {
  sumBox(lo: Int32Array, hi: Int32Array, column: number): number;
  /** Visits a box's contents in pieces, each with one coordinate on every axis in the bit set `axes`. */
  scan(lo: Int32Array, hi: Int32Array, axes: number, visit: CellVisitor): void;
}

/** What the three layouts have in common. A base may lack the last columns, if they are all zero. */
export interface Base extends Source {
  /** Past this many boxes, one scan of the box around them is cheaper than a query for each. */
  readonly mostBoxes: number;
  /** Leaves out the cells with a missing coordinate. */
  readonly quickSum: QuickSum;
  /** The non-empty cells in row-major order. */
  cells(scratch: Scratch): CellCursor;
  /** Checks the invariants that are the layout's own. */
  verify(): void;
}

/** What a layout builds a new base from. */
export interface BuildInput {
  readonly file: PageFile;
  readonly survey: Statistics;
  readonly previous: Base | undefined;
  /** The changes to `previous`, and all cells of the new base, both in row-major order. */
  readonly increment: () => CellCursor;
  readonly cells: () => CellCursor;
  /** Throws to stop the build. */
  readonly onProgress: (progress: Progress) => void;
}
