import { LRUCache } from 'lru-cache';
import type { ReplacementPolicy } from './policy.js';

/** Evicts exactly the least recently used page. */
export class LruPolicy implements ReplacementPolicy {
  /** Each frame is its own value, since `pop` returns the value and not the key. */
  readonly #frames: LRUCache<number, number>;

  constructor(capacity: number) {
    this.#frames = new LRUCache({ max: capacity });
  }

  add(frame: number): void {
    this.#frames.set(frame, frame);
  }

  touch(frame: number): void {
    this.#frames.get(frame);
  }

  remove(frame: number): void {
    this.#frames.delete(frame);
  }

  evict(): number {
    return this.#frames.pop() as number;
  }
}
