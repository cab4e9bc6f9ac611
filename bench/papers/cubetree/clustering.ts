import { planCubetrees } from '../../../src/structures.js';
import { formatNumber } from '../../support/chart-spec.js';
import type { Experiment } from '../experiment.js';
import { one } from '../rows.js';
import type { Scale } from '../scales.js';
import { type Batch, queryGroupBys } from './batches.js';
import { describe, grow, mostBytes, SYMMETRIC } from './relations.js';

const MEGABYTES = 32;
const PAPER_SECONDS: Record<string, number> = { AB: 3.81, AC: 0.91, BC: 0.69, A: 2.56, B: 0.98, C: 0.1 };
/** Each group-by that lacks the last sort key, and the group-bys of as many attributes that have it. */
const DISPERSED = { AB: ['AC', 'BC'], A: ['C'], B: ['C'] };

function ownScale(scale: Scale): Scale {
  return { ...scale, shrink: scale.smallShrink };
}

/** Table 1: how well one packed tree, sorted A → B → C, serves each group-by. */
export const cubetreeClustering: Experiment<Batch[]> = {
  name: 'cubetree-clustering',
  scratchBytes: (scale) => mostBytes(SYMMETRIC, ownScale(scale), MEGABYTES, 8),
  measure(context) {
    const { sides } = SYMMETRIC;
    return grow(
      { ...context, scale: ownScale(context.scale) },
      SYMMETRIC,
      planCubetrees(sides, 'full'),
      [MEGABYTES],
      (trees) => queryGroupBys(trees, sides, { seed: context.seed, queries: 200, share: 0.05 }),
    )[0];
  },
  present(batches, scale) {
    const slowDown = (groupBy: string, cost: (batch: Batch) => number): number => {
      const peers = batches.filter((batch) => batch.groupBy.length === groupBy.length);
      return cost(one(batches, { groupBy })) / Math.min(...peers.map(cost));
    };
    const rows = batches.map((batch) => ({
      ...batch,
      slowDown: slowDown(batch.groupBy, ({ pages }) => pages),
      paperSlowDown: slowDown(batch.groupBy, ({ groupBy }) => PAPER_SECONDS[groupBy]),
    }));
    const categories = rows.map(({ groupBy }) => groupBy);
    const pagesOf = (groupBy: string): number => one(rows, { groupBy }).pages;
    const charts = [
      {
        title: 'Page accesses by group-by',
        x: { label: 'pages per query' },
        categories,
        bars: [{ name: 'pages', values: categories.map(pagesOf) }],
      },
      {
        title: 'Slow-down ratio',
        x: { label: 'cost ÷ the least for as many attributes' },
        categories,
        bars: [
          { name: 'pages', values: rows.map((row) => row.slowDown) },
          { name: 'time', values: categories.map((name) => slowDown(name, ({ timeMs }) => timeMs)) },
          { name: "the paper's time", values: rows.map((row) => row.paperSlowDown) },
        ],
      },
    ];
    const caption = `${describe(SYMMETRIC, ownScale(scale))} Means of 200 queries for each group-by. The paper's ratios are worked out from its times.`;
    return {
      figures: [
        {
          name: 'cubetree-table-1',
          title: 'Table 1: queries on one full tree, sorted A → B → C',
          caption,
          rows,
          charts,
        },
      ],
      claims: [
        {
          source: 'Table 1',
          says: 'One tree clusters only half of the group-bys well: AB, A and B are dispersed.',
          criterion: 'AB takes more pages than AC and BC, and A and B take more than C.',
          measured: rows.map(({ groupBy, pages }) => `${groupBy} ${formatNumber(pages)}`).join(', '),
          holds: Object.entries(DISPERSED).every(([name, peers]) =>
            peers.every((peer) => pagesOf(name) > pagesOf(peer)),
          ),
        },
      ],
    };
  },
};
