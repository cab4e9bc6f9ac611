import { checkFields } from '../../schema/check.js';
import type { Codec } from '../../schema/codec.js';
import { suggest } from '../../schema/names.js';
import { CubeError, show } from '../../util/errors.js';
import type { GroupTable, Level } from './group-table.js';

const OPTIONS = ['orderBy', 'descending', 'limit'];

/** A figure of one group of a table, or NaN for null. */
type Figure = (groups: GroupTable, cell: number) => number;

/** The order and the length that a caller wants of a result. */
export interface GroupOrder {
  /** Undefined to order by the whole key. */
  readonly figure: Figure | undefined;
  readonly descending: boolean;
  readonly limit: number;
}

export function readOrder(codec: Codec, by: readonly Level[], options: unknown): GroupOrder {
  checkFields(options, OPTIONS, 'the options', 'INVALID_FILTER');
  const { orderBy, descending = false, limit = Number.POSITIVE_INFINITY } = options;
  if (typeof descending !== 'boolean')
    throw refusal(`descending must be true or false, not ${show(descending)}.`);
  if (typeof limit !== 'number' || limit < 0 || Math.floor(limit) !== limit)
    throw refusal(`limit must be a whole number from 0 up, not ${show(limit)}.`);
  return { figure: orderBy === undefined ? undefined : figureOf(codec, by, orderBy), descending, limit };
}

function figureOf(codec: Codec, by: readonly Level[], column: unknown): Figure {
  if (column === 'count') return (groups, cell) => groups.count(cell);
  for (const [at, { name }] of codec.measures.entries()) {
    if (column === `sum(${name})`) return (groups, cell) => groups.units(cell, at);
    if (column === `average(${name})`) return (groups, cell) => groups.average(cell, at) ?? Number.NaN;
  }
  const place = by.findIndex(({ name }) => name === column);
  if (place >= 0) return (groups, cell) => groups.rank(cell, place);
  const columns = [
    'count',
    ...codec.measures.flatMap(({ name }) => [`sum(${name})`, `average(${name})`]),
    ...by.map(({ name }) => name),
  ];
  const hint = codec.measures.some(({ name }) => name === column) ? `sum(${column})` : column;
  throw refusal(`orderBy is ${show(column)}, which is not a column of the result. ${suggest(hint, columns)}`);
}

function refusal(problem: string): CubeError {
  return new CubeError('INVALID_FILTER', `The option ${problem}`);
}
