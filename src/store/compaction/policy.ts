import type { Contents } from '../state/snapshot.js';

/** A log of this length starts a compaction. Recovering it takes a fraction of a second. */
export const LOG_BOUND_BYTES = 4 * 2 ** 20;

/** What a compaction costs, in the time of walking one Δ-tree page: to start, and for each page of the base. */
const START_COST = 200_000;
const PAGE_COST = 32;

/** Says when to compact: once the log is long, or queries have walked enough to have paid for the rewrite. */
export class Policy {
  /** The error of the last automatic compaction, until a later compaction succeeds. */
  lastError: unknown;
  readonly #contents: Contents;
  /** The Δ-tree's access count, less those of queries since the last compaction. */
  #unwalked: number;
  /** Doubles with each failure, so that a full disk is not tried again at every commit. */
  #patience = 1;

  constructor(contents: Contents) {
    this.#contents = contents;
    this.#unwalked = contents.context.io.delta.accesses;
  }

  get logIsLong(): boolean {
    return this.#contents.logBytes >= LOG_BOUND_BYTES * this.#patience;
  }

  get walksHavePaid(): boolean {
    const { context, manifest } = this.#contents;
    const walked = context.io.delta.accesses - this.#unwalked;
    return walked >= (START_COST + PAGE_COST * (manifest.base?.pages ?? 0)) * this.#patience;
  }

  /** The accesses of a commit are no walk. */
  discount(accesses: number): void {
    this.#unwalked += accesses;
  }

  compactionEnded(failure: { readonly reason: unknown } | undefined, automatic: boolean): void {
    if (failure && !automatic) return;
    this.#unwalked = this.#contents.context.io.delta.accesses;
    this.#patience = failure ? 2 * this.#patience : 1;
    this.lastError = failure?.reason;
  }
}
