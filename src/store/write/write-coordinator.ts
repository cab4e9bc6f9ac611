import { forEachCell } from '../../cells/blocks.js';
import { Scratch } from '../../pager/scratch.js';
import type { JobOptions } from '../../util/progress.js';
import { Compactor } from '../compaction/compactor.js';
import { LIMITS } from '../compaction/limits.js';
import { Scheduler } from '../compaction/scheduler.js';
import { bestEffort, type Lock, newFileId } from '../files/folder.js';
import type { Host } from '../host.js';
import type { Settings } from '../options.js';
import type { Queries } from '../query/queries.js';
import type { Snapshot } from '../state/snapshot.js';
import { Committer } from './committer.js';
import { LoadBuffer, renumber } from './load-buffer.js';
import { Transactions } from './transactions.js';

/** A load of at most so many cells, and at most this share of the base's, is an ordinary commit. */
const SMALL_LOAD_CELLS = 10_000;
const SMALL_LOAD_SHARE = 1 / 8;

/** A job that was asked for and has not started. */
interface Turn {
  /** Whether it rewrites every part, so that no merge may run. */
  readonly whole: boolean;
  take(): void;
}

/** All that only the one writer of a cube has: its lock, its commits, its loads and its compactions. */
export class WriteCoordinator {
  readonly lock: Lock;
  readonly committer: Committer;
  readonly transactions: Transactions;
  readonly compactor: Compactor;
  readonly scheduler: Scheduler;
  /** While above 0, no job starts or ends, so that a trace counts only its own pages. */
  tracing = 0;
  readonly #snapshot: Snapshot;
  readonly #waiting = new Set<Turn>();
  #closed = false;

  constructor(snapshot: Snapshot, queries: Queries, lock: Lock, settings: Settings, host: Host) {
    this.lock = lock;
    this.committer = new Committer(snapshot, settings);
    this.transactions = new Transactions(snapshot, queries, this.committer);
    this.compactor = new Compactor(snapshot, this.committer, this.transactions, host.startJob);
    this.scheduler = new Scheduler(snapshot, this.committer, this.compactor, settings, host.limits ?? LIMITS);
    this.#snapshot = snapshot;
    this.transactions.onCommit = (bytes) => {
      if (this.tracing === 0) this.scheduler.afterCommit(bytes);
    };
    this.compactor.onEnd = (run) => {
      this.scheduler.afterJob(run);
      this.#startWaiting();
      this.scheduler.resume();
    };
  }

  beforeQuery(): void {
    const { committer, transactions } = this;
    committer.beforeRead();
    if (transactions.depth > 0) transactions.preview();
    else if (this.tracing === 0 && !this.#snapshot.isOnePart) this.scheduler.beforeQuery();
  }

  async compact(options: JobOptions): Promise<void> {
    const { compactor } = this;
    await this.#inTurn(true, options, () =>
      this.#snapshot.isCompact ? undefined : compactor.finish(compactor.startFlush(0, options), options),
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
        await this.#loadIntoPart(buffer, options);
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
    this.#closed = true;
    this.scheduler.stop(this.#snapshot.resources.folder.closedError());
    this.committer.checkpoint();
  }

  async #loadIntoPart(buffer: LoadBuffer, options: JobOptions): Promise<void> {
    const { compactor, transactions } = this;
    const cells = buffer.finish();
    await this.#inTurn(false, options, async () => {
      try {
        transactions.reserve(buffer.magnitudes);
        const renumbering = buffer.shareLabels(this.#snapshot.resources.codec);
        const first = this.scheduler.policy.planLoad(compactor.afterMerge, buffer.cells);
        return compactor.finish(compactor.startFlush(first, options, { cells, renumbering }), options);
      } finally {
        if (!compactor.flush) transactions.settle(false);
      }
    });
  }

  /** Calls `start`, in its turn, at a moment when no flush runs and no transaction is open. */
  #inTurn(whole: boolean, options: JobOptions, start: () => Promise<void> | undefined): Promise<void> {
    return new Promise((resolve) => {
      const begin = async (): Promise<void> => {
        this.#waiting.delete(turn);
        this.scheduler.paused = this.#waiting.size > 0;
        options.signal?.removeEventListener('abort', turn.take);
        this.#checkUsable(options);
        await start();
      };
      // An abort takes its turn at once, and fails the check.
      const turn: Turn = { whole, take: () => resolve(begin()) };
      if (options.signal?.aborted) return turn.take();
      options.signal?.addEventListener('abort', turn.take);
      this.#waiting.add(turn);
      this.scheduler.paused = true;
      if (this.transactions.depth > 0) queueMicrotask(() => this.#startWaiting());
      else this.#startWaiting();
    });
  }

  #startWaiting(): void {
    const { compactor } = this;
    for (const turn of this.#waiting) {
      const merge = turn.whole ? compactor.merge : undefined;
      if (merge) compactor.cancel(merge, 'A compaction takes its place.');
      const obstacle = this.#closed ? undefined : (compactor.flush ?? merge);
      obstacle?.job.keepAlive();
      if (obstacle) return;
      turn.take();
    }
  }

  #checkUsable(options?: JobOptions): void {
    if (this.#closed) throw this.#snapshot.resources.folder.closedError();
    options?.signal?.throwIfAborted();
    this.committer.checkSound();
  }
}
