import { Scratch } from '../../pager/scratch.js';
import type { JobOptions } from '../../util/progress.js';
import { Compactor } from '../compaction/compactor.js';
import type { JobStarter } from '../compaction/job-thread.js';
import { Policy } from '../compaction/policy.js';
import { type Lock, newFileId, tidily } from '../files/folder.js';
import type { Settings } from '../options.js';
import type { Queries } from '../query/queries.js';
import type { Contents } from '../state/snapshot.js';
import { Journal } from './committer.js';
import { renumber, Stage } from './load-buffer.js';
import { Writer } from './transactions.js';

/** A load of at most so many cells, and at most this share of the base's, is an ordinary commit. */
const SMALL_LOAD_CELLS = 10_000;
const SMALL_LOAD_SHARE = 1 / 8;

/** All that only the one writer of a cube has: its lock, its commits, its loads and its compactions. */
export class WriteSide {
  readonly lock: Lock;
  readonly journal: Journal;
  readonly writer: Writer;
  readonly policy: Policy;
  readonly compactor: Compactor;
  /** While above 0, no compaction starts or ends, so that a trace counts only its own pages. */
  tracing = 0;
  readonly #contents: Contents;
  readonly #autoCompact: boolean;
  /** Compactions and loads that were asked for. They go before automatic ones, which could else starve them. */
  readonly #waiting = new Set<() => void>();
  #closed = false;

  constructor(contents: Contents, queries: Queries, lock: Lock, settings: Settings, startJob: JobStarter) {
    this.lock = lock;
    this.journal = new Journal(contents, settings.sync);
    this.writer = new Writer(contents, queries, this.journal);
    this.policy = new Policy(contents);
    this.compactor = new Compactor(contents, this.journal, this.writer, startJob);
    this.#contents = contents;
    this.#autoCompact = settings.autoCompact;
    this.writer.onCommit = (accesses) => {
      this.policy.discount(accesses);
      this.#tend(true);
    };
    this.compactor.onEnd = (failure, automatic) => {
      this.policy.compactionEnded(failure, automatic);
      this.#startWaiting();
    };
  }

  beforeQuery(): void {
    if (this.journal.torn) this.journal.checkSound();
    if (this.writer.depth > 0) this.writer.preview();
    else if (this.#contents.trees.length > 0) this.#tend(false);
  }

  async compact(options: JobOptions): Promise<void> {
    await this.#whenIdle(options, () =>
      this.#contents.segments.length > 0 ? this.compactor.run(undefined, options) : undefined,
    );
  }

  /** All or nothing: the cube gets what `fill` puts on the stage only after it has returned. */
  async load(fill: (stage: Stage) => Promise<void>, options: JobOptions): Promise<void> {
    const { folder, codec } = this.#contents.context;
    const scratch = new Scratch(folder.fs, folder.dataFile('load', newFileId()));
    try {
      const stage = new Stage(codec.schema, scratch, () => this.#checkUsable());
      await fill(stage);
      const baseCells = this.#contents.manifest.base?.survey.cells ?? 0;
      if (stage.spilled || stage.table.size > Math.min(SMALL_LOAD_CELLS, SMALL_LOAD_SHARE * baseCells)) {
        await this.#loadIntoBase(stage, options);
        return;
      }
      this.#checkUsable(options);
      this.writer.transaction(() => {
        const renumbering = stage.shareLabels(codec);
        stage.table.forEach((point, values) => {
          renumber(point, renumbering);
          this.writer.addCell(point, values);
        });
      });
    } finally {
      tidily(() => scratch.clear());
    }
  }

  /** Ends the background work and records a clean close. */
  finish(): void {
    const error = this.#contents.context.folder.closedError();
    this.#closed = true;
    // Short-lived programs would never get a compaction done, and the log would grow without bound.
    this.compactor.stop(error, this.policy.logIsLong);
    this.journal.checkpoint();
  }

  async #loadIntoBase(stage: Stage, options: JobOptions): Promise<void> {
    const runs = stage.spill();
    await this.#whenIdle(options, async () => {
      try {
        this.writer.reserve(stage.tally);
        const renumbering = stage.shareLabels(this.#contents.context.codec);
        return this.compactor.run({ runs, renumbering }, options);
      } finally {
        if (!this.compactor.running) this.writer.settle(false);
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
      if (this.writer.depth > 0) queueMicrotask(() => this.#startWaiting());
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
    if (this.#closed) throw this.#contents.context.folder.closedError();
    options?.signal?.throwIfAborted();
    this.journal.checkSound();
  }

  /** A caller in a synchronous loop never yields, so commits and queries look after compaction too. */
  #tend(committed: boolean): void {
    const { compactor, policy } = this;
    if (this.tracing > 0) return;
    compactor.poll();
    if (!this.#autoCompact || compactor.running || !(committed ? policy.logIsLong : policy.walksHavePaid))
      return;
    try {
      if (this.journal.failure === undefined) compactor.startAutomatic();
    } catch (reason) {
      policy.compactionEnded({ reason }, true); // The commit or query itself has not failed.
    }
  }
}
