import { CellTable } from '../../cells/cell-table.js';
import type { CellVisitor } from '../../cells/cells.js';
import { Region } from '../../cells/region.js';
import { DeltaTree } from '../../deltatree/delta-tree.js';
import { packTree } from '../../deltatree/pack-tree.js';
import type { FileHandle } from '../../pager/file-system.js';
import { MemoryFile } from '../../pager/memory-file.js';
import type { PageFile } from '../../pager/page-file.js';
import { checkPages } from '../../pager/page-stream.js';
import type { TreeRoot } from '../../rtree/check-tree.js';
import { runCapacity } from '../../sort/cell-sorter.js';
import { corrupt } from '../../util/errors.js';
import { Magnitudes } from '../base/magnitudes.js';
import { bestEffort, type FileRef } from '../files/folder.js';
import type { Resources } from '../files/resources.js';
import type { LogPosition } from '../log/log-format.js';
import { LogReader } from '../log/log-reader.js';
import { LogWriter } from '../log/log-writer.js';
import { commitsOf } from '../log/replay.js';
import type { WriteBatch } from '../log/write-batch.js';
import type { SegmentRecord } from './manifest.js';
import { readSavedTree, saveTree, treeLayout, treeShape } from './saved-tree.js';

/** A rebuild packs the cells that fit this much memory, and inserts any more one by one. */
const REBUILD_BYTES = 128 * 2 ** 20;

export function createTree(resources: Resources, file: FileHandle, id: number): DeltaTree {
  const { codec, pool, io } = resources;
  return new DeltaTree(pool.attach(file, id, 0, io.delta), treeShape(codec));
}

/**
 * A log, which is the truth, and the Δ-tree that indexes it. The tree's file is never synced or
 * trusted: unless it is exactly as a clean close left it, it is rebuilt from the log. A read-only
 * handle keeps its own copy in memory.
 */
export class LogSegment {
  readonly ref: FileRef;
  readonly tree: DeltaTree;
  readonly magnitudes: Magnitudes;
  /** After the last commit in the tree. */
  end: LogPosition;
  /** Undefined on a read-only handle. */
  writer: LogWriter | undefined;
  readonly #resources: Resources;
  readonly #log: FileHandle;
  readonly #start: LogPosition;
  /** Where the saved tree ends, if it could be used. */
  readonly #saved: LogPosition | undefined;
  /** Where the commits start that an earlier writer may have left unsynced. */
  #unsyncedFrom = 0;

  /** Takes over `log`, which holds the commits after `previous`. */
  private constructor(
    resources: Resources,
    record: SegmentRecord,
    previous: number,
    sealed: boolean,
    log: FileHandle,
  ) {
    const { folder, codec, pool, io, readOnly } = resources;
    this.ref = { generation: record.generation, id: record.id };
    this.magnitudes = new Magnitudes(codec);
    this.end = { bytes: 0, sequence: previous };
    this.#resources = resources;
    this.#log = log;
    this.#start = this.end;
    let file: PageFile | undefined;
    try {
      const path = folder.dataFile('delta', record.generation);
      const saved = log.size() === record.end.bytes ? record.tree : undefined;
      const bytes = saved && readSavedTree(resources, path, saved);
      const handle = readOnly
        ? new MemoryFile(path, bytes)
        : folder.fs.open(path, bytes ? 'update' : 'create');
      file = pool.attach(handle, record.id, bytes ? saved.pages : 0, io.delta);
      if (bytes) this.#read(record.end, true, this.#count);
      const root = bytes ? saved : this.#rebuild(file, record.end, sealed);
      this.tree = new DeltaTree(file, treeShape(codec), root);
      this.#saved = bytes && record.end;
      if (!bytes) this.catchUp(record.end, sealed);
      if (readOnly) return;
      const unsyncedFrom = Math.max(record.end.bytes, this.#unsyncedFrom);
      this.writer = LogWriter.recover(log, record, record.end, unsyncedFrom, this.end);
    } catch (error) {
      bestEffort(() => file?.discard());
      bestEffort(() => log.close());
      throw error;
    }
  }

  /** Starts an empty segment after commit `previous`. */
  static create(resources: Resources, ref: FileRef, previous: number): LogSegment {
    const log = resources.folder.fs.open(resources.folder.dataFile('log', ref.generation), 'create');
    return new LogSegment(resources, { ...ref, end: { bytes: 0, sequence: previous } }, previous, false, log);
  }

  /** Opens a segment that follows commit `previous`. A `sealed` one ends where its record says. */
  static open(resources: Resources, record: SegmentRecord, previous: number, sealed: boolean): LogSegment {
    const { folder, readOnly } = resources;
    const log = folder.fs.open(folder.dataFile('log', record.generation), readOnly ? 'read' : 'update');
    return new LogSegment(resources, record, previous, sealed, log);
  }

  /** Whether the manifest that it was opened from still describes it in full. */
  get unchanged(): boolean {
    return this.#saved?.sequence === this.end.sequence;
  }

  /** Applies the commits that the log has gained. */
  catchUp(known: LogPosition, sealed: boolean): void {
    const before = this.end;
    try {
      this.#read(known, sealed, this.#insert);
    } finally {
      if (this.end !== before) this.tree.settle();
    }
  }

  /** Indexes a commit that the log holds up to `end`. */
  apply(commit: WriteBatch, end: LogPosition): void {
    commit.forEach(this.#insert);
    this.tree.settle();
    this.end = end;
  }

  /** For a manifest: as much of the log as is known to be on disk. */
  record(): SegmentRecord {
    return { ...this.ref, end: this.writer?.synced ?? this.end };
  }

  /** Writes out the tree, and returns a record with which the next open can use it. */
  save(): SegmentRecord {
    this.writer?.trim();
    return { ...this.record(), tree: saveTree(this.tree) };
  }

  /** Reads the log and the tree from their files, and checks each and that they agree. */
  verify(): void {
    const { codec } = this.#resources;
    const logged = new Magnitudes(codec);
    const reader = new LogReader(this.#log, this.ref, this.#start, this.end, true);
    const count: CellVisitor = (_, values) => logged.add(values);
    for (const commit of commitsOf(reader, codec)) commit.forEach(count);
    this.tree.file.flush();
    checkPages(this.tree.file);
    this.tree.verify();
    const { lo, hi } = new Region(codec.shape.dimensions);
    for (let column = 0; column <= codec.countColumn; column++) {
      if (this.tree.sumBox(lo, hi, column) !== logged.net(column))
        throw corrupt(this.tree.file.path, 'it differs from its log');
    }
  }

  close(): void {
    bestEffort(() => this.tree.file.discard());
    bestEffort(() => this.#log.close());
  }

  /** Hands `visit` the changes of the commits after `end`, until there are no more or `enough` holds. */
  #read(known: LogPosition, sealed: boolean, visit: CellVisitor, enough?: () => boolean): void {
    const reader = new LogReader(this.#log, this.ref, this.end, known, sealed);
    for (const commit of commitsOf(reader, this.#resources.codec)) {
      if (reader.followsSync) this.#unsyncedFrom = this.end.bytes;
      commit.forEach(visit);
      this.end = reader.position;
      if (enough?.()) return;
    }
  }

  #rebuild(file: PageFile, known: LogPosition, sealed: boolean): TreeRoot {
    const { codec } = this.#resources;
    const cells = new CellTable(codec.shape);
    const most = runCapacity(codec.shape, REBUILD_BYTES);
    const gather: CellVisitor = (point, values) => {
      cells.add(point, values);
      this.magnitudes.add(values);
    };
    this.#read(known, sealed, gather, () => cells.size >= most);
    return packTree(file, treeLayout(codec, file.pageSize), cells);
  }

  readonly #count: CellVisitor = (_, values) => this.magnitudes.add(values);

  readonly #insert: CellVisitor = (point, values) => {
    this.tree.insert(point, values);
    this.magnitudes.add(values);
  };
}
