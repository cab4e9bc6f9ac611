import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import { COSTS } from '../cost.js';
import type { Figure } from '../experiment.js';
import { distinct, last, linesOf, where } from '../rows.js';
import type { Scale } from '../scales.js';
import type { ExactRow, HybridRow, QueryData } from './query-rows.js';
import { describeDistribution, dimensionsFor, dimensionsOf, percentOf } from './setting.js';

type ErrorField = 'errorPercent' | 'plainErrorPercent' | 'centroidErrorPercent';

const LEVEL = { label: 'level at which the search stops (0 is exact)' };
const byQuery = ({ query }: ExactRow): string => query;
const byDimensions = ({ d }: ExactRow): string => `d = ${d}`;

export function queryFigures(data: QueryData, scale: Scale): Figure[] {
  const means = `Means of ${formatNumber(scale.queries)} queries, PC and Δ-tree together.`;
  return [
    {
      name: 'update-cube-builds',
      title: 'The prefix-sum cubes',
      caption:
        'Each is written to disk in full. The peak is that of the whole process up to the end of that build.',
      rows: data.builds,
    },
    ...exactFigures(data, scale, means),
    ...hybridFigures(data, scale, means),
    ...resizingFigures(data, scale),
  ];
}

function exactFigures({ exact }: QueryData, scale: Scale, means: string): Figure[] {
  const d = dimensionsFor(scale, 3);
  const names = scale.querySizes.map(({ name }) => name);
  const medium = names[names.length >> 1];
  return [
    {
      name: 'update-cube-figure-10',
      title: `Figure 10: exact queries by their size, d = ${d}`,
      caption: `${means} From the largest to the smallest, the queries cover ${scale.querySizes.map(percentOf).join(', ')} of the cube.`,
      rows: where(exact, { d }),
      charts: exactCharts(where(exact, { d }), byQuery, ({ query }) => names.indexOf(query)),
    },
    {
      name: 'update-cube-figure-11',
      title: `Figure 11: exact ${medium} queries by dimensions`,
      caption: `${means} The paper shows uniform data for d = 3 to 5. The CSV has every query size.`,
      rows: exact,
      charts: exactCharts(where(exact, { query: medium }), byDimensions, (row) =>
        dimensionsOf(scale).indexOf(row.d),
      ),
    },
  ];
}

function hybridFigures({ hybrid }: QueryData, scale: Scale, means: string): Figure[] {
  const byLevel = (
    number: number,
    wanted: Pick<HybridRow, 'distribution' | 'updates'> & Partial<HybridRow>,
  ): Figure => {
    const rows = where(hybrid, wanted);
    const fixed = wanted.d ? `d = ${wanted.d}` : `${wanted.query} queries`;
    const setting = `${describeDistribution(wanted.distribution)}, ${fixed}, ${formatNumber(wanted.updates)} updates`;
    return {
      name: `update-cube-figure-${number}`,
      title: `Figure ${number}: cost and error by level, ${setting}`,
      caption: `${means} The error is in percent of the Δ-tree's part of the answer.`,
      rows,
      charts: hybridCharts(rows, wanted.d ? byQuery : byDimensions),
    };
  };
  const cube = { distribution: scale.distributions[0], d: dimensionsFor(scale, 4) };
  const [updates, query] = [last(scale.updates), scale.querySizes[0].name];
  return [
    byLevel(13, { ...cube, updates: scale.updates[0] }),
    byLevel(14, { ...cube, updates }),
    ...scale.distributions.map((distribution) =>
      byLevel(distribution === 'Zipf' ? 16 : 15, { distribution, query, updates }),
    ),
  ];
}

function resizingFigures({ hybrid }: QueryData, scale: Scale): Figure[] {
  const [updates, query] = [last(scale.updates), scale.querySizes[0].name];
  const rows = where(hybrid, { updates, query });
  const setting = `${formatNumber(updates)} updates, ${query} queries. Both estimates read the same pages`;
  const charts = (series: Record<string, ErrorField>): LineChart[] =>
    scale.distributions.map((distribution) => resizingChart(where(rows, { distribution }), series));
  return [
    {
      name: 'update-cube-resizing',
      title: 'Beyond the paper: resized against plain estimates',
      caption: `${setting}; resizing also uses each entry's mean position.`,
      rows,
      charts: charts({ resized: 'errorPercent', plain: 'plainErrorPercent' }),
    },
    {
      name: 'update-cube-centroid',
      title: "Beyond the paper: our centroid resizing against the paper's",
      caption: `${setting}. The paper puts half of an entry's mass below its mean position; ours puts as much there as keeps that mean.`,
      rows,
      charts: charts({ 'centroid (ours)': 'centroidErrorPercent', "the paper's": 'errorPercent' }),
    },
  ];
}

function exactCharts(
  rows: readonly ExactRow[],
  series: (row: ExactRow) => string,
  colour: (row: ExactRow) => number,
): LineChart[] {
  const sorted = distinct(rows.map((row) => row.distribution)).flatMap((distribution) =>
    where(rows, { distribution }),
  );
  return COSTS.map(({ field, title, unit }) => ({
    title,
    x: { label: 'updates in the Δ-tree' },
    y: { label: `${unit} per query` },
    lines: linesOf(
      sorted,
      (row) => `${series(row)}, ${row.distribution}`,
      (row) => [row.updates, row[field]],
      (row) => ({ colour: colour(row), dashed: row.distribution === 'Zipf' }),
    ),
  }));
}

function hybridCharts(rows: readonly HybridRow[], series: (row: HybridRow) => string): LineChart[] {
  const chart = (
    title: string,
    label: string,
    field: 'errorPercent' | 'pages' | 'reads' | 'timeMs',
  ): LineChart => ({
    title,
    x: LEVEL,
    y: { label },
    lines: linesOf(rows, series, (row) => [row.level, row[field] ?? Number.NaN]),
  });
  const [pages, ...others] = COSTS.map(({ field, title, unit }) => chart(title, `${unit} per query`, field));
  return [pages, chart('Error', 'mean error, %', 'errorPercent'), ...others];
}

/** The first of the `series` is drawn solid, and the second dashed. */
function resizingChart(rows: readonly HybridRow[], series: Record<string, ErrorField>): LineChart {
  const dimensions = distinct(rows.map(({ d }) => d));
  const lines = Object.entries(series).flatMap(([kind, field], at) =>
    linesOf(
      rows,
      (row) => `${byDimensions(row)}, ${kind}`,
      (row) => [row.level, row[field] ?? Number.NaN],
      ({ d }) => ({ colour: dimensions.indexOf(d), dashed: at > 0 }),
    ),
  );
  // A tree of one leaf has no error to put on a logarithmic axis.
  const log = lines.some(({ points }) => points.some(([, error]) => error > 0));
  return {
    title: `Error on ${rows[0].distribution} data`,
    x: LEVEL,
    y: { label: 'mean error, %', log },
    lines,
  };
}
