import type { ReplacementPolicy } from './policy.js';

/**
 * The second-chance policy. Each access marks its frame. A hand goes round the frames and clears the marks,
 * and the first frame that it finds unmarked is evicted.
 */
export class ClockPolicy implements ReplacementPolicy {
  readonly #marked: Uint8Array;
  #hand = 0;

  constructor(capacity: number) {
    this.#marked = new Uint8Array(capacity);
  }

  add(frame: number): void {
    this.#marked[frame] = 1;
  }

  touch(frame: number): void {
    this.#marked[frame] = 1;
  }

  remove(frame: number): void {
    this.#marked[frame] = 0;
  }

  evict(): number {
    const marked = this.#marked;
    for (;;) {
      const frame = this.#hand;
      this.#hand = frame + 1 === marked.length ? 0 : frame + 1;
      if (marked[frame] === 0) return frame;
      marked[frame] = 0;
    }
  }
}
