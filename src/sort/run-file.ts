import type { CellCursor, CellShape } from '../cells/cells.js';
import { BufferPool } from '../pager/buffer-pool.js';
import type { FileHandle } from '../pager/file-system.js';
import { HEADER_WORDS } from '../pager/page.js';
import type { PageFile } from '../pager/page-file.js';
import { PageReader, PageWriter } from '../pager/page-stream.js';
import type { Scratch } from '../pager/scratch.js';

/** Scratch files are only ever streamed, so their pages are large. */
const RUN_PAGE_SIZE = 16_384;

/** What another thread needs to read a run file. */
export interface Runs extends CellShape {
  readonly path: string;
  /** The page at which each run ends. */
  readonly ends: readonly number[];
  readonly cells: number;
}

/** A scratch file of runs of cells. A page holds its number of cells, their values, then their points. */
export class RunFile {
  readonly #file: PageFile;
  readonly #shape: CellShape;
  readonly #perPage: number;
  readonly #ends: number[];
  #cells: number;

  /** Starts an empty file, or continues one that holds `ends`. */
  constructor(handle: FileHandle, { dimensions, columns, ends = [], cells = 0 }: CellShape & Partial<Runs>) {
    this.#file = new BufferPool({ pageSize: RUN_PAGE_SIZE, cacheBytes: 0 }).attach(
      handle,
      1,
      ends.at(-1) ?? 0,
    );
    this.#shape = { dimensions, columns };
    this.#perPage = Math.floor((RUN_PAGE_SIZE - 8 * HEADER_WORDS) / (8 * columns + 4 * dimensions));
    this.#ends = [...ends];
    this.#cells = cells;
  }

  static open(scratch: Scratch, runs: Runs): RunFile {
    return new RunFile(scratch.open(runs.path, 'read'), runs);
  }

  get runs(): Runs {
    return { ...this.#shape, path: this.#file.path, ends: this.#ends, cells: this.#cells };
  }

  /** Adds one run. Columns beyond the file's are left out. */
  append(cursor: CellCursor): void {
    const { dimensions, columns } = this.#shape;
    const { point, values } = cursor;
    const writer = new PageWriter(this.#file);
    const { f64, i32 } = writer.memory;
    for (let more = cursor.next(); more; ) {
      const page = writer.append();
      let valueAt = page + HEADER_WORDS;
      let pointAt = 2 * (valueAt + this.#perPage * columns);
      let count = 0;
      for (; more && count < this.#perPage; more = cursor.next(), count++) {
        for (let column = 0; column < columns; column++) f64[valueAt++] = values[column];
        for (let axis = 0; axis < dimensions; axis++) i32[pointAt++] = point[axis];
      }
      i32[2 * page + 1] = count;
      this.#cells += count;
    }
    writer.flush();
    this.#ends.push(this.#file.pages);
  }

  /** A cursor for each run. */
  cursors(): CellCursor[] {
    return this.#ends.map((end, run) => this.#cursor(this.#ends[run - 1] ?? 0, end));
  }

  /** One cursor through all the runs, one after another. */
  everything(): CellCursor {
    return this.#cursor(0, this.#file.pages);
  }

  #cursor(first: number, end: number): CellCursor {
    return new RunCursor(new PageReader(this.#file, first, end), this.#shape, this.#perPage);
  }
}

class RunCursor implements CellCursor {
  readonly point: Int32Array;
  readonly values: Float64Array;
  readonly #reader: PageReader;
  readonly #perPage: number;
  #valueAt = 0;
  #pointAt = 0;
  #left = 0;

  constructor(reader: PageReader, shape: CellShape, perPage: number) {
    this.point = new Int32Array(shape.dimensions);
    this.values = new Float64Array(shape.columns);
    this.#reader = reader;
    this.#perPage = perPage;
  }

  next(): boolean {
    const { point, values } = this;
    const { f64, i32 } = this.#reader.memory;
    if (this.#left === 0) {
      const page = this.#reader.next();
      if (page < 0) return false;
      this.#left = i32[2 * page + 1];
      this.#valueAt = page + HEADER_WORDS;
      this.#pointAt = 2 * (this.#valueAt + this.#perPage * values.length);
    }
    this.#left--;
    for (let column = 0; column < values.length; column++) values[column] = f64[this.#valueAt++];
    for (let axis = 0; axis < point.length; axis++) point[axis] = i32[this.#pointAt++];
    return true;
  }
}
