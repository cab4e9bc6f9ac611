import { MAX_COORDINATE, MIN_COORDINATE, MISSING } from './box.js';

/** A box from which some axes keep only certain spans, as a filter with lists of values does. */
export class Region {
  readonly lo: Int32Array;
  readonly hi: Int32Array;
  /** For each axis, the `lo, hi` pairs of its spans: ascending, and neither touching nor overlapping. */
  readonly #spans: Int32Array[];
  /** How many spans each axis has. 1 means all of `lo[axis]..hi[axis]`, and `#spans` is unused. */
  readonly #counts: Int32Array;
  /** How many boxes make up the region. 0 means that it is empty. */
  boxes = 1;

  constructor(dimensions: number) {
    this.lo = new Int32Array(dimensions);
    this.hi = new Int32Array(dimensions);
    this.#counts = new Int32Array(dimensions);
    this.#spans = Array.from({ length: dimensions }, () => new Int32Array(0));
    this.reset();
  }

  /** Covers every cell, those with missing coordinates too. */
  reset(): void {
    for (let axis = 0; axis < this.lo.length; axis++) {
      this.lo[axis] = MIN_COORDINATE;
      this.hi[axis] = MISSING;
      this.#counts[axis] = 1;
    }
    this.boxes = 1;
  }

  /** Keeps one range of a so far unrestricted axis. The ends may lie beyond the coordinates. */
  keepRange(axis: number, lo: number, hi: number): void {
    if (lo > hi || lo > MAX_COORDINATE || hi < MIN_COORDINATE) {
      this.boxes = 0;
      return;
    }
    this.lo[axis] = Math.max(lo, MIN_COORDINATE);
    this.hi[axis] = Math.min(hi, MAX_COORDINATE);
  }

  /** Keeps the union of the first `count` pairs of `lo, hi` in `pairs`, which it reorders. */
  keepSpans(axis: number, pairs: Int32Array, count: number): void {
    sortEnds(pairs, count);
    if (this.#spans[axis].length < 2 * count) this.#spans[axis] = new Int32Array(4 * count);
    const spans = this.#spans[axis];
    let end = 0;
    for (let at = 0; at < 2 * count; at += 2) {
      if (end === 0 || pairs[at] - 1 > spans[end - 1]) {
        spans[end] = pairs[at];
        spans[end + 1] = pairs[at + 1];
        end += 2;
      } else if (pairs[at + 1] > spans[end - 1]) spans[end - 1] = pairs[at + 1];
    }
    this.#counts[axis] = end / 2;
    this.boxes *= end / 2;
    if (end === 0) return;
    this.lo[axis] = spans[0];
    this.hi[axis] = spans[end - 1];
  }

  spanCount(axis: number): number {
    return this.#counts[axis];
  }

  spanLo(axis: number, span: number): number {
    return this.#counts[axis] === 1 ? this.lo[axis] : this.#spans[axis][2 * span];
  }

  spanHi(axis: number, span: number): number {
    return this.#counts[axis] === 1 ? this.hi[axis] : this.#spans[axis][2 * span + 1];
  }

  /** Writes the corners of one of the region's boxes. */
  box(index: number, lo: Int32Array, hi: Int32Array): void {
    let rest = index;
    for (let axis = 0; axis < lo.length; axis++) {
      const span = rest % this.#counts[axis];
      rest = (rest - span) / this.#counts[axis];
      lo[axis] = this.spanLo(axis, span);
      hi[axis] = this.spanHi(axis, span);
    }
  }

  includes(axis: number, coordinate: number): boolean {
    let first = 0;
    let last = this.#counts[axis] - 1;
    while (first < last) {
      const middle = (first + last) >> 1;
      if (this.spanHi(axis, middle) < coordinate) first = middle + 1;
      else last = middle;
    }
    return this.spanLo(axis, first) <= coordinate && coordinate <= this.spanHi(axis, first);
  }
}

/** Sorts the starts and the ends of spans each on their own, which leaves their union as it was. */
function sortEnds(pairs: Int32Array, count: number): void {
  for (let side = 0; side < 2; side++) {
    if (count > 32) {
      const ends = Int32Array.from({ length: count }, (_, span) => pairs[2 * span + side]).sort();
      for (let span = 0; span < count; span++) pairs[2 * span + side] = ends[span];
      continue;
    }
    for (let next = side + 2; next < 2 * count; next += 2) {
      const end = pairs[next];
      let at = next;
      for (; at >= 2 && pairs[at - 2] > end; at -= 2) pairs[at] = pairs[at - 2];
      pairs[at] = end;
    }
  }
}
