import { MISSING } from '../../cells/box.js';
import { checkFields } from '../../schema/check.js';
import { BinnedDimension } from '../../schema/dimension.js';
import type { Group } from '../../schema/types.js';
import { CubeError, show } from '../../util/errors.js';
import type { RollingPoint } from '../results.js';
import { HeapGuard } from './heap-guard.js';
import type { Queries } from './queries.js';

/** At most so many bytes of heap go to one field of a result, and to one character of a key. */
const FIELD_BYTES = 64;
const CHARACTER_BYTES = 2;

const heap = new HeapGuard();

export function groupBy(queries: Queries, by: unknown, where: unknown): Group[] {
  const { codec } = queries;
  const { measures, countColumn } = codec;
  if (!Array.isArray(by))
    throw new CubeError('INVALID_FILTER', `groupBy takes a list of dimensions, not ${show(by)}.`);
  const dimensions = [...new Set(by)].map((name) => codec.dimension(name));
  const groups = queries.group(dimensions, where);
  const cells = groups.sorted();
  const { points, values, columns } = groups.table;
  const [newKey, newTotals] = [recordMaker(dimensions), recordMaker(measures)];
  const groupBytes = FIELD_BYTES * (4 + dimensions.length + 2 * measures.length);
  const result = newResult<Group>(cells.length);
  for (let next = 0; next < cells.length; next++) {
    const cell = cells[next];
    const at = cell * columns;
    const count = values[at + countColumn];
    const [key, sum, average] = [newKey(), newTotals(), newTotals()];
    for (let place = 0; place < dimensions.length; place++) {
      const { name, axis } = dimensions[place];
      const value = codec.key(axis, points[cell * dimensions.length + place]);
      if (typeof value === 'string') heap.reserve(CHARACTER_BYTES * value.length);
      key[name] = value;
    }
    heap.reserve(groupBytes);
    for (let column = 0; column < measures.length; column++) {
      const measure = measures[column];
      const units = values[at + column];
      sum[measure.name] = units / measure.scale;
      average[measure.name] = measure.average(units, count - values[at + codec.missingColumn(column)]);
    }
    result[next] = { key, count, sum, average } as Group;
  }
  groups.clear();
  return result;
}

/** An array that grew would for a moment need room for itself and its larger copy. */
function newResult<Item>(length: number): Item[] {
  heap.start();
  heap.reserve(8 * length);
  return new Array(length);
}

/** Makes objects to which some fields can be assigned. A name such as "__proto__" must be an own field first. */
function recordMaker(fields: readonly { readonly name: string }[]): () => Record<string, unknown> {
  if (!fields.some(({ name }) => name in Object.prototype)) return emptyRecord;
  const template = Object.fromEntries(fields.map(({ name }) => [name, null]));
  return () => ({ ...template });
}

function emptyRecord(): Record<string, unknown> {
  return {};
}

/** As SQL's `RANGE window - 1 PRECEDING` over the filtered rows: a point for each bin that holds some. */
export function rolling(queries: Queries, name: string, options: unknown, where: unknown): RollingPoint[] {
  const { codec } = queries;
  const column = codec.measureIndex(name);
  checkFields(options, ['along', 'window'], 'the options', 'INVALID_FILTER');
  const { window } = options;
  const along = codec.dimension(options.along as string);
  if (!(along instanceof BinnedDimension)) {
    throw new CubeError(
      'INVALID_FILTER',
      `${show(along.name)} is a category. Roll along a date or a number.`,
    );
  }
  if (typeof window !== 'number' || !Number.isInteger(window) || window < 1) {
    throw new CubeError(
      'INVALID_FILTER',
      `window must be a whole number of bins from 1 up, not ${show(window)}.`,
    );
  }
  const groups = queries.group([along], where);
  const { table } = groups;
  const measure = codec.measures[column];
  const bins = groups.sorted();
  const result = newResult<RollingPoint>(
    bins.length - Number(table.points[bins[bins.length - 1]] === MISSING),
  );
  let [oldest, units, values] = [0, 0, 0];
  const count = (cell: number, sign: number): void => {
    const at = cell * table.columns;
    units += sign * table.values[at + column];
    values += sign * (table.values[at + codec.countColumn] - table.values[at + codec.missingColumn(column)]);
  };
  for (let next = 0; next < result.length; next++) {
    const cell = bins[next];
    heap.reserve(4 * FIELD_BYTES);
    count(cell, 1);
    while (table.points[bins[oldest]] <= table.points[cell] - window) count(bins[oldest++], -1);
    const key = codec.key(along.axis, table.points[cell]) as string | number;
    result[next] = { key, sum: units / measure.scale, average: measure.average(units, values) };
  }
  groups.clear();
  return result;
}
