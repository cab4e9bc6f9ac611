import type { CellVisitor } from '../cells.js';
import { DeltaTree } from '../deltatree/delta-tree.js';
import { corrupt } from '../errors.js';
import type { FileHandle } from '../pager/file-system.js';
import { MemoryFile } from '../pager/memory-file.js';
import { checkPages } from '../pager/page-stream.js';
import { Region } from '../region.js';
import type { Context } from './context.js';
import { type FileRef, tidily } from './folder.js';
import type { Batch } from './log/batch.js';
import type { LogPosition } from './log/log-format.js';
import { LogReader } from './log/log-reader.js';
import { LogWriter } from './log/log-writer.js';
import { replay } from './log/replay.js';
import type { SegmentRecord } from './manifest.js';
import { readSavedTree, type SavedTree, saveTree, treeShape } from './saved-tree.js';
import { Tally } from './tally.js';

export function createTree(context: Context, file: FileHandle, id: number, saved?: SavedTree): DeltaTree {
  const { codec, pool, io } = context;
  return new DeltaTree(pool.attach(file, id, saved?.pages ?? 0, io.delta), treeShape(codec), saved);
}

/**
 * A log, which is the truth, and the Δ-tree that indexes it. The tree's file is never synced or
 * trusted: unless it is exactly as a clean close left it, it is rebuilt from the log. A read-only
 * handle keeps its own copy in memory.
 */
export class Segment {
  readonly ref: FileRef;
  readonly tree: DeltaTree;
  readonly tally: Tally;
  /** After the last commit in the tree. */
  end: LogPosition;
  /** Undefined on a read-only handle. */
  writer: LogWriter | undefined;
  readonly #context: Context;
  readonly #log: FileHandle;
  readonly #start: LogPosition;
  /** Where the saved tree ends, if it could be used. */
  readonly #saved: LogPosition | undefined;
  /** Where the commits start that an earlier writer may have left unsynced. */
  #unsyncedFrom = 0;

  private constructor(context: Context, record: SegmentRecord, previous: number, log: FileHandle) {
    this.ref = { generation: record.generation, id: record.id };
    this.tally = new Tally(context.codec);
    this.end = { bytes: 0, sequence: previous };
    this.#context = context;
    this.#log = log;
    this.#start = this.end;
    const { folder, readOnly } = context;
    const path = folder.dataFile('delta', record.generation);
    const bytes = record.tree && readSavedTree(context, path, record.tree);
    const file = readOnly ? new MemoryFile(path, bytes) : folder.fs.open(path, bytes ? 'update' : 'create');
    this.#saved = bytes && record.end;
    try {
      this.tree = createTree(context, file, record.id, bytes && record.tree);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** Starts an empty segment after commit `previous`. */
  static create(context: Context, ref: FileRef, previous: number): Segment {
    return Segment.#load(context, { ...ref, end: { bytes: 0, sequence: previous } }, previous, false, true);
  }

  /** Opens a segment that follows commit `previous`. A `sealed` one ends where its record says. */
  static open(context: Context, record: SegmentRecord, previous: number, sealed: boolean): Segment {
    return Segment.#load(context, record, previous, sealed, false);
  }

  static #load(
    context: Context,
    record: SegmentRecord,
    previous: number,
    sealed: boolean,
    fresh: boolean,
  ): Segment {
    const { folder, readOnly } = context;
    const path = folder.dataFile('log', record.generation);
    const log = folder.fs.open(path, fresh ? 'create' : readOnly ? 'read' : 'update');
    let segment: Segment | undefined;
    try {
      segment = new Segment(context, record, previous, log);
      segment.catchUp(record.end, sealed);
      if (!readOnly)
        segment.writer = LogWriter.recover(
          log,
          record,
          record.end,
          Math.max(record.end.bytes, segment.#unsyncedFrom),
          segment.end,
        );
      return segment;
    } catch (error) {
      (segment ?? log).close();
      throw error;
    }
  }

  /** Whether the manifest that it was opened from still describes it in full. */
  get unchanged(): boolean {
    return this.#saved?.sequence === this.end.sequence;
  }

  /** Applies the commits that the log has gained. */
  catchUp(known: LogPosition, sealed: boolean): void {
    const reader = new LogReader(this.#log, this.ref, this.end, known, sealed);
    replay(reader, this.#context.codec, (commit) => {
      if (reader.followsSync) this.#unsyncedFrom = this.end.bytes;
      if (reader.position.sequence > (this.#saved?.sequence ?? 0)) this.apply(commit, reader.position);
      else {
        commit.forEach(this.#count);
        this.end = reader.position;
      }
    });
  }

  /** Indexes a commit that the log holds up to `end`. */
  apply(commit: Batch, end: LogPosition): void {
    commit.forEach(this.#insert);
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
    const { codec } = this.#context;
    const logged = new Tally(codec);
    const reader = new LogReader(this.#log, this.ref, this.#start, this.end, true);
    replay(reader, codec, (commit) =>
      commit.forEach((_, values) => {
        logged.add(values);
      }),
    );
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
    tidily(() => this.tree.file.discard());
    tidily(() => this.#log.close());
  }

  readonly #count: CellVisitor = (_, values) => this.tally.add(values);

  readonly #insert: CellVisitor = (point, values) => {
    this.tree.insert(point, values);
    this.tally.add(values);
  };
}
