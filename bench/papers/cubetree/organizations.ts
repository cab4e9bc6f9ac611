import { planCubetrees } from '../../../src/structures.js';
import { type BarChart, formatNumber } from '../../support/chart-spec.js';
import { type Claim, type Context, checkAnswer } from '../experiment.js';
import { barsOf, mean, one, where } from '../rows.js';
import { type Batch, queryGroupBys } from './batches.js';
import { bytesOf, grow, type Relation, rowsAt, sidesAt } from './relations.js';

const QUERIES = 100;
export const ORGANIZATIONS = ['dataless', 'reduced'] as const;
type Organization = (typeof ORGANIZATIONS)[number];

/** `paperMegabytes` is the size of the paper's relation for which these `rows` stand. */
export type OrganizationRow = Batch & {
  organization: Organization;
  paperMegabytes: number;
  rows: number;
  treeBytes: number;
};

/** Gives both organizations the same relation and queries, and checks that their answers agree. */
export function compareOrganizations(
  context: Context,
  relation: Relation,
  share: number,
  sizes: Record<Organization, readonly number[]>,
): OrganizationRow[] {
  const { scale, seed } = context;
  const sides = sidesAt(relation, scale);
  const [dataless, reduced] = ORGANIZATIONS.map((organization) => {
    // The paper's sides choose the sort orders, so that shrinking leaves the trees as it describes them.
    const plan = planCubetrees(relation.sides, organization);
    return grow(context, relation, plan, sizes[organization], (trees, paperMegabytes) => {
      const shared = {
        organization,
        paperMegabytes,
        rows: rowsAt(relation, scale, paperMegabytes),
        treeBytes: bytesOf(trees),
      };
      return queryGroupBys(trees, sides, { seed, queries: QUERIES, share }).map((batch) => ({
        ...shared,
        ...batch,
      }));
    }).flat();
  });
  for (const { paperMegabytes, groupBy, total } of dataless) {
    checkAnswer(`The reduced trees' ${groupBy}`, one(reduced, { paperMegabytes, groupBy }).total, total);
  }
  return [...dataless, ...reduced];
}

/** Pages and time of each group-by's whole batch, as the paper plots them. */
export function batchCharts(
  rows: readonly OrganizationRow[],
  series: (row: OrganizationRow) => string,
): BarChart[] {
  const chart = (title: string, unit: string, field: 'pages' | 'timeMs'): BarChart => ({
    title,
    x: { label: `${unit} for ${QUERIES} queries`, log: true },
    ...barsOf(
      rows,
      ({ groupBy }) => groupBy,
      series,
      (row) => QUERIES * row[field],
    ),
  });
  return [chart('Page accesses by group-by', 'pages', 'pages'), chart('Time by group-by', 'ms', 'timeMs')];
}

/** The dataless tree's mean over the reduced trees'. */
export function advantage(rows: readonly OrganizationRow[], field: 'pages' | 'timeMs' | 'treeBytes'): number {
  const [dataless, reduced] = ORGANIZATIONS.map((organization) =>
    mean(where(rows, { organization }).map((row) => row[field])),
  );
  return dataless / reduced;
}

export function speedClaim(
  source: string,
  says: string,
  rows: readonly OrganizationRow[],
  factor: number,
): Claim {
  const [pages, time] = [advantage(rows, 'pages'), advantage(rows, 'timeMs')];
  return {
    source,
    says,
    criterion: `Over all queries, the dataless tree takes at least ${factor} times the pages.`,
    measured: `${formatNumber(pages)} times the pages, ${formatNumber(time)} times the time`,
    holds: pages >= factor,
  };
}

export function savingClaim(source: string, rows: readonly OrganizationRow[], percent: number): Claim {
  const saving = 100 * (1 - 1 / advantage(rows, 'treeBytes'));
  return {
    source,
    says: `The reduced trees take ${percent}% less space than the dataless tree.`,
    criterion: 'The saving is within 5 points of that.',
    measured: `${formatNumber(saving)}%`,
    holds: Math.abs(saving - percent) <= 5,
  };
}
