import { CubeError } from '../../util/errors.js';
import { BaseFile, type BaseRecord, checkBaseRecord } from '../base/base-file.js';
import { orDamaged } from '../files/encoding.js';
import { type FileRef, newFileId, tidily } from '../files/folder.js';
import type { LabelRun } from '../files/labels.js';
import type { LogWriter } from '../log/log-writer.js';
import type { Batch } from '../log/write-batch.js';
import { Segment } from '../state/log-segment.js';
import {
  filesOf,
  type Manifest,
  prepareManifest,
  publishManifest,
  writeManifest,
} from '../state/manifest.js';
import type { Contents } from '../state/snapshot.js';

/**
 * Every durable change to a cube: a commit, a new segment, a new base, a clean close.
 *
 * 1. A commit is in the log before it is in the Δ-tree.
 * 2. A file is on disk, and its name too, before a manifest names it.
 * 3. A file is removed only after a manifest that does not name it is on disk.
 * 4. A log is on disk to its end before the next one is named, so a crash keeps a prefix of the commits.
 * 5. After a failure whose outcome is unknown, no log or manifest is written and no file is removed.
 */
export class Journal {
  /** Why writes are refused until the cube is reopened. */
  failure: unknown;
  /** Whether the failure left the Δ-tree half changed, so that reads are refused too. */
  torn = false;
  /** While set, the next commit starts a new segment, and leaves the present ones to a compaction. */
  sealed = false;
  readonly #contents: Contents;
  readonly #sync: boolean;
  #generation: number;

  constructor(contents: Contents, sync: boolean) {
    this.#contents = contents;
    this.#sync = sync;
    this.#generation = contents.manifest.generation;
  }

  checkSound(): void {
    if (this.failure === undefined) return;
    const cause = this.failure;
    const message = `An earlier write to ${this.#contents.context.folder.shown} failed, so its state is unknown.`;
    throw new CubeError('IO', `${message} Close the cube and open it again. (${(cause as Error).message})`, {
      cause,
    });
  }

  newFile(): FileRef {
    return { generation: ++this.#generation, id: newFileId() };
  }

  commit(batch: Batch, labels: LabelRun[]): void {
    const payload = batch.encode(labels);
    try {
      const last = this.#contents.segments.at(-1);
      const segment = last && !this.sealed ? last : this.#startSegment();
      const log = segment.writer as LogWriter;
      log.append(payload, this.#sync);
      this.torn = true;
      segment.apply(batch, log.end);
      this.torn = false;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  /**
   * Swaps in a new base that holds the first `count` segments, and with `loaded` a bulk load too. If
   * that fails and `failure` is not set, nothing changed.
   */
  install(record: BaseRecord, count: number, loaded: boolean): void {
    const contents = this.#contents;
    const { folder, codec, pool } = contents.context;
    orDamaged(folder.path, () => checkBaseRecord(record, codec.schema, pool.pageSize));
    // Someone who still reads by the old manifest must not find commits that came after the load.
    if (loaded && contents.segments.length > count) this.#orFail(() => this.#startSegment());
    const oldBase = contents.baseFile;
    const [folded, kept] = [contents.segments.slice(0, count), contents.segments.slice(count)];
    const manifest = {
      ...this.#manifest(kept),
      base: record,
      folded: folded.at(-1)?.end.sequence ?? contents.manifest.folded,
    };
    const base = new BaseFile(contents.context, record, false);
    try {
      prepareManifest(folder, manifest);
      this.#orFail(() => publishManifest(folder));
    } catch (error) {
      base.close();
      throw error;
    }
    const before = filesOf(folder, contents.manifest);
    const after = filesOf(folder, manifest);
    contents.replace(manifest, base, kept);
    oldBase?.close();
    for (const segment of folded) segment.close();
    folder.tidy((path) => before.includes(path) && !after.includes(path));
  }

  /** Syncs the log. Then records where it ends and saves its Δ-tree, so that the next open need not rebuild it. */
  checkpoint(): void {
    const { segments, context } = this.#contents;
    segments.at(-1)?.writer?.sync();
    if (this.failure !== undefined || segments.every(({ unchanged }) => unchanged)) return;
    // Every commit is safe by now, so a full disk only makes the next open a recovery.
    tidily(() => {
      const saved = segments.map((segment) => segment.save());
      writeManifest(context.folder, { ...this.#manifest([]), segments: saved });
    });
  }

  /** Runs a step whose outcome is unknown if it throws. */
  #orFail(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  #startSegment(): Segment {
    const contents = this.#contents;
    contents.segments.at(-1)?.writer?.sync();
    const segment = Segment.create(contents.context, this.newFile(), contents.sequence);
    const segments = [...contents.segments, segment];
    const manifest = this.#manifest(segments);
    contents.replace(manifest, contents.baseFile, segments);
    writeManifest(contents.context.folder, manifest);
    this.sealed = false;
    return segment;
  }

  #manifest(segments: readonly Segment[]): Manifest {
    const records = segments.map((segment) => segment.record());
    return { ...this.#contents.manifest, generation: this.#generation, segments: records };
  }
}
