/** Our time beside a peer's, in microseconds. The target is the least that the peer's over ours may be. */
export interface Comparison {
  readonly work: string;
  readonly ours: number;
  readonly peer: string;
  readonly theirs: number;
  readonly target: number;
}

/** One point of a series, such as a query's time at some number of rows. */
export interface Reading {
  readonly series: string;
  readonly at: string | number;
  readonly value: number;
  readonly unit: 'µs' | 'bytes';
}

export type Result = Comparison | Reading;

/** Compares with the fastest of `peers`. */
export function compare(
  work: string,
  ours: number,
  peers: Record<string, number>,
  target: number,
): Comparison {
  const [[peer, theirs]] = Object.entries(peers).sort(([, a], [, b]) => a - b);
  return { work, ours, peer, theirs, target };
}

function threeDigits(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

function showTime(microseconds: number): string {
  const power = microseconds < 1 ? -1 : Math.min(2, Math.floor(Math.log10(microseconds) / 3));
  return `${threeDigits(microseconds / 1000 ** power)} ${['ns', 'µs', 'ms', 's'][power + 1]}`;
}

export function showRatio(ratio: number): string {
  return ratio >= 1 ? `${threeDigits(ratio)}× as fast` : `${threeDigits(1 / ratio)}× as slow`;
}

export function comparisons(results: readonly Result[]): Comparison[] {
  return results.filter((result) => 'work' in result);
}

export function readings(results: readonly Result[]): Reading[] {
  return results.filter((result) => 'series' in result);
}

function table(rows: readonly (readonly string[])[]): string {
  const lines = [rows[0], rows[0].map(() => '---'), ...rows.slice(1)];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

/** The results as Markdown: one table of comparisons, and one for each series. */
export function tables(results: readonly Result[]): string {
  const compared = comparisons(results).map(({ work, ours, peer, theirs, target }) => [
    work,
    showTime(ours),
    `${peer}, ${showTime(theirs)}`,
    showRatio(theirs / ours),
    `${target < 1 ? 'at most ' : ''}${showRatio(target)}`,
    theirs / ours >= target ? 'yes' : '**no**',
  ]);
  const series = [...new Set(readings(results).map((reading) => reading.series))].map((name) => {
    const points = readings(results).filter((reading) => reading.series === name);
    return table([
      [name, ...points.map(({ at }) => at.toLocaleString('en-US'))],
      [
        '',
        ...points.map(({ value, unit }) =>
          unit === 'µs' ? showTime(value) : `${threeDigits(value / 1e6)} MB`,
        ),
      ],
    ]);
  });
  const header = ['work', 'deltacube', 'fastest peer', 'ratio', 'target', 'met'];
  return [...(compared.length > 0 ? [table([header, ...compared])] : []), ...series].join('\n');
}
