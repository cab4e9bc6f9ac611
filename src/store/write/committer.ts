import { CubeError } from '../../util/errors.js';
import { Part } from '../base/part.js';
import { checkPartRecord, type PartRecord } from '../base/part-record.js';
import { orDamaged } from '../files/encoding.js';
import { bestEffort, type FileRef, newFileId } from '../files/folder.js';
import type { LabelRun } from '../files/labels.js';
import type { LogWriter } from '../log/log-writer.js';
import type { WriteBatch } from '../log/write-batch.js';
import { LogSegment } from '../state/log-segment.js';
import {
  FORMAT_VERSION,
  filesOf,
  type Manifest,
  prepareManifest,
  publishManifest,
  writeManifest,
} from '../state/manifest.js';
import type { Snapshot } from '../state/snapshot.js';

/**
 * Every durable change to a cube: a commit, a new segment, a new base, a clean close.
 *
 * 1. A commit is in the log before it is in the Δ-tree.
 * 2. A file is on disk, and its name too, before a manifest names it.
 * 3. A file is removed only after a manifest that does not name it is on disk.
 * 4. A log is on disk to its end before the next one is named, so a crash keeps a prefix of the commits.
 * 5. After a failure whose outcome is unknown, no log or manifest is written and no file is removed.
 */
export class Committer {
  /** Why writes are refused until the cube is reopened. */
  failure: unknown;
  /** Whether the failure left the Δ-tree half changed, so that reads are refused too. */
  torn = false;
  /** While set, the next commit starts a new segment, and leaves the present ones to a compaction. */
  sealed = false;
  readonly #snapshot: Snapshot;
  readonly #sync: boolean;
  #generation: number;

  constructor(snapshot: Snapshot, sync: boolean) {
    this.#snapshot = snapshot;
    this.#sync = sync;
    this.#generation = snapshot.manifest.generation;
  }

  checkSound(): void {
    if (this.failure === undefined) return;
    const cause = this.failure;
    const message = `An earlier write to ${this.#snapshot.resources.folder.shown} failed, so its state is unknown.`;
    throw new CubeError('IO', `${message} Close the cube and open it again. (${(cause as Error).message})`, {
      cause,
    });
  }

  newFile(): FileRef {
    return { generation: ++this.#generation, id: newFileId() };
  }

  commit(batch: WriteBatch, labels: LabelRun[]): void {
    const payload = batch.encode(labels);
    try {
      const last = this.#snapshot.segments.at(-1);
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
  install(record: PartRecord, count: number, loaded: boolean): void {
    const snapshot = this.#snapshot;
    const { folder, codec, pool } = snapshot.resources;
    orDamaged(folder.path, () => checkPartRecord(record, codec.schema, pool.pageSize));
    // Someone who still reads by the old manifest must not find commits that came after the load.
    if (loaded && snapshot.segments.length > count) this.#orFail(() => this.#startSegment());
    const oldParts = snapshot.parts;
    const [folded, kept] = [snapshot.segments.slice(0, count), snapshot.segments.slice(count)];
    const manifest = {
      ...this.#manifest(kept),
      parts: [record],
      folded: folded.at(-1)?.end.sequence ?? snapshot.manifest.folded,
    };
    const part = new Part(snapshot.resources, record, false);
    try {
      prepareManifest(folder, manifest);
      this.#orFail(() => publishManifest(folder));
    } catch (error) {
      part.close();
      throw error;
    }
    const before = filesOf(folder, snapshot.manifest);
    const after = filesOf(folder, manifest);
    snapshot.replace(manifest, [part], kept);
    for (const old of oldParts) old.close();
    for (const segment of folded) segment.close();
    folder.removeFiles((path) => before.includes(path) && !after.includes(path));
  }

  /** Syncs the log. Then records where it ends and saves its Δ-tree, so that the next open need not rebuild it. */
  checkpoint(): void {
    const { segments, resources } = this.#snapshot;
    segments.at(-1)?.writer?.sync();
    if (this.failure !== undefined || segments.every(({ unchanged }) => unchanged)) return;
    // Every commit is safe by now, so a full disk only makes the next open a recovery.
    bestEffort(() => {
      const saved = segments.map((segment) => segment.save());
      writeManifest(resources.folder, { ...this.#manifest([]), segments: saved });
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

  #startSegment(): LogSegment {
    const snapshot = this.#snapshot;
    snapshot.segments.at(-1)?.writer?.sync();
    const segment = LogSegment.create(snapshot.resources, this.newFile(), snapshot.sequence);
    const segments = [...snapshot.segments, segment];
    const manifest = this.#manifest(segments);
    snapshot.replace(manifest, snapshot.parts, segments);
    writeManifest(snapshot.resources.folder, manifest);
    this.sealed = false;
    return segment;
  }

  #manifest(segments: readonly LogSegment[]): Manifest {
    const records = segments.map((segment) => segment.record());
    return {
      ...this.#snapshot.manifest,
      version: FORMAT_VERSION,
      generation: this.#generation,
      segments: records,
    };
  }
}
