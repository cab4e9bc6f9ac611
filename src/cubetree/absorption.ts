import { CubeError } from '../util/errors.js';
import type { MergePackTimes } from './merge-pack.js';

/**
 * The size of increment that absorbs updates fastest (§3.1), from measured bulk updates, and that
 * rate in rows a second. Sorting n rows is fitted as c · n · ln n and the merge-pack taken as a
 * constant M, so n / (M + c · n · ln n) is greatest at n = M / c.
 */
export function bestIncrement(measured: readonly (MergePackTimes & { readonly rows: number })[]): {
  rows: number;
  rowsPerSecond: number;
} {
  if (
    measured.length === 0 ||
    !measured.every(({ rows, sortMs, mergeMs }) => rows > 1 && sortMs > 0 && mergeMs > 0)
  ) {
    throw new CubeError(
      'INVALID_ROW',
      'bestIncrement needs measurements with rows above 1 and times above 0.',
    );
  }
  const work = (rows: number): number => rows * Math.log(rows);
  const total = (term: (run: (typeof measured)[number]) => number): number =>
    measured.reduce((sum, run) => sum + term(run), 0);
  const sortCost = total(({ rows, sortMs }) => sortMs * work(rows)) / total(({ rows }) => work(rows) ** 2);
  const mergeMs = total((run) => run.mergeMs) / measured.length;
  const rows = Math.max(1, Math.round(mergeMs / sortCost));
  return { rows, rowsPerSecond: (1000 * rows) / (mergeMs + sortCost * work(rows)) };
}
