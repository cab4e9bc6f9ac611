import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { chartSvg } from '../support/chart.js';
import type { Chart } from '../support/chart-spec.js';
import { describeMachine } from '../support/machine.js';
import { comparisons, type Result, readings, showRatio, sizes, tables } from './results.js';

const ROOT = new URL('../../', import.meta.url);
const GENERATED = /(?<=<!-- results -->\n)[\s\S]*(?=<!-- end of results -->)/;

/** Writes a whole run to `data`, and its tables and charts to the benchmarks' page. */
export function publish(results: readonly Result[]): void {
  const write = (path: string, text: string): void => writeFileSync(new URL(path, ROOT), text);
  for (const folder of ['data/benchmarks', 'docs/charts'])
    mkdirSync(new URL(folder, ROOT), { recursive: true });
  write(
    'data/benchmarks/peers.csv',
    csv(
      ['work', 'microseconds', 'peer', 'peer_microseconds'],
      comparisons(results).map(({ work, ours, peer, theirs }) => [work, ours, peer, theirs]),
    ),
  );
  write(
    'data/benchmarks/series.csv',
    csv(
      ['series', 'at', 'value', 'unit'],
      readings(results).map(({ series, at, value, unit }) => [series, at, value, unit]),
    ),
  );
  write(
    'data/benchmarks/sizes.csv',
    csv(
      ['cube', 'bytes', 'duckdb_bytes'],
      sizes(results).map(({ cube, ours, theirs }) => [cube, ours, theirs]),
    ),
  );
  write('docs/charts/speed.svg', chartSvg([speedChart(results)], { width: 880 }));
  write('docs/charts/growth.svg', chartSvg(growthCharts(results), { columns: 3 }));
  const page = readFileSync(new URL('docs/benchmarks.md', ROOT), 'utf8');
  const section = `\`npm run bench\` on ${describeMachine()}:\n\n${tables(results)}`;
  write(
    'docs/benchmarks.md',
    page.replace(GENERATED, () => section),
  );
}

function plain(text: string): string {
  return text.replaceAll('`', '');
}

function csv(header: readonly string[], rows: readonly (string | number)[][]): string {
  const cell = (value: string | number): string =>
    typeof value === 'string' ? `"${plain(value)}"` : String(Number(value.toPrecision(4)));
  return [header, ...rows.map((row) => row.map(cell))].map((cells) => `${cells.join()}\n`).join('');
}

function speedChart(results: readonly Result[]): Chart {
  const rows = comparisons(results).toSorted((a, b) => b.theirs / b.ours - a.theirs / a.ours);
  return {
    title: 'deltacube beside the fastest peer',
    x: { label: "the peer's time over ours", log: true },
    categories: rows.map(({ work, peer }) => `${plain(work)} (${peer})`),
    bars: [{ name: 'measured', values: rows.map(({ ours, theirs }) => theirs / ours) }],
    format: showRatio,
    origin: 1,
  };
}

function growthCharts(results: readonly Result[]): Chart[] {
  return ['rows', 'dimensions', 'pending updates'].map((cause) => {
    const points = readings(results)
      .filter(({ series }) => series === `\`grid.sum\` by ${cause}`)
      .map(({ at, value }) => [Number(at), value] as const);
    return {
      title: `grid.sum by ${cause}`,
      x: {
        label: cause,
        log: cause === 'rows',
        ticks: cause === 'pending updates' ? [0, 25_000, 50_000] : points.map(([at]) => at),
      },
      y: { label: 'microseconds' },
      lines: [{ name: 'deltacube', points }],
    };
  });
}
