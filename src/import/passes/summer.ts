import { ALL, MISSING } from '../../box.js';
import { CellTable } from '../../cell-table.js';
import { Codec } from '../../schema/codec.js';
import {
  type Batch,
  type Column,
  countValues,
  type Flaw,
  type FlawCount,
  findColumn,
  lineOf,
} from '../batch.js';
import type { Plan, Source } from '../plan/plan.js';
import { countReader, dimensionReader, measureReader, type ValueReader } from './value-readers.js';

/** A batch, summed. A category's coordinate is an index into its own `labels`. */
export interface Cells {
  readonly size: number;
  readonly points: Int32Array;
  readonly values: Float64Array;
  /** By axis, for categories. */
  readonly labels: (string[] | undefined)[];
  /** The rows that could not be read, which are left out. */
  readonly bad: FlawCount;
  /** By measure, how many values were rounded. */
  readonly rounded: number[];
}

/** One column, with each distinct value read once. Row `i` holds `table[codes[i]]`. */
interface Lookup {
  readonly column: Column;
  readonly codes: Int32Array;
  readonly table: Float64Array;
  readonly read: ValueReader;
}

/** Marks in a lookup's table. No coordinate or amount is infinite. */
const BAD = Number.NaN;
const ABSENT = Number.POSITIVE_INFINITY;

/** Sums batches into cells by a plan. */
export class Summer {
  readonly #plan: Plan;
  readonly #codec: Codec;
  readonly #table: CellTable;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#codec = new Codec(plan.schema);
    this.#table = new CellTable(this.#codec.shape);
  }

  sum(batch: Batch, toLabel: (text: string) => string): Cells {
    const { schema, dimensions, measures, count } = this.#plan;
    const codec = this.#codec;
    const table = this.#table;
    table.clear();
    for (const category of codec.categories) category.truncate(0);
    const counting = (source?: Source): Lookup | undefined =>
      source && lookUp(batch, source, ABSENT, (column) => countReader(source, column));
    const rounded = measures.map(() => 0);
    const lookups = {
      axes: dimensions.map((source, axis) =>
        lookUp(batch, source, MISSING, (column) =>
          dimensionReader(codec.dimensions[axis], schema.dimensions[axis], source, column, toLabel),
        ),
      ),
      amounts: measures.map((source, at) =>
        lookUp(batch, source, ABSENT, (column, rowsOfValue) =>
          measureReader(schema.measures[at], source, column, () => {
            rounded[at] += rowsOfValue();
          }),
        ),
      ),
      valueCounts: measures.map(({ valueCount }) => counting(valueCount)),
      count: counting(count),
    };
    const bad = sumRows(batch, lookups, table);
    const labels: Cells['labels'] = [];
    for (const category of codec.categories) labels[category.axis] = [...category.labels];
    const { size } = table;
    const points = table.points.slice(0, size * table.dimensions);
    return { size, points, values: table.values.slice(0, size * table.columns), labels, bad, rounded };
  }
}

/** `rowsOfValue` tells a reader how many rows hold the value that it is reading. */
function lookUp(
  batch: Batch,
  { column: name }: Source,
  missing: number,
  createReader: (column: Column, rowsOfValue: () => number) => ValueReader,
): Lookup {
  const column = findColumn(batch.columns, name) ?? {
    name,
    type: 'any',
    values: [null],
    codes: new Int32Array(batch.rows),
  };
  const { values, codes } = column;
  let code = 0;
  let counts: Int32Array | undefined;
  const read = createReader(column, () => {
    counts ??= countValues(column, batch.rows);
    return counts[code];
  });
  const table = new Float64Array(values.length);
  for (; code < values.length; code++) {
    const value = values[code];
    const result = value === null ? null : read(value);
    table[code] = typeof result === 'function' ? BAD : (result ?? missing);
  }
  return { column, codes, table, read };
}

interface Lookups {
  readonly axes: readonly Lookup[];
  readonly amounts: readonly Lookup[];
  readonly valueCounts: readonly (Lookup | undefined)[];
  readonly count: Lookup | undefined;
}

function sumRows(batch: Batch, lookups: Lookups, table: CellTable): FlawCount {
  const { axes, amounts, valueCounts, count } = lookups;
  const point = new Int32Array(table.dimensions);
  const values = new Float64Array(table.columns);
  const measures = amounts.length;
  const bad: FlawCount = { count: 0 };
  for (let row = 0; row < batch.rows; row++) {
    const rows = count ? count.table[count.codes[row]] : 1;
    let sound = rows < ABSENT;
    for (let axis = 0; axis < axes.length; axis++) {
      const coordinate = axes[axis].table[axes[axis].codes[row]];
      sound &&= coordinate > ALL;
      point[axis] = coordinate;
    }
    for (let at = 0; at < measures; at++) {
      const units = amounts[at].table[amounts[at].codes[row]];
      const counted = valueCounts[at];
      const present = counted ? counted.table[counted.codes[row]] : units === ABSENT ? 0 : rows;
      sound &&= present === 0 ? units === ABSENT || units === 0 : present <= rows && units < ABSENT;
      values[at] = present === 0 ? 0 : units;
      values[measures + 1 + at] = rows - present;
    }
    values[measures] = rows;
    if (sound && rows > 0) table.add(point, values);
    else if (!sound && bad.count++ === 0) bad.first = flawOf(batch, lookups, row);
  }
  return bad;
}

function flawOf(batch: Batch, { axes, amounts, valueCounts, count }: Lookups, row: number): Flaw {
  const line = lineOf(batch, row);
  const counts = [count, ...valueCounts].filter((lookup) => lookup !== undefined);
  for (const { column, codes, read } of [...axes, ...amounts, ...counts]) {
    const value = column.values[codes[row]];
    const result = value === null ? null : read(value);
    if (typeof result === 'function') return { line, column: column.name, ...result() };
  }
  const empty = counts.find(({ table, codes }) => table[codes[row]] === ABSENT);
  const problem = empty
    ? 'the count is missing.'
    : 'the counts and sums disagree: a sum needs values, and there cannot be more values than rows.';
  return { line, column: (empty ?? counts[0]).column.name, problem };
}
