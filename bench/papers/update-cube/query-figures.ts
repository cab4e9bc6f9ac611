import { formatNumber, type LineChart } from '../../support/chart-spec.js';
import { COSTS } from '../cost.js';
import type { Figure } from '../experiment.js';
import { last, linesOf, where } from '../rows.js';
import type { Scale } from '../scales.js';
import type { ExactRow, HybridRow, QueryData } from './query-rows.js';
import { DISTRIBUTIONS, QUERY_SIZES } from './workload.js';

const LEVEL = { label: 'level at which the search stops (0 is exact)' };
const byQuery = ({ query }: ExactRow): string => query;
const byDimensions = ({ d }: ExactRow): string => `d = ${d}`;

export function queryFigures({ builds, exact, hybrid }: QueryData, scale: Scale): Figure[] {
  const [fewest, most] = [scale.updates[0], last(scale.updates)];
  const means = `Means of ${formatNumber(scale.queries)} queries, PC and Δ-tree together.`;
  const byLevel = (number: number, setting: string, wanted: Partial<HybridRow>): Figure => {
    const rows = where(hybrid, wanted);
    return {
      name: `update-cube-figure-${number}`,
      title: `Figure ${number}: cost and error by level, ${setting}`,
      caption: `${means} The error is in percent of the Δ-tree's part of the answer.`,
      rows,
      charts: hybridCharts(rows, wanted.d ? byQuery : byDimensions),
    };
  };
  const [fewer, more] = [fewest, most].map((updates) => `${formatNumber(updates)} updates`);
  const large = where(hybrid, { updates: most, query: 'large' });
  return [
    {
      name: 'update-cube-builds',
      title: 'The prefix-sum cubes',
      caption:
        'Each is written to disk in full. The peak is that of the whole process up to the end of that build.',
      rows: builds,
    },
    {
      name: 'update-cube-figure-10',
      title: 'Figure 10: exact queries by their size, d = 3',
      caption: `${means} Large, medium and small queries cover 10%, 5% and 1% of the cube.`,
      rows: where(exact, { d: 3 }),
      charts: exactCharts(where(exact, { d: 3 }), byQuery, ({ query }) => QUERY_SIZES.indexOf(query)),
    },
    {
      name: 'update-cube-figure-11',
      title: 'Figure 11: exact medium queries by dimensions',
      caption: `${means} The paper shows uniform data for d = 3 to 5. The CSV has all three query sizes.`,
      rows: exact,
      charts: exactCharts(where(exact, { query: 'medium' }), byDimensions, ({ d }) => d - 2),
    },
    byLevel(13, `uniform, d = 4, ${fewer}`, { distribution: 'uniform', d: 4, updates: fewest }),
    byLevel(14, `uniform, d = 4, ${more}`, { distribution: 'uniform', d: 4, updates: most }),
    byLevel(15, `uniform, large queries, ${more}`, {
      distribution: 'uniform',
      query: 'large',
      updates: most,
    }),
    byLevel(16, `Zipf, large queries, ${more}`, { distribution: 'Zipf', query: 'large', updates: most }),
    {
      name: 'update-cube-resizing',
      title: 'Beyond the paper: resized against plain estimates',
      caption: `Large queries, ${more}. Both estimates read the same pages; resizing also uses each entry's mean position.`,
      rows: large,
      charts: DISTRIBUTIONS.map((distribution) => resizingChart(where(large, { distribution }))),
    },
  ];
}

function exactCharts(
  rows: readonly ExactRow[],
  series: (row: ExactRow) => string,
  colour: (row: ExactRow) => number,
): LineChart[] {
  const sorted = DISTRIBUTIONS.flatMap((distribution) => where(rows, { distribution }));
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
    lines: linesOf(rows, series, (row) => [row.level, row[field]]),
  });
  const [pages, ...others] = COSTS.map(({ field, title, unit }) => chart(title, `${unit} per query`, field));
  return [pages, chart('Error', 'mean error, %', 'errorPercent'), ...others];
}

function resizingChart(rows: readonly HybridRow[]): LineChart {
  const lines = (kind: string, field: 'errorPercent' | 'plainErrorPercent'): LineChart['lines'] =>
    linesOf(
      rows,
      (row) => `${byDimensions(row)}, ${kind}`,
      (row) => [row.level, row[field]],
      ({ d }) => ({ colour: d - 2, dashed: kind === 'plain' }),
    );
  return {
    title: `Error on ${rows[0].distribution} data`,
    x: LEVEL,
    y: { label: 'mean error, %', log: true },
    lines: [...lines('resized', 'errorPercent'), ...lines('plain', 'plainErrorPercent')],
  };
}
