import { BufferPool, DeltaTree, PrefixCube } from '../../../src/structures.js';
import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import { type Cost, costOf, remove } from '../cost.js';
import type { Context, Experiment, Figure } from '../experiment.js';
import { last, linesOf } from '../rows.js';
import {
  buildPrefixCube,
  changesOf,
  denseBytes,
  emptyTree,
  PAGE_SIZE,
  QUERY_SIZES,
  type QuerySize,
  queriesOf,
  updateAll,
} from './workload.js';

const D = 3;
const POOL_PAGES = [4, 64, 256, 512, 1024, 2048, 8192];
const PAGE_SIZES = [256, 600, 1024, 2048, 4096, 8192, 16_384];
/** The same for every page size, so that large pages get no more memory. */
const CACHE_BYTES = 256 * PAGE_SIZE;

type PoolRow = Cost & { poolPages: number; treeSize: number; query: QuerySize };
type PageSizeRow = Cost & { pageSize: number; height: number; query: QuerySize; insertionPages: number };
type PagingData = { pools: PoolRow[]; pageSizes: PageSizeRow[] };

/** What the paper holds fixed: the size of the buffer pool, and of a page. */
export const updateCubePaging: Experiment<PagingData> = {
  name: 'update-cube-paging',
  scratchBytes: ({ sides, updates }) => denseBytes(sides[D] ** D) + 100 * last(updates),
  measure: (context) => ({ pools: varyPool(context), pageSizes: varyPageSize(context) }),
  present({ pools, pageSizes }, { updates }) {
    const setting = `Exact queries, uniform, d = ${D}, ${formatNumber(last(updates))} updates.`;
    return { figures: [poolFigure(pools, setting), pageSizeFigure(pageSizes, setting)], claims: [] };
  },
};

function varyPool(context: Context): PoolRow[] {
  const builder = new BufferPool({ pageSize: PAGE_SIZE });
  const built = buildPrefixCube(context, builder, D);
  const grown = updateAll(emptyTree(context, builder, D), changesOf(context, D, 'uniform'));
  built.file.close();
  grown.file.close();
  context.progress('pool sizes');
  const { sides } = built;
  return POOL_PAGES.flatMap((poolPages) => {
    const pool = new BufferPool({ pageSize: PAGE_SIZE, cacheBytes: poolPages * PAGE_SIZE });
    const cube = new PrefixCube(pool.open(built.file.path), { sides });
    const tree = new DeltaTree(pool.open(grown.file.path), { sides }, grown.state);
    const rows = QUERY_SIZES.map((query) => ({
      poolPages,
      treeSize: tree.file.pages,
      query,
      ...costOf([cube.file, tree.file], queriesOf(context, D, query), ({ lo, hi }) => {
        cube.sum(lo, hi);
        tree.sum(lo, hi);
      }),
    }));
    cube.file.close();
    tree.file.close();
    return rows;
  });
}

function varyPageSize(context: Context): PageSizeRow[] {
  const changes = changesOf(context, D, 'uniform');
  return PAGE_SIZES.flatMap((pageSize) => {
    context.progress(`pages of ${pageSize} bytes`);
    const tree = updateAll(
      emptyTree(context, new BufferPool({ pageSize, cacheBytes: CACHE_BYTES }), D),
      changes,
    );
    const insertionPages = tree.file.io.accesses / changes.length;
    const rows = QUERY_SIZES.map((query) => ({
      pageSize,
      height: tree.height,
      insertionPages,
      query,
      ...costOf([tree.file], queriesOf(context, D, query), ({ lo, hi }) => tree.sum(lo, hi)),
    }));
    remove(tree.file);
    return rows;
  });
}

function poolFigure(rows: readonly PoolRow[], setting: string): Figure {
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

function pageSizeFigure(rows: readonly PageSizeRow[], setting: string): Figure {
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
  const insertions = rows.filter(({ query }) => query === 'large');
  return {
    name: 'update-cube-page-size',
    title: 'Beyond the paper: cost against page size',
    caption: `${setting} The Δ-tree alone, since the PC takes up to 2^d accesses at any page size. The pool has ${CACHE_BYTES / 1024} KiB throughout.`,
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
