import type { Snapshot } from '../state/snapshot.js';

/** A log of this length starts a compaction. Recovering it takes a fraction of a second. */
export const LOG_BOUND_BYTES = 4 * 2 ** 20;

/** What a compaction costs, in the time of walking one Δ-tree page: to start, and for each page of the base. */
const START_COST = 200_000;
const PAGE_COST = 32;

/** Says when to compact: once the log is long, or queries have walked enough to have paid for the rewrite. */
export class CompactionPolicy {
  /** The error of the last automatic compaction, until a later compaction succeeds. */
  lastError: unknown;
  readonly #snapshot: Snapshot;
  /** Δ-tree accesses that do not count toward the next compaction: those before the last one, and those of commits. */
  #unwalked: number;
  /** Doubles with each failure, so that a full disk is not tried again at every commit. */
  #patience = 1;

  constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
    this.#unwalked = snapshot.resources.io.delta.accesses;
  }

  get logIsLong(): boolean {
    return this.#snapshot.logBytes >= LOG_BOUND_BYTES * this.#patience;
  }

  get walksHavePaid(): boolean {
    const { resources, basePages } = this.#snapshot;
    const walked = resources.io.delta.accesses - this.#unwalked;
    return walked >= (START_COST + PAGE_COST * basePages) * this.#patience;
  }

  /** The accesses of a commit are no walk. */
  discount(accesses: number): void {
    this.#unwalked += accesses;
  }

  compactionEnded(failure: { readonly reason: unknown } | undefined, automatic: boolean): void {
    if (failure && !automatic) return;
    this.#unwalked = this.#snapshot.resources.io.delta.accesses;
    this.#patience = failure ? 2 * this.#patience : 1;
    this.lastError = failure?.reason;
  }
}
