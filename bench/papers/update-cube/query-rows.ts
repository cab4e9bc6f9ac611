import type { Cost } from '../cost.js';
import type { Distribution } from './setting.js';

/** The cost is that of the PC and the Δ-tree together; `treePages` is the tree's share of the accesses. */
export type ExactRow = Cost & {
  distribution: Distribution;
  d: number;
  updates: number;
  query: string;
  treePages: number;
};

/** Errors are in percent of the Δ-tree's part of the answer. `errorPercent` is that of the paper's resizing. */
type Errors<Value> = {
  errorPercent: Value;
  standardError: Value;
  plainErrorPercent: Value;
  centroidErrorPercent: Value;
};

/** The errors are null if fewer than two queries held an update. */
export type HybridRow = ExactRow &
  Errors<number | null> & { level: number; queriesInMean: number; outsideBounds: number };

export type JudgedRow = HybridRow & Errors<number>;

export function hasErrors(row: HybridRow): row is JudgedRow {
  return row.errorPercent !== null;
}

export type BuildRow = { d: number; side: number; bytes: number; buildMs: number; peakResidentMiB: number };

export type QueryData = { builds: BuildRow[]; exact: ExactRow[]; hybrid: HybridRow[] };
