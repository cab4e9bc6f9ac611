import { types } from 'node:util';
import type { CellCursor } from '../cells/cells.js';
import type { IoCounters } from '../pager/page.js';
import type { Codec } from '../schema/codec.js';
import { normalizeSchema } from '../schema/normalize.js';
import { CubeError } from '../util/errors.js';
import type { JobOptions } from '../util/progress.js';
import { backUp } from './backup.js';
import { Folder, type Lock } from './files/folder.js';
import { type Host, nodeHost } from './host.js';
import {
  type CreateOptions,
  checkCreateOptions,
  checkJobOptions,
  checkOpenOptions,
  type OpenOptions,
  type Settings,
} from './options.js';
import { Queries } from './query/queries.js';
import type { CubeInfo, CubeIo } from './results.js';
import {
  encodeManifest,
  FORMAT_VERSION,
  filesOf,
  readManifest,
  withManifest,
  writeManifest,
} from './state/manifest.js';
import { createContext } from './state/resources.js';
import { Contents } from './state/snapshot.js';
import type { Stage } from './write/load-buffer.js';
import type { Writer } from './write/transactions.js';
import { WriteSide } from './write/write-coordinator.js';

/** An open cube, untyped: its life from open to close, and who may do what. `Cube` is its public face. */
export class Store {
  readonly #folder: Folder;
  readonly #settings: Settings;
  #contents: Contents;
  /** Undefined once closed. */
  #queries: Queries | undefined;
  /** Undefined on a read-only handle. */
  readonly #writeSide: WriteSide | undefined;

  private constructor(folder: Folder, settings: Settings, host: Host, lock?: Lock) {
    this.#folder = folder;
    this.#settings = settings;
    this.#contents = withManifest(
      folder,
      (manifest) => new Contents(createContext(folder, manifest, settings), manifest),
    );
    this.#queries = new Queries(this.#contents);
    this.#writeSide = lock && new WriteSide(this.#contents, this.#queries, lock, settings, host.startJob);
  }

  static create(path: string, given: unknown, options: CreateOptions = {}, host = nodeHost): Store {
    const schema = normalizeSchema(given);
    const { pageSize, layout, ...settings } = checkCreateOptions(options, schema);
    const folder = new Folder(host.fs, path);
    const lock = folder.claim();
    try {
      writeManifest(folder, { schema, pageSize, layout, generation: 0, folded: 0, base: null, segments: [] });
      return new Store(folder, settings, host, lock);
    } catch (error) {
      folder.destroy(lock);
      throw error;
    }
  }

  static open(path: string, options: OpenOptions = {}, host = nodeHost): Store {
    const settings = checkOpenOptions(options);
    const folder = new Folder(host.fs, path);
    if (settings.readOnly) return new Store(folder, settings, host);
    readManifest(folder); // A folder that is no cube must not get a lock file.
    const lock = folder.lock();
    try {
      const manifest = readManifest(folder);
      const named = filesOf(folder, manifest);
      const strays = folder.dataFiles().filter((file) => !named.includes(file));
      // The last writer may have died before its manifest's name was on disk. Nothing may rest on it until
      // it is. A clean close needs no such care: the manifest before it names the same files.
      if (strays.length > 0 || named.length === 0 || manifest.segments.some(({ tree }) => !tree))
        folder.sync();
      const store = new Store(folder, settings, host, lock);
      folder.tidy((file) => strays.includes(file));
      return store;
    } catch (error) {
      lock.close();
      throw error;
    }
  }

  get path(): string {
    return this.#folder.path;
  }

  get codec(): Codec {
    return this.#contents.context.codec;
  }

  /** For one query. */
  read(): Queries {
    const queries = this.#checkOpen();
    this.#writeSide?.beforeQuery();
    return queries;
  }

  /** For one write. */
  write(): Writer {
    return this.#checkWritable().writer;
  }

  async load(fill: (stage: Stage) => Promise<void>, options: JobOptions = {}): Promise<void> {
    checkJobOptions(options);
    await this.#checkWritable().load(fill, options);
  }

  async compact(options: JobOptions = {}): Promise<void> {
    checkJobOptions(options);
    await this.#checkWritable().compact(options);
  }

  async backup(path: string, options: JobOptions = {}): Promise<void> {
    checkJobOptions(options);
    this.#checkOpen();
    this.#writeSide?.journal.checkSound();
    const last = this.#writeSide ? this.#contents.sequence : Number.POSITIVE_INFINITY;
    await backUp(this.#folder, new Folder(this.#folder.fs, path), last, options);
  }

  cells(): CellCursor {
    this.read();
    return this.#contents.cells();
  }

  trace<T>(work: () => T): { result: T; io: CubeIo } {
    this.read();
    if (typeof work !== 'function' || types.isAsyncFunction(work)) {
      throw new CubeError('INVALID_FILTER', `trace takes a function that does not await.`);
    }
    const { io } = this.#contents.context;
    const before = { base: { ...io.base }, delta: { ...io.delta } };
    if (this.#writeSide) this.#writeSide.tracing++;
    try {
      return {
        result: work(),
        io: { base: since(before.base, io.base), delta: since(before.delta, io.delta) },
      };
    } finally {
      if (this.#writeSide) this.#writeSide.tracing--;
    }
  }

  info(): CubeInfo {
    const rows = this.read().count(undefined);
    const { manifest, trees, logBytes } = this.#contents;
    const { schema, pageSize, base, layout } = manifest;
    const pages = trees.reduce((sum, { file }) => sum + file.pages, base?.pages ?? 0);
    const error = this.#writeSide?.policy.lastError;
    return {
      schema,
      layout: base?.structure?.layout ?? (layout === 'auto' ? 'prefix' : layout),
      pageSize,
      rows,
      baseCells: base?.survey.cells ?? 0,
      pendingCells: trees.reduce((sum, { size }) => sum + size, 0),
      bytes: encodeManifest(manifest).length + pages * pageSize + logBytes,
      formatVersion: FORMAT_VERSION,
      readOnly: this.#settings.readOnly,
      compacting: this.#writeSide?.compactor.running ?? false,
      ...(error instanceof Error && { compactionError: error.message }),
    };
  }

  verify(): void {
    this.read();
    this.#contents.verify();
  }

  refresh(): void {
    this.#checkOpen();
    if (this.#writeSide) return;
    const old = this.#contents;
    withManifest(this.#folder, (manifest) => {
      const last = manifest.segments.at(-1);
      if (old.hasFilesOf(manifest)) return last && old.segments.at(-1)?.catchUp(last.end, false);
      this.#contents = new Contents(
        createContext(this.#folder, manifest, this.#settings, old.context.io),
        manifest,
      );
      this.#queries = new Queries(this.#contents);
      old.close();
    });
  }

  /** With `destroy`, also removes the cube. */
  close(destroy = false): void {
    if (!this.#queries) return;
    if (this.#writeSide && this.#writeSide.writer.depth > 0) {
      throw new CubeError('LOCKED', 'A cube cannot be closed inside one of its transactions.');
    }
    this.#queries = undefined;
    try {
      this.#writeSide?.finish();
    } finally {
      this.#contents.close();
      if (destroy && this.#writeSide) this.#folder.destroy(this.#writeSide.lock);
      else this.#writeSide?.lock.close();
    }
  }

  #checkOpen(): Queries {
    if (this.#queries === undefined) throw this.#folder.closedError();
    return this.#queries;
  }

  #checkWritable(): WriteSide {
    this.#checkOpen();
    if (!this.#writeSide)
      throw new CubeError('READ_ONLY', `${this.#folder.shown} is open read-only. Open it without readOnly.`);
    this.#writeSide.journal.checkSound();
    return this.#writeSide;
  }
}

function since(before: IoCounters, now: IoCounters): IoCounters {
  return {
    accesses: now.accesses - before.accesses,
    reads: now.reads - before.reads,
    writes: now.writes - before.writes,
  };
}
