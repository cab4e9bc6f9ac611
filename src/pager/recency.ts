/**
 * Frames from the least to the most recently used, as a ring in two arrays.
 * Frames are small whole numbers, so they need no hash map as a general cache does.
 */
export class Recency {
  /** Frame `f` is link `f + 1`, and link 0 joins the two ends, so that zeroed arrays are an empty ring. */
  readonly #newer: Int32Array;
  readonly #older: Int32Array;

  constructor(capacity: number) {
    this.#newer = new Int32Array(capacity + 1);
    this.#older = new Int32Array(capacity + 1);
  }

  get oldest(): number {
    return this.#newer[0] - 1;
  }

  add(frame: number): void {
    const newest = this.#older[0];
    this.#older[frame + 1] = newest;
    this.#newer[frame + 1] = 0;
    this.#newer[newest] = this.#older[0] = frame + 1;
  }

  remove(frame: number): void {
    const older = this.#older[frame + 1];
    const newer = this.#newer[frame + 1];
    this.#newer[older] = newer;
    this.#older[newer] = older;
  }

  touch(frame: number): void {
    this.remove(frame);
    this.add(frame);
  }
}
