import { CubeError } from '../errors.js';
import { HEADER_WORDS } from '../pager/page.js';
import type { PageFile } from '../pager/page-file.js';
import { PageReader, PageWriter } from '../pager/page-stream.js';

/** How many cells fit a page. No cell straddles two. */
export function cellsPerPage(pageSize: number, columns: number): number {
  const cells = Math.floor((pageSize / 8 - HEADER_WORDS) / columns);
  if (cells > 0) return cells;
  throw new CubeError('LIMIT', `A cell of ${columns} columns does not fit a page of ${pageSize} bytes.`);
}

/** A flat array of cells, each `columns` doubles, cut into consecutive pages of a file. */
export class PagedArray {
  readonly file: PageFile;
  readonly columns: number;
  readonly perPage: number;
  readonly firstPage: number;
  readonly endPage: number;
  /** The page that the running update changed last, and its offset. */
  #heldPage = -1;
  #heldOffset = 0;

  constructor(file: PageFile, firstPage: number, cells: number, columns: number) {
    this.file = file;
    this.columns = columns;
    this.perPage = cellsPerPage(file.pageSize, columns);
    this.firstPage = firstPage;
    this.endPage = firstPage + Math.ceil(cells / this.perPage);
  }

  /** Accesses a cell's page, and returns the cell's offset in the file's memory. */
  access(cell: number): number {
    const page = Math.floor(cell / this.perPage);
    const slot = (cell - page * this.perPage) | 0;
    return this.file.access((this.firstPage + page) | 0) + HEADER_WORDS + slot * this.columns;
  }

  /** Starts a series of `add` calls, in which cells that follow each other on a page share one access. */
  beginUpdate(): void {
    this.#heldPage = -1;
  }

  add(cell: number, values: Float64Array): void {
    const page = Math.floor(cell / this.perPage);
    if (page !== this.#heldPage) {
      this.file.access(this.firstPage + page);
      this.#heldOffset = this.file.modify(this.firstPage + page);
      this.#heldPage = page;
    }
    const at = this.#heldOffset + HEADER_WORDS + (cell - page * this.perPage) * this.columns;
    for (let column = 0; column < this.columns; column++) this.file.memory.f64[at + column] += values[column];
  }
}

/** Writes a `PagedArray`'s doubles in order. */
export class ArrayWriter {
  readonly #pages: PageWriter;
  readonly #perPage: number;
  #at = 0;
  #room = 0;

  constructor(array: PagedArray) {
    this.#pages = new PageWriter(array.file, array.firstPage);
    this.#perPage = array.perPage * array.columns;
  }

  write(from: Float64Array, start: number, length: number): void {
    const to = this.#pages.memory.f64;
    for (let next = start, end = start + length; next < end; ) {
      if (this.#room === 0) {
        this.#at = this.#pages.append() + HEADER_WORDS;
        this.#room = this.#perPage;
      }
      const count = Math.min(this.#room, end - next);
      copy(from, next, to, this.#at, count);
      next += count;
      this.#at += count;
      this.#room -= count;
    }
  }

  finish(): void {
    this.#pages.flush();
  }
}

/** Reads a `PagedArray`'s doubles in order. */
export class ArrayReader {
  readonly #pages: PageReader;
  readonly #perPage: number;
  #at = 0;
  #left = 0;

  constructor(array: PagedArray) {
    array.file.flush();
    this.#pages = new PageReader(array.file, array.firstPage, array.endPage);
    this.#perPage = array.perPage * array.columns;
  }

  read(to: Float64Array, start: number, length: number): void {
    const from = this.#pages.memory.f64;
    for (let next = start, end = start + length; next < end; ) {
      if (this.#left === 0) {
        this.#at = this.#pages.next() + HEADER_WORDS;
        this.#left = this.#perPage;
      }
      const count = Math.min(this.#left, end - next);
      copy(from, this.#at, to, next, count);
      next += count;
      this.#at += count;
      this.#left -= count;
    }
  }
}

/** For runs as short as a page, a loop beats `set`, which needs a view to be allocated. */
function copy(from: Float64Array, start: number, to: Float64Array, at: number, count: number): void {
  for (let offset = 0; offset < count; offset++) to[at + offset] = from[start + offset];
}
