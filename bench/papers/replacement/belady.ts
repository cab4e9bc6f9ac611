import type { ReplacementPolicy } from '../../../src/structures.js';
import type { Trace } from './trace.js';

/**
 * Belady's optimum evicts the page whose next use is furthest off, and no policy reads less. It needs the
 * future, so it serves only a replay of its own trace.
 */
export class BeladyPolicy implements ReplacementPolicy {
  /** For each access, when its page is next accessed, or the trace's length. */
  readonly #nextUse: Int32Array;
  /** A tournament. Frame f's next use is at `capacity + f`, and node n holds the later of 2n and 2n + 1. */
  readonly #latest: Int32Array;
  readonly #capacity: number;
  #now = 0;

  constructor({ pages, accesses }: Trace, capacity: number) {
    this.#nextUse = new Int32Array(accesses.length);
    this.#latest = new Int32Array(2 * capacity);
    this.#capacity = capacity;
    const upcoming = new Int32Array(pages.length).fill(accesses.length);
    for (let time = accesses.length - 1; time >= 0; time--) {
      this.#nextUse[time] = upcoming[accesses[time]];
      upcoming[accesses[time]] = time;
    }
  }

  add(frame: number): void {
    this.touch(frame);
  }

  touch(frame: number): void {
    this.#set(frame, this.#nextUse[this.#now++]);
  }

  remove(frame: number): void {
    this.#set(frame, 0);
  }

  evict(): number {
    const latest = this.#latest;
    let node = 1;
    while (node < this.#capacity) node = latest[2 * node] === latest[node] ? 2 * node : 2 * node + 1;
    return node - this.#capacity;
  }

  #set(frame: number, nextUse: number): void {
    const latest = this.#latest;
    latest[this.#capacity + frame] = nextUse;
    for (let node = (this.#capacity + frame) >> 1; node > 0; node >>= 1)
      latest[node] = Math.max(latest[2 * node], latest[2 * node + 1]);
  }
}
