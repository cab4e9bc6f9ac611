import { BufferPool } from '../../../src/structures.js';
import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import { accessesOf, remove } from '../cost.js';
import type { Claim, Experiment } from '../experiment.js';
import { distinct, last, linesOf, mean, span, where } from '../rows.js';
import { type Distribution, dimensionsOf } from './setting.js';
import { changesOf, emptyTree, treeBytes } from './workload.js';

/** Each row covers the insertions since the row before it. `depth` is their mean. */
type InsertionRow = {
  distribution: Distribution;
  d: number;
  updates: number;
  depth: number;
  pages: number;
  mostPages: number;
  percentAtDepth: number;
};

/** Figure 12: the pages that an insertion visits. */
export const updateCubeInsertions: Experiment<InsertionRow[]> = {
  name: 'update-cube-insertions',
  adjustable: true,
  scratchBytes: (scale) => treeBytes(scale, last(dimensionsOf(scale))),
  measure(context) {
    const { scale } = context;
    const pool = new BufferPool({ pageSize: scale.pageSize });
    const sizes = scale.updates;
    return scale.distributions.flatMap((distribution) =>
      dimensionsOf(scale).flatMap((d) => {
        context.progress(`d = ${d}: ${distribution} insertions`);
        const tree = emptyTree(context, pool, d);
        const visits = changesOf(context, d, distribution).map(({ point, delta }) => ({
          depth: tree.height,
          pages: accessesOf(tree.file, () => tree.update(point, delta)),
        }));
        remove(tree.file);
        return sizes.map((updates, step) => {
          const recent = visits.slice(sizes[step - 1] ?? updates / 2, updates);
          return {
            distribution,
            d,
            updates,
            depth: mean(recent.map(({ depth }) => depth)),
            pages: mean(recent.map(({ pages }) => pages)),
            mostPages: recent.reduce((most, { pages }) => Math.max(most, pages), 0),
            percentAtDepth: 100 * mean(recent.map(({ pages, depth }) => Number(pages === depth))),
          };
        });
      }),
    );
  },
  present: (rows, scale) => ({
    figures: [
      {
        name: 'update-cube-figure-12',
        title: 'Figure 12: pages visited by an insertion',
        caption:
          "Each point is the mean of the insertions since the point before it. What lies above the depth is the R*-tree's splitting and forced reinsertion.",
        rows,
        charts: dimensionsOf(scale).map((d) => insertionChart(where(rows, { d }))),
      },
    ],
    claims: insertionClaims(
      where(rows, { distribution: scale.distributions[0] }).filter(({ updates }) => updates > 1),
    ),
  }),
};

function insertionChart(rows: readonly InsertionRow[]): LineChart {
  return {
    title: `d = ${rows[0].d}`,
    x: { label: 'updates in the Δ-tree' },
    y: { label: 'pages per insertion' },
    lines: (['pages', 'depth'] as const).flatMap((field, colour) =>
      linesOf(
        rows,
        ({ distribution }) => `${field}, ${distribution}`,
        (row) => [row.updates, row[field]],
        ({ distribution }) => ({ colour, dashed: distribution === 'Zipf' }),
      ),
    ),
  };
}

/** The growth can be judged only from two sizes of tree. */
function insertionClaims(rows: readonly InsertionRow[]): Claim[] {
  const excess = rows.map(({ pages, depth }) => pages / depth);
  const perLog = ({ pages, updates }: InsertionRow): number => pages / Math.log(updates);
  const growth = distinct(rows.map(({ d }) => d))
    .map((d) => where(rows, { d }))
    .map((own) => perLog(last(own)) / perLog(own[0]));
  const atDepth = mean(rows.map(({ percentAtDepth }) => percentAtDepth));
  const claims = [
    {
      source: 'Figure 12',
      says: 'An insertion visits as many pages as the tree is deep.',
      criterion: 'Every mean is within 10% of the depth.',
      measured: `${span(excess)} times the depth, though ${formatNumber(atDepth)}% of insertions visit exactly the depth`,
      holds: excess.every((ratio) => ratio <= 1.1),
    },
    {
      source: 'Figure 12',
      says: 'An insertion costs O(log Nu).',
      criterion:
        'For every d, pages ÷ log Nu grows by at most a quarter from the smallest tree to the largest.',
      measured: `it changes by a factor of ${span(growth)}`,
      holds: growth.every((factor) => factor <= 1.25),
    },
  ];
  return claims.slice(0, distinct(rows.map(({ updates }) => updates)).length);
}
