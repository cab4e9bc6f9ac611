import { types } from 'node:util';
import type { CellCursor } from '../cells/cells.js';
import type { IoCounters } from '../pager/page.js';
import type { Codec } from '../schema/codec.js';
import { normalizeSchema } from '../schema/normalize.js';
import type { Schema } from '../schema/types.js';
import { CubeError } from '../util/errors.js';
import type { JobOptions } from '../util/progress.js';
import type { View } from '../views/view.js';
import { backUp } from './backup.js';
import { layoutOf } from './base/part-record.js';
import { Folder, type Lock } from './files/folder.js';
import { createResources } from './files/resources.js';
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
import type { CubeInfo, Trace, ViewInfo } from './results.js';
import {
  emptyManifest,
  encodeManifest,
  filesOf,
  type Manifest,
  readManifest,
  withManifest,
  writeManifest,
} from './state/manifest.js';
import { refreshed } from './state/refresh.js';
import { Snapshot } from './state/snapshot.js';
import type { LoadBuffer } from './write/load-buffer.js';
import type { Transactions } from './write/transactions.js';
import { WriteCoordinator } from './write/write-coordinator.js';

/** An open cube, untyped: its life from open to close, and who may do what. `Cube` is its public face. */
export class Connection {
  readonly #folder: Folder;
  readonly #settings: Settings;
  #snapshot: Snapshot;
  /** Undefined once closed. */
  #queries: Queries | undefined;
  /** Undefined on a read-only handle. */
  readonly #coordinator: WriteCoordinator | undefined;

  private constructor(snapshot: Snapshot, settings: Settings, host: Host, lock?: Lock) {
    this.#folder = snapshot.resources.folder;
    this.#settings = settings;
    this.#snapshot = snapshot;
    this.#queries = new Queries(snapshot);
    this.#coordinator = lock && new WriteCoordinator(snapshot, this.#queries, lock, settings, host);
  }

  static create(path: string, given: unknown, options: CreateOptions = {}, host = nodeHost): Connection {
    return Connection.#make(path, given, options, host, writeManifest);
  }

  /** Makes a cube with a first load, and closes it. Until the load is in, the path holds no cube, even after a crash. */
  static async createLoaded(
    path: string,
    schema: Schema,
    options: CreateOptions,
    host: Host,
    load: (connection: Connection) => Promise<void>,
  ): Promise<void> {
    const connection = Connection.#make(path, schema, options, host, (folder) => folder.markUnfinished());
    const folder = connection.#folder;
    try {
      await load(connection);
      const { manifest } = connection.#snapshot;
      if (manifest.generation === 0) writeManifest(folder, manifest); // There were no rows.
    } catch (error) {
      connection.close(true);
      throw error;
    }
    folder.markFinished();
    connection.close();
  }

  /** `begin` writes the first file. */
  static #make(
    path: string,
    given: unknown,
    options: CreateOptions,
    host: Host,
    begin: (folder: Folder, manifest: Manifest) => void,
  ): Connection {
    const schema = normalizeSchema(given);
    const { pageSize, layout, views, ...settings } = checkCreateOptions(options, schema);
    const folder = new Folder(host.fs, path);
    const manifest = emptyManifest({ schema, pageSize, layout, views });
    const lock = folder.claim();
    try {
      begin(folder, manifest);
      return new Connection(openSnapshot(folder, manifest, settings), settings, host, lock);
    } catch (error) {
      folder.destroy(lock);
      throw error;
    }
  }

  static open(path: string, options: OpenOptions = {}, host = nodeHost): Connection {
    const settings = checkOpenOptions(options);
    const folder = new Folder(host.fs, path);
    const open = (): Snapshot => withManifest(folder, (manifest) => openSnapshot(folder, manifest, settings));
    if (settings.readOnly) return new Connection(open(), settings, host);
    readManifest(folder); // A folder that is no cube must not get a lock file.
    const lock = folder.lock();
    try {
      const manifest = readManifest(folder);
      const unfinished = folder.isUnfinished();
      const named = filesOf(folder, manifest);
      const strays = folder.dataFiles().filter((file) => !named.includes(file));
      // The last writer may have died before its manifest's name was on disk. Nothing may rest on it until
      // it is. A clean close needs no such care: the manifest before it names the same files.
      if (
        unfinished ||
        strays.length > 0 ||
        named.length === 0 ||
        manifest.segments.some(({ tree }) => !tree)
      )
        folder.sync();
      const connection = new Connection(open(), settings, host, lock);
      folder.removeFiles((file) => strays.includes(file));
      if (unfinished) folder.markFinished();
      return connection;
    } catch (error) {
      lock.close();
      throw error;
    }
  }

  get path(): string {
    return this.#folder.path;
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  get codec(): Codec {
    return this.#snapshot.resources.codec;
  }

  /** For one query. */
  read(): Queries {
    const queries = this.#checkOpen();
    this.#coordinator?.beforeQuery();
    return queries;
  }

  /** For one write. */
  write(): Transactions {
    return this.#checkWritable().transactions;
  }

  async load(fill: (buffer: LoadBuffer) => Promise<void>, options: JobOptions = {}): Promise<void> {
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
    this.#coordinator?.committer.checkSound();
    const last = this.#coordinator ? this.#snapshot.sequence : Number.POSITIVE_INFINITY;
    await backUp(this.#folder, new Folder(this.#folder.fs, path), last, options);
  }

  cells(): CellCursor {
    this.read();
    return this.#snapshot.cells();
  }

  trace<T>(work: () => T): Trace<T> {
    this.read();
    if (typeof work !== 'function' || types.isAsyncFunction(work)) {
      throw new CubeError('INVALID_FILTER', `trace takes a function that does not await.`);
    }
    const { io } = this.#snapshot.resources;
    const before = { base: { ...io.base }, delta: { ...io.delta } };
    const uses = new Map(this.#snapshot.views.map((view) => [view, view.uses]));
    if (this.#coordinator) this.#coordinator.tracing++;
    try {
      return {
        result: work(),
        io: { base: since(before.base, io.base), delta: since(before.delta, io.delta) },
        views: this.#snapshot.views
          .filter((view) => view.uses > (uses.get(view) ?? 0))
          .map((view) => this.#describe(view)),
      };
    } finally {
      if (this.#coordinator) this.#coordinator.tracing--;
    }
  }

  info(): CubeInfo {
    const rows = this.read().count(undefined);
    const { manifest, trees, logBytes, baseCells, basePages, views } = this.#snapshot;
    const { schema, pageSize, parts, layout, version } = manifest;
    const pages = trees.reduce((sum, { file }) => sum + file.pages, basePages);
    const error = this.#coordinator?.scheduler.policy.lastError;
    return {
      schema,
      layout: parts.map(layoutOf).find(Boolean) ?? (layout === 'auto' ? 'prefix' : layout),
      pageSize,
      rows,
      baseCells,
      pendingCells: trees.reduce((sum, { size }) => sum + size, 0),
      parts: parts.map((part) => ({ cells: part.statistics.cells, bytes: part.pages * pageSize })),
      views: views.map((view) => this.#describe(view)),
      bytes: encodeManifest(manifest).length + pages * pageSize + logBytes,
      formatVersion: version,
      readOnly: this.#settings.readOnly,
      compacting: this.#coordinator?.compactor.running ?? false,
      ...(error instanceof Error && { compactionError: error.message }),
    };
  }

  verify(): void {
    this.read();
    this.#snapshot.verify();
  }

  refresh(): void {
    this.#checkOpen();
    if (this.#coordinator) return;
    const old = this.#snapshot;
    this.#snapshot = withManifest(this.#folder, (manifest) => refreshed(old, manifest, this.#settings));
    if (this.#snapshot !== old) this.#queries = new Queries(this.#snapshot);
  }

  /** With `destroy`, also removes the cube. */
  close(destroy = false): void {
    if (!this.#queries) return;
    if (this.#coordinator && this.#coordinator.transactions.depth > 0) {
      throw new CubeError('LOCKED', 'A cube cannot be closed inside one of its transactions.');
    }
    this.#queries = undefined;
    try {
      this.#coordinator?.finish();
    } finally {
      this.#snapshot.close();
      if (destroy && this.#coordinator) this.#folder.destroy(this.#coordinator.lock);
      else this.#coordinator?.lock.close();
    }
  }

  #describe({ dimensions, kind, points, pages }: View): ViewInfo {
    const { schema, pageSize } = this.#snapshot.manifest;
    const names = schema.dimensions.filter((_, axis) => (dimensions >> axis) & 1).map(({ name }) => name);
    return { dimensions: names, kind, points, bytes: pages * pageSize };
  }

  #checkOpen(): Queries {
    if (this.#queries === undefined) throw this.#folder.closedError();
    return this.#queries;
  }

  #checkWritable(): WriteCoordinator {
    this.#checkOpen();
    if (!this.#coordinator)
      throw new CubeError('READ_ONLY', `${this.#folder.shown} is open read-only. Open it without readOnly.`);
    this.#coordinator.committer.checkSound();
    return this.#coordinator;
  }
}

function openSnapshot(folder: Folder, manifest: Manifest, settings: Settings): Snapshot {
  return new Snapshot(createResources(folder, manifest, settings), manifest);
}

function since(before: IoCounters, now: IoCounters): IoCounters {
  return {
    accesses: now.accesses - before.accesses,
    reads: now.reads - before.reads,
    writes: now.writes - before.writes,
  };
}
