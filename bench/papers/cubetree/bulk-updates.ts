import { bestIncrement, planCubetrees } from '../../../src/structures.js';
import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import type { Claim, Context, Experiment } from '../experiment.js';
import { last, mean, span, steps, sum } from '../rows.js';
import type { Scale } from '../scales.js';
import {
  bytesOf,
  describe,
  grow,
  mostBytes,
  pointsOf,
  type Relation,
  rowsAt,
  SUPERMARKET,
  WAREHOUSE,
} from './relations.js';

const SKEWED: Relation = { ...WAREHOUSE, h: 0.1 };
const SATURATING_SIZES = Array.from({ length: 8 }, (_, step) => 80 * (step + 1));
const SKEWED_SIZES = Array.from({ length: 11 }, (_, step) => 800 + 160 * step);

/** `rows` and `newPoints` are the increment's. `rawBytes` is the size of the group-bys as bare tables. */
type UpdateRow = {
  paperMegabytes: number;
  rows: number;
  sortMs: number;
  mergeMs: number;
  newPoints: number;
  treeBytes: number;
  rawBytes: number;
  levels: string;
};
type UpdateData = { saturating: UpdateRow[]; skewed: UpdateRow[] };

/** Figures 15 and 16: bulk incremental updates of the reduced trees. */
export const cubetreeUpdates: Experiment<UpdateData> = {
  name: 'cubetree-updates',
  scratchBytes: (scale) => mostBytes(SKEWED, scale, SKEWED_SIZES[0], 2),
  measure: (context) => ({
    saturating: absorb(context, SUPERMARKET, SATURATING_SIZES),
    // The first step is the initial load, which the paper does not plot.
    skewed: absorb(context, SKEWED, SKEWED_SIZES).slice(1),
  }),
  present({ saturating, skewed }, scale) {
    const best = bestIncrement(saturating.slice(-3));
    return {
      figures: [
        {
          name: 'cubetree-figure-15',
          title: 'Figure 15: bulk updates of a cube that saturates',
          caption: `${describe(SUPERMARKET, scale)} By the last three steps' times, the increment that is absorbed fastest (§3.1) has ${formatNumber(best.rows)} rows.`,
          rows: saturating,
          charts: [
            chart(saturating, '(a) Time of each phase', 'ms per increment', {
              sort: 'sortMs',
              'merge-pack': 'mergeMs',
            }),
            chart(saturating, '(b) Size', 'bytes', {
              'reduced trees': 'treeBytes',
              'bare tables': 'rawBytes',
            }),
          ],
        },
        {
          name: 'cubetree-figure-16',
          title: 'Figure 16: bulk updates of a cube that does not',
          caption: describe(SKEWED, scale),
          rows: skewed,
          charts: [
            chart(skewed, '(a) Time of the merge-pack', 'ms per increment', { 'merge-pack': 'mergeMs' }),
            chart(skewed, '(b) New projection points', 'points per increment', { points: 'newPoints' }),
          ],
        },
      ],
      claims: [...saturationClaims(saturating, scale), ...skewClaims(skewed)],
    };
  },
};

function absorb(context: Context, relation: Relation, sizes: readonly number[]): UpdateRow[] {
  let [rows, points] = [0, 0];
  return grow(context, relation, planCubetrees(relation.sides, 'reduced'), sizes, (trees, paperMegabytes) => {
    const before = { rows, points };
    [rows, points] = [rowsAt(relation, context.scale, paperMegabytes), pointsOf(trees)];
    const tables = trees.state.trees.flatMap(({ groupBys, sizes }) =>
      groupBys.map((axes, at) => sizes[at] * (4 * axes.length + 8)),
    );
    return {
      paperMegabytes,
      rows: rows - before.rows,
      sortMs: trees.times?.sortMs ?? Number.NaN,
      mergeMs: trees.times?.mergeMs ?? Number.NaN,
      newPoints: points - before.points,
      treeBytes: bytesOf(trees),
      rawBytes: sum(tables),
      levels: trees.state.trees.map(({ height }) => height).join(' '),
    };
  });
}

function chart(
  rows: readonly UpdateRow[],
  title: string,
  label: string,
  fields: Record<string, Exclude<keyof UpdateRow, 'levels'>>,
): LineChart {
  return {
    title,
    x: { label: "the paper's input so far, MB" },
    y: { label },
    lines: Object.entries(fields).map(([name, field]) => ({
      name,
      points: rows.map((row) => [row.paperMegabytes, row[field]]),
    })),
  };
}

function overheadClaim(source: string, { treeBytes, rawBytes }: UpdateRow, percent: number): Claim {
  const overhead = 100 * (treeBytes / rawBytes - 1);
  return {
    source,
    says: `The trees take only ${percent}% more space than bare summary tables.`,
    criterion: 'The overhead is no larger, with 4-byte keys and 8-byte sums on both sides.',
    measured: `${formatNumber(overhead)}%`,
    holds: overhead <= percent,
  };
}

function saturationClaims(rows: readonly UpdateRow[], { shrink }: Scale): Claim[] {
  const sorts = rows.map(({ sortMs }) => sortMs / mean(rows.map((row) => row.sortMs)));
  const saturated = rows.find(({ treeBytes }) => treeBytes >= 0.99 * last(rows).treeBytes) ?? last(rows);
  const merges = rows.map(({ mergeMs }) => mergeMs);
  const half = rows.length / 2;
  const [early, late] = [merges.slice(0, half), merges.slice(half)].map((times) => sum(steps(times)));
  const rates = rows.map(
    (row) => (60 * row.rows * SUPERMARKET.tupleBytes) / 1000 / (row.sortMs + row.mergeMs),
  );
  return [
    {
      source: 'Figure 15',
      says: 'Sorting takes almost the same time at every step.',
      criterion: 'Every step is within a quarter of the mean.',
      measured: `${span(sorts)} times the mean`,
      holds: sorts.every((ratio) => Math.abs(ratio - 1) <= 0.25),
    },
    {
      source: 'Figure 15',
      says: 'The merge-pack takes longer at first, and levels off as the cube saturates.',
      criterion: 'Its time rises over the first half of the steps, and by more than over the second half.',
      measured: `${formatNumber(early)} ms, then ${formatNumber(late)} ms`,
      holds: early > 0 && early > late,
    },
    {
      source: 'Figure 15',
      says: 'The cube saturates near 400 MB of input.',
      criterion: 'The trees come within 1% of their last size at 320 to 480 MB.',
      measured: `at ${saturated.paperMegabytes} MB`,
      holds: Math.abs(saturated.paperMegabytes - 400) <= 80,
    },
    overheadClaim('Figure 15', last(rows), 28),
    {
      source: 'Figure 15',
      says: 'The trees absorb 10 MB of updates a minute.',
      criterion: 'Every step is at least that fast.',
      measured: `${span(rates)} MB a minute${shrink > 1 ? ', on the shrunken relation' : ''}`,
      holds: rates.every((rate) => rate >= 10),
    },
  ];
}

function skewClaims(rows: readonly UpdateRow[]): Claim[] {
  const added = rows.map(({ newPoints }) => newPoints);
  const falls = steps(added).filter((step) => step < 0).length;
  const perByte = rows.map(({ mergeMs, treeBytes }) => mergeMs / treeBytes);
  const drift = mean(perByte.slice(-3)) / mean(perByte.slice(0, 3));
  return [
    {
      source: 'Figure 16',
      says: 'Each increment adds fewer new points than the one before.',
      criterion: 'The count falls at every step.',
      measured: `it falls at ${falls} of ${added.length - 1} steps, from ${formatNumber(added[0])} to ${formatNumber(last(added))}`,
      holds: falls === added.length - 1,
    },
    {
      source: '§3.1, Figure 16',
      says: "Before saturation, the merge-pack's time grows linearly with the size of the trees.",
      criterion: 'Its time per byte in the last three steps is within a third of that in the first three.',
      measured: `${formatNumber(drift)} times the time per byte`,
      holds: Math.abs(drift - 1) <= 1 / 3,
    },
    overheadClaim('Figure 16', last(rows), 29),
  ];
}
