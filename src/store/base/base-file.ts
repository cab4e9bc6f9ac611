import { isDeepStrictEqual } from 'node:util';
import type { CellCursor } from '../../cells/cells.js';
import type { FileHandle } from '../../pager/file-system.js';
import { HEADER_WORDS } from '../../pager/page.js';
import type { PageFile } from '../../pager/page-file.js';
import { checkPages, PageReader, PageWriter } from '../../pager/page-stream.js';
import type { Scratch } from '../../pager/scratch.js';
import type { Codec } from '../../schema/codec.js';
import type { Schema } from '../../schema/types.js';
import { corrupt } from '../../util/errors.js';
import { areCounts, decode, encode, ensure, isCoordinate, isListOf } from '../files/encoding.js';
import { bestEffort, type FileRef } from '../files/folder.js';
import { type LabelRun, labelsSince, learnLabels } from '../files/labels.js';
import type { Resources } from '../state/resources.js';
import type { Base } from './base.js';
import { checkStructure, openStructure, type Structure } from './layouts.js';
import { type Statistics, statisticsOf } from './statistics.js';

/** A base's file holds its structure's pages, and then pages of every label known when it was written. */
export interface BaseRecord extends FileRef {
  readonly pages: number;
  readonly labelBytes: number;
  readonly survey: Statistics;
  /** Null if there are no cells. */
  readonly structure: Structure | null;
}

function labelPages(labelBytes: number, pageSize: number): number {
  return Math.ceil(labelBytes / (pageSize - 8 * HEADER_WORDS));
}

export function checkBaseRecord(
  record: BaseRecord,
  { dimensions, measures }: Schema,
  pageSize: number,
): void {
  const { pages, labelBytes, survey, structure } = record;
  const { cells, columns, extents, gains, losses } = survey;
  ensure(areCounts(pages, labelBytes, cells, columns) && labelPages(labelBytes, pageSize) <= pages, 'base');
  ensure(columns > measures.length && columns <= 2 * measures.length + 1, 'columns');
  for (const totals of [gains, losses])
    ensure(
      isListOf(totals, measures.length + 1, (total) => areCounts(total)),
      'totals',
    );
  ensure(Array.isArray(extents) && extents.length === dimensions.length, 'extents');
  for (const { origin, length, missing } of extents) {
    ensure(isCoordinate(origin) && areCounts(length) && typeof missing === 'boolean', 'extent');
  }
  ensure((structure === null) === (cells === 0), 'structure');
  if (structure !== null)
    checkStructure(structure, survey, pages - labelPages(labelBytes, pageSize), pageSize);
}

/** Appends a codec's labels to a new base, and returns their size. */
export function writeLabels(file: PageFile, codec: Codec): number {
  const runs = labelsSince(codec);
  if (runs.length === 0) return 0;
  const bytes = encode(runs);
  const writer = new PageWriter(file);
  for (let at = 0, room = file.pageSize - 8 * HEADER_WORDS; at < bytes.length; at += room) {
    writer.memory.u8.set(bytes.subarray(at, at + room), 8 * (writer.append() + HEADER_WORDS));
  }
  writer.flush();
  return bytes.length;
}

/** Takes over a base's open file, and checks that it is all there. */
export function attachBase(
  { pool, io }: Pick<Resources, 'pool' | 'io'>,
  handle: FileHandle,
  record: BaseRecord,
): PageFile {
  try {
    const [size, expected] = [handle.size(), record.pages * pool.pageSize];
    if (size !== expected) throw corrupt(handle.path, `it has ${size} bytes instead of ${expected}`);
    return pool.attach(handle, record.id, record.pages, io.base);
  } catch (error) {
    handle.close();
    throw error;
  }
}

/** An open base. It never changes. */
export class BaseFile {
  readonly record: BaseRecord;
  /** Undefined if there are no cells. */
  readonly base: Base | undefined;
  readonly #file: PageFile;
  readonly #codec: Codec;

  /** With `withLabels`, teaches the cube's codec the stored labels. */
  constructor(resources: Resources, record: BaseRecord, withLabels: boolean) {
    const { folder } = resources;
    this.record = record;
    this.#codec = resources.codec;
    this.#file = attachBase(
      resources,
      folder.fs.open(folder.dataFile('base', record.generation), 'read'),
      record,
    );
    try {
      if (withLabels && record.labelBytes > 0) this.#readLabels();
      this.base = record.structure ? openStructure(this.#file, record.structure, record.survey) : undefined;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** A cursor over the cells, or none if there are none. */
  cursors(scratch: Scratch): CellCursor[] {
    return this.base ? [this.base.cells(scratch)] : [];
  }

  /** Reads every page from the file, and checks the cells against what was recorded of them. */
  verify(scratch: Scratch): void {
    checkPages(this.#file);
    if (!this.base) return;
    this.base.verify();
    if (!isDeepStrictEqual(statisticsOf(this.#codec, this.base.cells(scratch)), this.record.survey)) {
      throw corrupt(this.#file.path, 'its cells are not those that the manifest describes');
    }
  }

  close(): void {
    bestEffort(() => this.#file.discard());
  }

  #readLabels(): void {
    const { pageSize, pages, path } = this.#file;
    const { labelBytes } = this.record;
    const count = labelPages(labelBytes, pageSize);
    const reader = new PageReader(this.#file, pages - count, pages);
    const room = pageSize - 8 * HEADER_WORDS;
    const bytes = Buffer.allocUnsafe(count * room);
    for (let page = 0; page < count; page++) {
      const start = 8 * (reader.next() + HEADER_WORDS);
      bytes.set(reader.memory.u8.subarray(start, start + room), page * room);
    }
    decode<LabelRun[]>(bytes.subarray(0, labelBytes), path, (runs) => learnLabels(this.#codec, runs));
  }
}
