import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { show } from '../../../src/util/errors.js';

/** An update from the user's file. It has a `delta` if the file has that column. */
export type FilePoint = { readonly point: number[]; readonly delta?: number };

/**
 * Reads a CSV file with a point on each line, and a column of whole numbers from 0 up for each axis.
 * A header is optional. If it names a column `delta`, that column holds the changes.
 */
export function readPoints(path: string): FilePoint[] {
  const lines = Papa.parse<string[]>(readFileSync(path, 'utf8'), { delimiter: ',' })
    .data.map((cells, at) => ({ cells: cells.map((cell) => cell.trim()), line: at + 1 }))
    .filter(({ cells }) => cells.length > 1 || cells[0] !== '');
  const first = lines[0]?.cells ?? [];
  const hasHeader = first.every((cell) => Number.isNaN(Number.parseFloat(cell)));
  const deltaAt = first.findIndex((cell) => cell.toLowerCase() === 'delta');
  const points = lines.slice(hasHeader ? 1 : 0).map(({ cells, line }) => {
    const refuse = (problem: string): Error => new Error(`Line ${line} of ${path} ${problem}.`);
    if (cells.length !== first.length) throw refuse(`has ${cells.length} columns, not ${first.length}`);
    const numbers = cells.map((cell, column) => {
      if ((column === deltaAt ? /^-?\d+$/ : /^\d+$/).test(cell)) return Number(cell);
      throw refuse(`has ${show(cell)}, which is not a whole number${column === deltaAt ? '' : ' from 0 up'}`);
    });
    return { point: numbers.filter((_, column) => column !== deltaAt), delta: numbers[deltaAt] };
  });
  if (points.length === 0 || points[0].point.length === 0) throw new Error(`${path} has no points.`);
  if (points.reduce((total, { delta = 0 }) => total + Math.abs(delta), 0) > Number.MAX_SAFE_INTEGER)
    throw new Error(`The deltas of ${path} add up to 2^53 or more, so their sums would not be exact.`);
  return points;
}

/** The sides of the smallest cube that holds the points. */
export function sidesAround(points: readonly FilePoint[]): number[] {
  return points[0].point.map(
    (_, axis) => 1 + points.reduce((most, { point }) => Math.max(most, point[axis]), 0),
  );
}
