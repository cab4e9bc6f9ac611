import { MISSING } from '../../cells/box.js';
import { checkFields } from '../../schema/check.js';
import { BinnedDimension } from '../../schema/dimension.js';
import { RollUp } from '../../schema/roll-up.js';
import type { Group } from '../../schema/types.js';
import { CubeError, show } from '../../util/errors.js';
import type { RollingPoint } from '../results.js';
import { type GroupOrder, readOrder } from './group-order.js';
import type { GroupTable, Level } from './group-table.js';
import { HeapGuard } from './heap-guard.js';
import type { Queries } from './queries.js';
import { TopGroups } from './top-groups.js';

/** At most so many bytes of heap go to one field of a result, and to one character of a key. */
const FIELD_BYTES = 64;
const CHARACTER_BYTES = 2;
const NO_LIMIT = Number.POSITIVE_INFINITY;
const KEY_ORDER: GroupOrder = { figure: undefined, descending: false, limit: NO_LIMIT };

const heap = new HeapGuard();

export function groupBy(queries: Queries, by: unknown, where: unknown, options: unknown): Group[] {
  const { codec } = queries;
  if (!Array.isArray(by))
    throw new CubeError('INVALID_FILTER', `groupBy takes a list of dimensions, not ${show(by)}.`);
  const levels = [...new Set(by)].map((name) => codec.level(name));
  const order = options === undefined ? KEY_ORDER : readOrder(codec, levels, options);
  const groups = queries.group(levels, where, order.limit);
  try {
    const byKey = !order.figure && !order.descending && order.limit >= groups.table.size;
    return buildGroups(
      queries,
      levels,
      groups,
      byKey ? groups.sorted() : new TopGroups(groups, order).select(),
    );
  } finally {
    groups.clear();
  }
}

function buildGroups(
  { codec }: Queries,
  levels: readonly Level[],
  groups: GroupTable,
  cells: Int32Array,
): Group[] {
  const { measures } = codec;
  const [newKey, newTotals] = [recordMaker(levels), recordMaker(measures)];
  const groupBytes = FIELD_BYTES * (4 + levels.length + 2 * measures.length);
  const result = newResult<Group>(cells.length);
  for (let next = 0; next < cells.length; next++) {
    const cell = cells[next];
    const [key, sum, average] = [newKey(), newTotals(), newTotals()];
    let bytes = groupBytes;
    for (let level = 0; level < levels.length; level++) {
      const value = groups.key(cell, level);
      if (typeof value === 'string') bytes += CHARACTER_BYTES * value.length;
      key[levels[level].name] = value;
    }
    for (let column = 0; column < measures.length; column++) {
      const { name, scale } = measures[column];
      sum[name] = groups.units(cell, column) / scale;
      average[name] = groups.average(cell, column);
    }
    result[next] = { key, count: groups.count(cell), sum, average } as Group;
    heap.reserve(bytes);
  }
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

/** As SQL's `count(DISTINCT ...)` of a level's bins. */
export function distinct(queries: Queries, name: string, where: unknown): number {
  const groups = queries.group([queries.codec.level(name)], where, 0);
  let count = 0;
  for (let cell = 0; cell < groups.table.size; cell++)
    if (groups.count(cell) !== 0 && groups.bin(cell, 0) !== MISSING) count++;
  groups.clear();
  return count;
}

/** As SQL's `RANGE window - 1 PRECEDING` over the filtered rows: a point for each bin that holds some. */
export function rolling(queries: Queries, name: string, options: unknown, where: unknown): RollingPoint[] {
  const { codec } = queries;
  const column = codec.measureIndex(name);
  checkFields(options, ['along', 'window'], 'the options', 'INVALID_FILTER');
  const { window } = options;
  const along = codec.level(options.along as string);
  if (!(along instanceof BinnedDimension || along instanceof RollUp)) {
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
  const groups = queries.group([along], where, NO_LIMIT);
  try {
    return buildWindows(queries, groups, column, window);
  } finally {
    groups.clear();
  }
}

function buildWindows(
  { codec }: Queries,
  groups: GroupTable,
  column: number,
  window: number,
): RollingPoint[] {
  const measure = codec.measures[column];
  const cells = groups.sorted();
  const endsMissing = cells.length > 0 && groups.bin(cells[cells.length - 1], 0) === MISSING;
  const result = newResult<RollingPoint>(cells.length - Number(endsMissing));
  let [oldest, units, values] = [0, 0, 0];
  const count = (cell: number, sign: number): void => {
    units += sign * groups.units(cell, column);
    values += sign * groups.present(cell, column);
  };
  for (let next = 0; next < result.length; next++) {
    const cell = cells[next];
    count(cell, 1);
    while (groups.bin(cells[oldest], 0) <= groups.bin(cell, 0) - window) count(cells[oldest++], -1);
    const key = groups.key(cell, 0) as string | number;
    result[next] = { key, sum: units / measure.scale, average: measure.average(units, values) };
    heap.reserve(4 * FIELD_BYTES);
  }
  return result;
}
