import type { Cost } from '../cost.js';
import type { Distribution, QuerySize } from './workload.js';

/** The cost is that of the PC and the Δ-tree together; `treePages` is the tree's share of the accesses. */
export type ExactRow = Cost & {
  distribution: Distribution;
  d: number;
  updates: number;
  query: QuerySize;
  treePages: number;
};

/** Errors are in percent of the Δ-tree's part of the answer. */
export type HybridRow = ExactRow & {
  level: number;
  errorPercent: number;
  standardError: number;
  plainErrorPercent: number;
  queriesInMean: number;
  outsideBounds: number;
};

export type BuildRow = { d: number; side: number; bytes: number; buildMs: number; peakResidentMiB: number };

export type QueryData = { builds: BuildRow[]; exact: ExactRow[]; hybrid: HybridRow[] };
