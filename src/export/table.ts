import { setImmediate } from 'node:timers/promises';
import type { Codec } from '../schema/codec.js';
import { foldName } from '../schema/names.js';
import type { Schema } from '../schema/types.js';
import type { Connection } from '../store/connection.js';
import type { JobOptions } from '../util/progress.js';
import { type ExportNote, valueCountName } from './note.js';

/** A run of cells by column, in the order of `ExportTable.names`. Sums are in units. */
export type Block = (number | null)[][];

/**
 * A cube as a table with a row for each cell: its coordinates, its sums, its count of rows, and for
 * each measure the count of rows that have a value.
 */
export class ExportTable {
  readonly codec: Codec;
  readonly note: ExportNote;
  readonly names: readonly string[];
  cells = 0;
  rows = 0;
  readonly #connection: Connection;
  readonly #options: JobOptions;

  constructor(connection: Connection, options: JobOptions) {
    this.codec = connection.codec;
    const { schema } = this.codec;
    const fields = [...schema.dimensions, ...schema.measures].map(({ name }) => name);
    const taken = new Set(fields.map(foldName));
    let count = 'count';
    while (countNames(schema, count).some((name) => taken.has(foldName(name)))) count += '_';
    this.note = { schema, count };
    this.names = [...fields, ...countNames(schema, count)];
    this.#connection = connection;
    this.#options = options;
  }

  async *blocks(size: number): AsyncGenerator<Block> {
    const { codec } = this;
    const { countColumn } = codec;
    const cursor = this.#connection.cells();
    const { point, values } = cursor;
    for (let more = cursor.next(); more; ) {
      const block: Block = this.names.map(() => []);
      for (; more && block[0].length < size; more = cursor.next()) {
        const rows = values[countColumn];
        for (let axis = 0; axis < point.length; axis++) block[axis].push(point[axis]);
        block[point.length + countColumn].push(rows);
        for (let measure = 0; measure < countColumn; measure++) {
          const present = rows - values[codec.missingColumn(measure)];
          block[point.length + measure].push(present === 0 ? null : values[measure]);
          block[point.length + codec.missingColumn(measure)].push(present);
        }
        this.rows += rows;
        this.cells++;
      }
      yield block;
      this.#options.onProgress?.({ phase: 'write', done: this.cells });
      await setImmediate();
      this.#options.signal?.throwIfAborted();
    }
  }
}

function countNames({ measures }: Schema, count: string): string[] {
  return [count, ...measures.map(({ name }) => valueCountName(count, name))];
}
