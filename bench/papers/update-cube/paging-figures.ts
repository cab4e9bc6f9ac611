import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import type { Cost } from '../cost.js';
import type { Figure } from '../experiment.js';
import { linesOf } from '../rows.js';

export const PAGE_SIZES = [256, 600, 1024, 2048, 4096, 8192, 16_384];

export type PoolRow = Cost & { poolPages: number; treeSize: number; query: string };
export type PageSizeRow = Cost & { pageSize: number; height: number; query: string; insertionPages: number };

export function poolFigure(rows: readonly PoolRow[], setting: string): Figure {
  const chart = (title: string, label: string, field: keyof Cost): LineChart => ({
    title,
    x: { label: 'pages in the pool', log: true, ticks: [4, 16, 64, 256, 1024, 4096] },
    y: { label },
    lines: linesOf(
      rows,
      ({ query }) => query,
      (row) => [row.poolPages, row[field]],
    ),
  });
  return {
    name: 'update-cube-pool-size',
    title: 'Beyond the paper: physical reads against pool size',
    caption: `${setting} The PC and the Δ-tree, which has ${formatNumber(rows[0].treeSize)} pages, share the pool.`,
    rows,
    charts: [chart('Physical reads', 'pages per query', 'reads'), chart('Time', 'ms per query', 'timeMs')],
  };
}

export function pageSizeFigure(rows: readonly PageSizeRow[], setting: string, cacheBytes: number): Figure {
  const chart = (title: string, label: string, value: (row: PageSizeRow) => number): LineChart => ({
    title,
    x: { label: 'bytes in a page', log: true, ticks: PAGE_SIZES },
    y: { label },
    lines: linesOf(
      rows,
      ({ query }) => query,
      (row) => [row.pageSize, value(row)],
    ),
  });
  const insertions = rows.filter(({ query }) => query === rows[0].query);
  return {
    name: 'update-cube-page-size',
    title: 'Beyond the paper: cost against page size',
    caption: `${setting} The Δ-tree alone, since the PC takes up to 2^d accesses at any page size. The pool has ${formatNumber(cacheBytes / 1024)} KiB throughout.`,
    rows,
    charts: [
      chart('Page accesses', 'pages per query', ({ pages }) => pages),
      chart('Physical reads', 'kB per query', ({ reads, pageSize }) => (reads * pageSize) / 1000),
      chart('Time', 'ms per query', ({ timeMs }) => timeMs),
      {
        ...chart('Insertions', 'pages per insertion', ({ insertionPages }) => insertionPages),
        lines: [
          {
            name: 'insertion',
            colour: 6,
            points: insertions.map((row) => [row.pageSize, row.insertionPages]),
          },
        ],
      },
    ],
  };
}
