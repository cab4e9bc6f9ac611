import type { JobOptions } from '../../util/progress.js';
import { type Outcome, unwrap } from '../../util/threads.js';
import type { PartRecord } from '../base/part-record.js';
import type { Snapshot } from '../state/snapshot.js';
import type { Committer } from '../write/committer.js';
import type { LoadedCells } from '../write/load-buffer.js';
import type { Transactions } from '../write/transactions.js';
import type { Job } from './job.js';
import type { JobStarter, RunningJob } from './job-thread.js';

interface Run {
  readonly job: RunningJob;
  /** Settles, and never rejects, once the new base is in place or given up. */
  readonly ended: Promise<void>;
  /** Whether nobody asked for it. */
  readonly automatic: boolean;
  /** Set if it failed or was stopped. */
  failure?: { readonly reason: unknown };
}

/** Runs one compaction at a time in the background, and puts its base in place. */
export class Compactor {
  /** Called as each compaction ends, with its error if it failed. */
  onEnd: (failure: { readonly reason: unknown } | undefined, automatic: boolean) => void = () => {};
  readonly #snapshot: Snapshot;
  readonly #committer: Committer;
  readonly #transactions: Transactions;
  readonly #startJob: JobStarter;
  #run: Run | undefined;

  constructor(snapshot: Snapshot, committer: Committer, transactions: Transactions, startJob: JobStarter) {
    this.#snapshot = snapshot;
    this.#committer = committer;
    this.#transactions = transactions;
    this.#startJob = startJob;
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Takes the result of a compaction that has ended. Not for use within a transaction. */
  poll(): void {
    this.#run?.job.poll();
  }

  /** Keeps the process alive until the running compaction has ended. */
  keepAlive(): void {
    this.#run?.job.keepAlive();
  }

  startAutomatic(): void {
    this.#start(true, undefined, {});
  }

  /** Compacts, with `loaded` as more rows. None may be running. */
  async run(loaded: LoadedCells | undefined, options: JobOptions): Promise<void> {
    const { signal } = options;
    const run = this.#start(false, loaded, options);
    const abort = (): void => this.#cancel(run, signal?.reason);
    run.job.keepAlive();
    signal?.addEventListener('abort', abort);
    await run.ended;
    signal?.removeEventListener('abort', abort);
    if (run.failure) throw run.failure.reason;
  }

  /** Blocks until no compaction runs. With `finishAutomatic`, one that nobody asked for is not cut short. */
  stop(reason: Error, finishAutomatic: boolean): void {
    const run = this.#run;
    if (run && !(run.automatic && finishAutomatic)) this.#cancel(run, reason);
    run?.job.wait();
  }

  #cancel(run: Run, reason: unknown): void {
    if (run !== this.#run) return;
    run.failure ??= { reason };
    run.job.cancel();
  }

  #start(automatic: boolean, loaded: LoadedCells | undefined, { onProgress }: JobOptions): Run {
    const { resources, manifest, segments } = this.#snapshot;
    const target = this.#committer.newFile();
    const job = {
      path: resources.folder.path,
      manifest: { ...manifest, segments: segments.map(({ ref, end }) => ({ ...ref, end })) },
      labels: this.#transactions.unstoredLabels(),
      loaded,
      target,
    };
    let resolve = (): void => {};
    const run: Run = {
      automatic,
      ended: new Promise((settle) => {
        resolve = settle;
      }),
      job: this.#startJob(job, {
        onProgress: (progress) => {
          try {
            onProgress?.(progress);
          } catch (error) {
            this.#cancel(run, error);
          }
        },
        onDone: (outcome) => {
          this.#finish(run, job, outcome);
          resolve();
        },
      }),
    };
    this.#committer.sealed = true;
    this.#run = run;
    return run;
  }

  #finish(run: Run, { manifest, loaded, target }: Job, outcome: Outcome<PartRecord>): void {
    const committer = this.#committer;
    const { folder } = this.#snapshot.resources;
    this.#run = undefined;
    try {
      if (run.failure) throw run.failure.reason;
      committer.checkSound();
      committer.install(unwrap(outcome), manifest.segments.length, loaded !== undefined);
    } catch (reason) {
      run.failure = { reason };
      const ofThisJob = new RegExp(`(base|delta)-${target.generation}(-\\d+\\.tmp)*$`);
      if (committer.failure === undefined) folder.removeFiles((path) => ofThisJob.test(path));
    }
    committer.sealed = false;
    this.#transactions.settle(!run.failure);
    this.onEnd(run.failure, run.automatic);
  }
}
