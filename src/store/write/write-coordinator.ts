import { forEachCell } from '../../cells/blocks.js';
import { Scratch } from '../../pager/scratch.js';
import type { JobOptions } from '../../util/progress.js';
import { Compactor } from '../compaction/compactor.js';
import type { JobStarter } from '../compaction/job-thread.js';
import { CompactionPolicy } from '../compaction/policy.js';
import { bestEffort, type Lock, newFileId } from '../files/folder.js';
import type { Settings } from '../options.js';
import type { Queries } from '../query/queries.js';
import type { Snapshot } from '../state/snapshot.js';
import { Committer } from './committer.js';
import { LoadBuffer, renumber } from './load-buffer.js';
import { Transactions } from './transactions.js';

/** A load of at most so many cells, and at most this share of the base's, is an ordinary commit. */
const SMALL_LOAD_CELLS = 10_000;
const SMALL_LOAD_SHARE = 1 / 8;

/** All that only the one writer of a cube has: its lock, its commits, its loads and its compactions. */
export class WriteCoordinator {
  readonly lock: Lock;
  readonly committer: Committer;
  readonly transactions: Transactions;
  readonly policy: CompactionPolicy;
  readonly compactor: Compactor;
  /** While above 0, no compaction starts or ends, so that a trace counts only its own pages. */
  tracing = 0;
  readonly #snapshot: Snapshot;
  readonly #autoCompact: boolean;
  /** Compactions and loads that were asked for. They go before automatic ones, which could else starve them. */
  readonly #waiting = new Set<() => void>();
  #closed = false;

  constructor(snapshot: Snapshot, queries: Queries, lock: Lock, settings: Settings, startJob: JobStarter) {
    this.lock = lock;
    this.committer = new Committer(snapshot, settings.sync);
    this.transactions = new Transactions(snapshot, queries, this.committer);
    this.policy = new CompactionPolicy(snapshot);
    this.compactor = new Compactor(snapshot, this.committer, this.transactions, startJob);
    this.#snapshot = snapshot;
    this.#autoCompact = settings.autoCompact;
    this.transactions.onCommit = (accesses) => {
      this.policy.discount(accesses);
      this.#maybeCompact(true);
    };
    this.compactor.onEnd = (failure, automatic) => {
      this.policy.compactionEnded(failure, automatic);
      this.#startWaiting();
    };
  }

  beforeQuery(): void {
    if (this.committer.torn) this.committer.checkSound();
    if (this.transactions.depth > 0) this.transactions.preview();
    else if (this.#snapshot.trees.length > 0) this.#maybeCompact(false);
  }

  async compact(options: JobOptions): Promise<void> {
    await this.#whenIdle(options, () =>
      this.#snapshot.isCompact ? undefined : this.compactor.run(undefined, options),
    );
  }

  /** All or nothing: the cube gets what `fill` puts in the buffer only after it has returned. */
  async load(fill: (buffer: LoadBuffer) => Promise<void>, options: JobOptions): Promise<void> {
    const { folder, codec } = this.#snapshot.resources;
    const scratch = new Scratch(folder.fs, folder.dataFile('load', newFileId()));
    try {
      const buffer = new LoadBuffer(codec.schema, scratch, () => this.#checkUsable());
      await fill(buffer);
      const baseCells = this.#snapshot.baseCells;
      if (buffer.spilled || buffer.table.size > Math.min(SMALL_LOAD_CELLS, SMALL_LOAD_SHARE * baseCells)) {
        await this.#loadIntoBase(buffer, options);
        return;
      }
      this.#checkUsable(options);
      this.transactions.transaction(() => {
        renumber(buffer.table, buffer.shareLabels(codec));
        forEachCell(buffer.table, (point, values) => this.transactions.addCell(point, values));
      });
    } finally {
      bestEffort(() => scratch.clear());
    }
  }

  /** Ends the background work and records a clean close. */
  finish(): void {
    const error = this.#snapshot.resources.folder.closedError();
    this.#closed = true;
    // Short-lived programs would never get a compaction done, and the log would grow without bound.
    this.compactor.stop(error, this.policy.logIsLong);
    this.committer.checkpoint();
  }

  async #loadIntoBase(buffer: LoadBuffer, options: JobOptions): Promise<void> {
    const runs = buffer.spill();
    await this.#whenIdle(options, async () => {
      try {
        this.transactions.reserve(buffer.magnitudes);
        const renumbering = buffer.shareLabels(this.#snapshot.resources.codec);
        return this.compactor.run({ runs, renumbering }, options);
      } finally {
        if (!this.compactor.running) this.transactions.settle(false);
      }
    });
  }

  /** Calls `start`, in its turn, at a moment when no compaction runs and no transaction is open. */
  #whenIdle(options: JobOptions, start: () => Promise<void> | undefined): Promise<void> {
    return new Promise((resolve) => {
      const begin = async (): Promise<void> => {
        this.#waiting.delete(turn);
        options.signal?.removeEventListener('abort', turn);
        this.#checkUsable(options);
        await start();
      };
      // An abort takes its turn at once, and fails the check.
      const turn = (): void => resolve(begin());
      if (options.signal?.aborted) return turn();
      options.signal?.addEventListener('abort', turn);
      this.#waiting.add(turn);
      if (this.transactions.depth > 0) queueMicrotask(() => this.#startWaiting());
      else this.#startWaiting();
    });
  }

  #startWaiting(): void {
    for (const turn of this.#waiting) {
      if (this.compactor.running) this.compactor.keepAlive();
      else turn();
    }
  }

  #checkUsable(options?: JobOptions): void {
    if (this.#closed) throw this.#snapshot.resources.folder.closedError();
    options?.signal?.throwIfAborted();
    this.committer.checkSound();
  }

  /** A caller in a synchronous loop never yields, so commits and queries look after compaction too. */
  #maybeCompact(committed: boolean): void {
    const { compactor, policy } = this;
    if (this.tracing > 0) return;
    compactor.poll();
    if (!this.#autoCompact || compactor.running || !(committed ? policy.logIsLong : policy.walksHavePaid))
      return;
    try {
      if (this.committer.failure === undefined) compactor.startAutomatic();
    } catch (reason) {
      policy.compactionEnded({ reason }, true); // The commit or query itself has not failed.
    }
  }
}
