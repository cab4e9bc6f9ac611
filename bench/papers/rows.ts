import { type BarSeries, formatNumber, type LineSeries } from '../support/chart-spec.js';

/** The rows that have all of `wanted`'s fields. */
export function matching<R>(rows: readonly R[], wanted: Partial<R>): R[] {
  const fields = Object.keys(wanted) as (keyof R)[];
  return rows.filter((row) => fields.every((field) => row[field] === wanted[field]));
}

/** `matching`, but it throws on none, so that no claim holds of nothing. */
export function where<R>(rows: readonly R[], wanted: Partial<R>): R[] {
  const found = matching(rows, wanted);
  if (found.length === 0) throw new Error(`Nothing was measured for ${JSON.stringify(wanted)}.`);
  return found;
}

export function one<R>(rows: readonly R[], wanted: Partial<R>): R {
  return where(rows, wanted)[0];
}

export function last<T>(items: readonly T[]): T {
  return items[items.length - 1];
}

export function distinct<T>(items: readonly T[]): T[] {
  return [...new Set(items)];
}

/** Each value once, from the least up. */
export function ascending(values: readonly number[]): number[] {
  return distinct(values).sort((a, b) => a - b);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function standardError(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

export function leastBy<R>(rows: readonly R[], value: (row: R) => number): R {
  return rows.reduce((best, row) => (value(row) < value(best) ? row : best));
}

/** The difference of each value from the one before it. */
export function steps(values: readonly number[]): number[] {
  return values.slice(1).map((value, at) => value - values[at]);
}

/** "3 to 12", for a claim's measured value. */
export function span(values: readonly number[], unit = ''): string {
  const ends = [Math.min(...values), Math.max(...values)].map((value) => formatNumber(value) + unit);
  return distinct(ends).join(' to ');
}

/** A line for each name that `series` gives the rows. */
export function linesOf<R>(
  rows: readonly R[],
  series: (row: R) => string,
  point: (row: R) => [number, number],
  style?: (row: R) => { colour?: number; dashed?: boolean },
): LineSeries[] {
  return distinct(rows.map(series)).map((name) => {
    const own = rows.filter((row) => series(row) === name);
    return { name, points: own.map(point), ...style?.(own[0]) };
  });
}

/** A bar for each row. */
export function barsOf<R>(
  rows: readonly R[],
  category: (row: R) => string,
  series: (row: R) => string,
  value: (row: R) => number,
): { categories: string[]; bars: BarSeries[] } {
  const categories = distinct(rows.map(category));
  const bars = distinct(rows.map(series)).map((name) => ({
    name,
    values: categories.map((wanted) => {
      const row = rows.find((candidate) => series(candidate) === name && category(candidate) === wanted);
      return row && value(row);
    }),
  }));
  return { categories, bars };
}
