/** Our time beside a peer's, in microseconds. */
export interface Comparison {
  readonly work: string;
  readonly ours: number;
  readonly peer: string;
  readonly theirs: number;
}

/** One point of a series, such as a query's time at some number of rows. */
export interface Reading {
  readonly series: string;
  readonly at: string | number;
  readonly value: number;
  readonly unit: 'µs' | 'bytes' | 'share';
}

/** Our bytes on disk beside DuckDB's checkpointed file. */
export interface Size {
  readonly cube: string;
  readonly ours: number;
  readonly theirs: number;
}

export type Result = Comparison | Reading | Size;

export function compareBytes(cube: string, ours: number, theirs: number): Size {
  return { cube, ours, theirs };
}

/** Compares with the fastest of `peers`. */
export function compare(work: string, ours: number, peers: Record<string, number>): Comparison {
  const [[peer, theirs]] = Object.entries(peers).sort(([, a], [, b]) => a - b);
  return { work, ours, peer, theirs };
}

function threeDigits(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

function showTime(microseconds: number): string {
  const power = microseconds < 1 ? -1 : Math.min(2, Math.floor(Math.log10(microseconds) / 3));
  return `${threeDigits(microseconds / 1000 ** power)} ${['ns', 'µs', 'ms', 's'][power + 1]}`;
}

const SHOW = {
  µs: showTime,
  bytes: (bytes: number): string => `${threeDigits(bytes / 1e6)} MB`,
  share: (share: number): string => `${threeDigits(100 * share)}%`,
};

export function showRatio(ratio: number): string {
  return ratio >= 1 ? `${threeDigits(ratio)}× as fast` : `${threeDigits(1 / ratio)}× as slow`;
}

export function comparisons(results: readonly Result[]): Comparison[] {
  return results.filter((result) => 'work' in result);
}

export function sizes(results: readonly Result[]): Size[] {
  return results.filter((result) => 'cube' in result);
}

export function readings(results: readonly Result[]): Reading[] {
  return results.filter((result) => 'series' in result);
}

function table(rows: readonly (readonly string[])[]): string {
  const lines = [rows[0], rows[0].map(() => '---'), ...rows.slice(1)];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

/** The results as Markdown: one table of times, one of sizes, and one for each series. */
export function tables(results: readonly Result[]): string {
  const compared = comparisons(results).map(({ work, ours, peer, theirs }) => [
    work,
    showTime(ours),
    `${peer}, ${showTime(theirs)}`,
    showRatio(theirs / ours),
  ]);
  const series = [...new Set(readings(results).map((reading) => reading.series))].map((name) => {
    const points = readings(results).filter((reading) => reading.series === name);
    return table([
      [name, ...points.map(({ at }) => at.toLocaleString('en-US'))],
      ['', ...points.map(({ value, unit }) => SHOW[unit](value))],
    ]);
  });
  const sized = sizes(results).map(({ cube, ours, theirs }) => [
    cube,
    SHOW.bytes(ours),
    SHOW.bytes(theirs),
    `${threeDigits(ours / theirs)}×`,
  ]);
  const headed = [
    [['work', 'deltacube', 'fastest peer', 'ratio'], ...compared],
    [['bytes on disk', 'deltacube', 'DuckDB', 'ratio'], ...sized],
  ];
  return [...headed.filter((rows) => rows.length > 1).map(table), ...series].join('\n');
}
