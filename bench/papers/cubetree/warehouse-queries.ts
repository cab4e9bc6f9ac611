import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import type { Claim, Experiment, Figure } from '../experiment.js';
import { barsOf, distinct, leastBy, linesOf, mean, one, span, where } from '../rows.js';
import {
  advantage,
  batchCharts,
  compareOrganizations,
  ORGANIZATIONS,
  type OrganizationRow,
  savingClaim,
  speedClaim,
} from './organizations.js';
import { describe, mostBytes, WAREHOUSE } from './relations.js';

const SIZES = [32, 64, 96, 128, 160];
const [MIDDLE, LARGEST] = [128, 800];

/** Figures 9 to 12: range queries on the warehouse's cube. */
export const cubetreeQueries: Experiment<OrganizationRow[]> = {
  name: 'cubetree-queries',
  // Half of the six group-bys have one attribute, and so few points.
  scratchBytes: (scale) => mostBytes(WAREHOUSE, scale, LARGEST, 3),
  measure: (context) =>
    compareOrganizations(context, WAREHOUSE, 0.05, { dataless: SIZES, reduced: [...SIZES, LARGEST] }),
  present(rows, scale) {
    const caption = `${describe(WAREHOUSE, scale)} A is customer, B is supplier and C is part.`;
    const both = rows.filter(({ paperMegabytes }) => paperMegabytes !== LARGEST);
    const middle = where(rows, { paperMegabytes: MIDDLE });
    const scaled = [MIDDLE, LARGEST].flatMap((paperMegabytes) =>
      where(rows, { organization: 'reduced', paperMegabytes }),
    );
    const bySize = ({ paperMegabytes }: OrganizationRow): string => `the paper's ${paperMegabytes} MB`;
    const figure = (number: number, title: string, shown: Pick<Figure, 'rows' | 'charts'>): Figure => ({
      name: `cubetree-figure-${number}`,
      title: `Figure ${number}: ${title}`,
      caption,
      ...shown,
    });
    const tuples = {
      title: 'Tuples returned by group-by',
      x: { label: 'tuples per query' },
      ...barsOf(
        scaled,
        ({ groupBy }) => groupBy,
        bySize,
        (row) => row.tuples,
      ),
    };
    return {
      figures: [
        figure(9, 'the mean query against the size of the relation', meansBySize(both)),
        figure(10, `dataless and reduced trees at ${MIDDLE} MB`, {
          rows: middle,
          charts: batchCharts(middle, ({ organization }) => organization),
        }),
        figure(11, 'how the reduced trees scale', { rows: scaled, charts: batchCharts(scaled, bySize) }),
        figure(12, 'tuples returned in that test', { rows: scaled, charts: [tuples] }),
      ],
      claims: [
        speedClaim('Figure 9', 'The reduced trees beat the dataless one by an order of magnitude.', both, 10),
        ...groupByClaims(middle),
        savingClaim('§2.3', middle, 17),
        ...scalingClaims(scaled),
      ],
    };
  },
};

function meansBySize(batches: readonly OrganizationRow[]): Pick<Figure, 'rows' | 'charts'> {
  const rows = ORGANIZATIONS.flatMap((organization) =>
    SIZES.map((paperMegabytes) => {
      const own = where(batches, { organization, paperMegabytes });
      const [pages, reads, timeMs, tuples] = (['pages', 'reads', 'timeMs', 'tuples'] as const).map((field) =>
        mean(own.map((row) => row[field])),
      );
      return {
        organization,
        paperMegabytes,
        rows: own[0].rows,
        treeBytes: own[0].treeBytes,
        pages,
        reads,
        timeMs,
        tuples,
      };
    }),
  );
  const chart = (title: string, label: string, field: 'pages' | 'timeMs'): LineChart => ({
    title,
    x: { label: "the paper's relation, MB", ticks: SIZES },
    y: { label },
    lines: linesOf(
      rows,
      ({ organization }) => organization,
      (row) => [row.paperMegabytes, row[field]],
    ),
  });
  return {
    rows,
    charts: [chart('Page accesses', 'pages per query', 'pages'), chart('Time', 'ms per query', 'timeMs')],
  };
}

function groupByClaims(rows: readonly OrganizationRow[]): Claim[] {
  const gains = distinct(rows.map(({ groupBy }) => groupBy)).map((groupBy) => ({
    groupBy,
    gain: advantage(where(rows, { groupBy }), 'pages'),
  }));
  const greatest = leastBy(gains, ({ gain }) => -gain);
  return [
    {
      source: 'Figure 10',
      says: 'The reduced trees do much better on every group-by.',
      criterion: 'On each, the dataless tree takes at least 1.5 times the pages.',
      measured: gains.map(({ groupBy, gain }) => `${groupBy} ${formatNumber(gain)}`).join(', '),
      holds: gains.every(({ gain }) => gain >= 1.5),
    },
    {
      source: 'Figure 10',
      says: 'They do exceptionally better on the group-by of supplier (B).',
      criterion: 'B has the greatest ratio of pages.',
      measured: `${greatest.groupBy} has, with ${formatNumber(greatest.gain)}`,
      holds: greatest.groupBy === 'B',
    },
  ];
}

function scalingClaims(rows: readonly OrganizationRow[]): Claim[] {
  const large = where(rows, { paperMegabytes: LARGEST });
  const growth = (attributes: number, field: 'pages' | 'tuples'): number[] =>
    large
      .filter(({ groupBy }) => groupBy.length === attributes)
      .map((row) => row[field] / one(rows, { paperMegabytes: MIDDLE, groupBy: row.groupBy })[field]);
  const fast = large.filter(({ timeMs }) => timeMs < 1000);
  return [
    {
      source: 'Figure 11',
      says: `At ${LARGEST} MB, most queries still average under a second.`,
      criterion: 'More than half of the group-bys do.',
      measured: span(
        large.map(({ timeMs }) => timeMs),
        ' ms',
      ),
      holds: fast.length > large.length / 2,
    },
    {
      source: 'Figure 11',
      says: 'Group-bys of one attribute are unaffected by the size of the input.',
      criterion: `Their pages grow by at most a quarter from ${MIDDLE} to ${LARGEST} MB.`,
      measured: `${span(growth(1, 'pages'))} times the pages`,
      holds: growth(1, 'pages').every((factor) => factor <= 1.25),
    },
    {
      source: 'Figure 12',
      says: `Their axes are saturated at ${MIDDLE} MB, so they return the same tuples at both sizes.`,
      criterion: 'The counts differ by at most 1%.',
      measured: `${span(
        growth(1, 'tuples').map((factor) => 100 * (factor - 1)),
        '%',
      )} more`,
      holds: growth(1, 'tuples').every((factor) => factor <= 1.01),
    },
    {
      source: 'Figure 12',
      says: 'Group-bys of two attributes are not saturated, and return many more tuples.',
      criterion: 'Each returns at least twice as many.',
      measured: `${span(growth(2, 'tuples'))} times as many`,
      holds: growth(2, 'tuples').every((factor) => factor >= 2),
    },
  ];
}
