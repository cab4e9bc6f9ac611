import { formatNumber } from '../../support/chart-spec.js';
import type { Claim } from '../experiment.js';
import { last, one, span, sum, where } from '../rows.js';
import type { Scale } from '../scales.js';
import type { HybridRow, QueryData } from './query-rows.js';

export function queryClaims({ builds, exact, hybrid }: QueryData, scale: Scale): Claim[] {
  const [fewest, most] = [scale.updates[0], last(scale.updates)];
  const atLevel1 = (wanted: Partial<HybridRow>): HybridRow[] => where(hybrid, { ...wanted, level: 1 });
  const tradeOff = (source: string, setting: string, rows: readonly HybridRow[]): Claim => {
    const savings = rows.map(
      ({ distribution, d, updates, query, pages }) =>
        one(exact, { distribution, d, updates, query }).pages / pages,
    );
    const errors = rows.map(({ errorPercent }) => errorPercent);
    return {
      source,
      says: `Stopping above the leaves cuts the cost steeply for little error (${setting}).`,
      criterion:
        'In every series, level 1 takes at most half the pages of level 0, with a mean error under 5%.',
      measured: `${span(savings)} times fewer pages, error ${span(errors, '%')}`,
      holds: savings.every((saving) => saving >= 2) && errors.every((error) => error < 5),
    };
  };
  const slowest = Math.max(...where(exact, { d: 3 }).map(({ timeMs }) => timeMs));
  const [before, after] = [fewest, most].map((updates) =>
    atLevel1({ distribution: 'uniform', d: 4, updates }),
  );
  const growth = (field: 'errorPercent' | 'pages'): string =>
    after
      .map((row, at) => `${row.query} ${formatNumber(before[at][field])} → ${formatNumber(row[field])}`)
      .join(', ');
  const large = atLevel1({ updates: most, query: 'large' });
  const gains = large.map((row) => row.plainErrorPercent / row.errorPercent);
  const headline = one(large, { distribution: 'uniform', d: 4 });
  const outside = sum(hybrid.map(({ outsideBounds }) => outsideBounds));
  const { bytes, peakResidentMiB } = last(builds);
  return [
    {
      source: 'Figure 10',
      says: 'An exact query in three dimensions takes less than a second.',
      criterion: 'The slowest mean is under 1,000 ms.',
      measured: `${formatNumber(slowest)} ms`,
      holds: slowest < 1000,
    },
    tradeOff('Figure 13', 'uniform, d = 4', before),
    {
      source: 'Figure 14',
      says: 'More data in the Δ-tree makes the error worse.',
      criterion: "At level 1, each query size has a larger error than in Figure 13's smaller tree.",
      measured: `error in %: ${growth('errorPercent')}`,
      holds: after.every((row, at) => row.errorPercent > before[at].errorPercent),
    },
    {
      source: 'Figure 14',
      says: 'More data in the Δ-tree makes queries perform better.',
      criterion: "At level 1, each query size takes fewer pages than in Figure 13's smaller tree.",
      measured: `pages: ${growth('pages')}`,
      holds: after.every((row, at) => row.pages < before[at].pages),
    },
    tradeOff('Figure 15, conclusion', 'uniform, d = 2 to 5', where(large, { distribution: 'uniform' })),
    tradeOff(
      'Figure 16, conclusion',
      'Zipf, d = 2 to 4',
      atLevel1({ distribution: 'Zipf' }).filter(({ d }) => d <= 4),
    ),
    {
      source: '§5',
      says: 'Resizing by the mean position gives a closer estimate.',
      criterion:
        'At level 1 on large queries, the resized error is the smaller for every d and distribution.',
      measured: `the plain error is ${span(gains)} times the resized one`,
      holds: gains.every((gain) => gain > 1),
    },
    {
      source: 'Ours',
      says: `Level 1 is within 1% on uniform data, d = 4, with ${formatNumber(most)} updates and large queries.`,
      criterion: 'The mean error plus two standard errors is under 1%.',
      measured: `${formatNumber(headline.errorPercent)}%, standard error ${headline.standardError.toFixed(3)}, over ${formatNumber(headline.queriesInMean)} queries`,
      holds: headline.errorPercent + 2 * headline.standardError < 1,
    },
    {
      source: 'Ours',
      says: "An estimate's low and high hold the exact answer.",
      criterion: 'No exact answer lies outside them.',
      measured: `${outside} of ${formatNumber(hybrid.length * scale.queries)} outside`,
      holds: outside === 0,
    },
    {
      source: 'Ours',
      says: 'The largest PC is built in little memory.',
      criterion: 'The peak resident size is under 1,024 MiB.',
      measured: `${formatNumber(peakResidentMiB)} MiB for a file of ${formatNumber(bytes / 1e6)} MB`,
      holds: peakResidentMiB < 1024,
    },
  ];
}
