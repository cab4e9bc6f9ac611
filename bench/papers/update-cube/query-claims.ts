import { formatNumber } from '../../support/chart-spec.js';
import type { Claim } from '../experiment.js';
import { distinct, last, matching, one, span, sum } from '../rows.js';
import type { Scale } from '../scales.js';
import { hasErrors, type JudgedRow, type QueryData } from './query-rows.js';
import { describeDistribution, dimensionsFor } from './setting.js';

/** The mean error, in percent, that centroid resizing is to stay under on the paper's Zipf data, by d. */
const CENTROID_ERRORS: Readonly<Record<number, number>> = { 3: 4, 4: 6, 5: 8 };

/** A claim is left out if the setting has no data to judge it by. */
export function queryClaims(data: QueryData, scale: Scale): Claim[] {
  const [fewest, most] = [scale.updates[0], last(scale.updates)];
  const level1 = matching(data.hybrid, { level: 1 }).filter(hasErrors);
  const cube = { distribution: scale.distributions[0], d: dimensionsFor(scale, 4) };
  const [before, after] = [fewest, most].map((updates) => matching(level1, { ...cube, updates }));
  const large = matching(level1, { updates: most, query: scale.querySizes[0].name });
  const zipf = matching(large, { distribution: 'Zipf' });
  return [
    ...speedClaims(data),
    ...tradeOffClaims('Figure 13', before, data),
    ...(fewest < most ? growthClaims(before, after) : []),
    ...tradeOffClaims(
      'Figure 15, conclusion',
      large.filter((row) => !zipf.includes(row)),
      data,
    ),
    ...tradeOffClaims(
      'Figure 16, conclusion',
      zipf.filter(({ d }) => scale.own || d <= 4),
      data,
    ),
    ...resizingClaims(
      large.filter(({ errorPercent, centroidErrorPercent }) => errorPercent * centroidErrorPercent > 0),
    ),
    ...(scale.own ? [] : accuracyClaims(large)),
    ...safetyClaims(data, scale),
  ];
}

function speedClaims({ exact }: QueryData): Claim[] {
  const times = matching(exact, { d: 3 }).map(({ timeMs }) => timeMs);
  if (times.length === 0) return [];
  return [
    {
      source: 'Figure 10',
      says: 'An exact query in three dimensions takes less than a second.',
      criterion: 'The slowest mean is under 1,000 ms.',
      measured: `${formatNumber(Math.max(...times))} ms`,
      holds: Math.max(...times) < 1000,
    },
  ];
}

function tradeOffClaims(source: string, rows: readonly JudgedRow[], { exact }: QueryData): Claim[] {
  if (rows.length === 0) return [];
  const savings = rows.map(
    ({ distribution, d, updates, query, pages }) =>
      one(exact, { distribution, d, updates, query }).pages / pages,
  );
  const errors = rows.map(({ errorPercent }) => errorPercent);
  const setting = `${describeDistribution(rows[0].distribution)}, d = ${span(distinct(rows.map(({ d }) => d)))}`;
  return [
    {
      source,
      says: `Stopping above the leaves cuts the cost steeply for little error (${setting}).`,
      criterion:
        'In every series, level 1 takes at most half the pages of level 0, with a mean error under 5%.',
      measured: `${span(savings)} times fewer pages, error ${span(errors, '%')}`,
      holds: savings.every((saving) => saving >= 2) && errors.every((error) => error < 5),
    },
  ];
}

function growthClaims(before: readonly JudgedRow[], after: readonly JudgedRow[]): Claim[] {
  const pairs = before.flatMap((small) => matching(after, { query: small.query }).map((big) => [small, big]));
  if (pairs.length === 0) return [];
  const growth = (field: 'errorPercent' | 'pages'): string =>
    pairs
      .map(([small, big]) => `${big.query} ${formatNumber(small[field])} → ${formatNumber(big[field])}`)
      .join(', ');
  return [
    {
      source: 'Figure 14',
      says: 'More data in the Δ-tree makes the error worse.',
      criterion: "At level 1, each query size has a larger error than in Figure 13's smaller tree.",
      measured: `error in %: ${growth('errorPercent')}`,
      holds: pairs.every(([small, big]) => big.errorPercent > small.errorPercent),
    },
    {
      source: 'Figure 14',
      says: 'More data in the Δ-tree makes queries perform better.',
      criterion: "At level 1, each query size takes fewer pages than in Figure 13's smaller tree.",
      measured: `pages: ${growth('pages')}`,
      holds: pairs.every(([small, big]) => big.pages < small.pages),
    },
  ];
}

function resizingClaims(rows: readonly JudgedRow[]): Claim[] {
  if (rows.length === 0) return [];
  const gains = rows.map((row) => row.plainErrorPercent / row.errorPercent);
  const centroidGains = rows.map((row) => row.errorPercent / row.centroidErrorPercent);
  return [
    {
      source: '§5',
      says: 'Resizing by the mean position gives a closer estimate.',
      criterion: `At level 1 on ${rows[0].query} queries, the resized error is the smaller for every d and distribution.`,
      measured: `the plain error is ${span(gains)} times the resized one`,
      holds: gains.every((gain) => gain > 1),
    },
    {
      source: 'Ours',
      says: "Centroid resizing is no worse than the paper's, on the same pages.",
      criterion: `At level 1 on ${rows[0].query} queries, its error is no larger for any d and distribution.`,
      measured: `the paper's error is ${span(centroidGains)} times ours`,
      holds: centroidGains.every((gain) => gain >= 1),
    },
  ];
}

/** These are about the paper's own setting. */
function accuracyClaims(large: readonly JudgedRow[]): Claim[] {
  const uniform = one(large, { distribution: 'uniform', d: 4 });
  const zipf = matching(large, { distribution: 'Zipf' }).filter(({ d }) => d in CENTROID_ERRORS);
  const errors = (field: 'errorPercent' | 'centroidErrorPercent'): string =>
    zipf.map((row) => `${formatNumber(row[field])}%`).join(', ');
  const setting = `with ${formatNumber(uniform.updates)} updates and large queries`;
  return [
    {
      source: 'Ours',
      says: `Level 1 is within 1% on uniform data, d = 4, ${setting}.`,
      criterion: 'The mean error plus two standard errors is under 1%.',
      measured: `${formatNumber(uniform.errorPercent)}%, standard error ${uniform.standardError.toFixed(3)}, over ${formatNumber(uniform.queriesInMean)} queries`,
      holds: uniform.errorPercent + 2 * uniform.standardError < 1,
    },
    {
      source: 'Ours',
      says: `Centroid resizing keeps level 1 close on Zipf data, ${setting}.`,
      criterion: 'The mean error is under 4%, 6% and 8% for d = 3, 4 and 5.',
      measured: `${errors('centroidErrorPercent')}, where the paper's resizing has ${errors('errorPercent')}`,
      holds: zipf.every((row) => row.centroidErrorPercent < CENTROID_ERRORS[row.d]),
    },
  ];
}

function safetyClaims({ builds, hybrid }: QueryData, { queries }: Scale): Claim[] {
  const outside = sum(hybrid.map(({ outsideBounds }) => outsideBounds));
  const { bytes, peakResidentMiB } = last(builds);
  return [
    {
      source: 'Ours',
      says: "An estimate's low and high hold the exact answer.",
      criterion: 'No exact answer lies outside them.',
      measured: `${outside} of ${formatNumber(hybrid.length * queries)} outside`,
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
