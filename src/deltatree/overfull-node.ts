import type { PageMemory } from '../pager/page.js';
import { Entry } from '../rtree/entry.js';
import { countOf, type NodeLayout, setHeader } from '../rtree/node-layout.js';

/** The R*-tree's parameters: a node is at least 40% full, and reinserts 30% when it overflows. */
export function fewestEntries(capacity: number): number {
  return Math.max(2, Math.floor(0.4 * capacity));
}

export function reinsertedEntries(capacity: number): number {
  return Math.max(1, Math.floor(0.3 * capacity));
}

/**
 * The entries of a full node plus the one that did not fit. The R*-tree either splits them or reinserts some, and
 * this class sorts them so that the entries that stay come first.
 */
export class OverfullNode {
  count = 0;
  readonly #dimensions: number;
  readonly #entries: Entry[];
  readonly #order: Int32Array;
  readonly #keys: Float64Array;
  /** Entry by entry, `lo` and then `hi`. */
  readonly #boxes: Float64Array;
  /** Likewise, the bounds of the entries up to each place in the order, and of those from it on. */
  readonly #heads: Float64Array;
  readonly #tails: Float64Array;

  constructor(layout: NodeLayout) {
    const most = Math.max(layout.leafCapacity, layout.directoryCapacity) + 1;
    this.#dimensions = layout.dimensions;
    this.#entries = Array.from({ length: most }, () => new Entry(layout));
    this.#order = new Int32Array(most);
    this.#keys = new Float64Array(most);
    this.#boxes = new Float64Array(most * 2 * layout.dimensions);
    this.#heads = this.#boxes.slice();
    this.#tails = this.#boxes.slice();
  }

  load(memory: PageMemory, node: number, extra: Entry): void {
    const dimensions = this.#dimensions;
    this.count = countOf(memory, node) + 1;
    for (let slot = 0; slot < this.count; slot++) {
      const entry = this.#entries[slot];
      if (slot < this.count - 1) entry.read(memory, node, slot);
      else entry.copy(extra);
      this.#order[slot] = slot;
      for (let axis = 0, at = 2 * dimensions * slot; axis < dimensions; axis++) {
        this.#boxes[at + axis] = entry.lo[axis];
        this.#boxes[at + dimensions + axis] = entry.hi[axis];
      }
    }
  }

  at(place: number): Entry {
    return this.#entries[this.#order[place]];
  }

  /** Makes a node of the entries from place `from` up to `to`. */
  store(memory: PageMemory, node: number, level: number, from: number, to: number): void {
    setHeader(memory, node, level, to - from);
    for (let place = from; place < to; place++) this.at(place).write(memory, node, place - from);
  }

  /** For forced reinsertion: by the distance of their centres from the node's, nearest first. */
  orderByDistance(): void {
    const dimensions = this.#dimensions;
    this.#bound(this.#tails, this.count - 1, -1);
    for (let slot = 0; slot < this.count; slot++) {
      let distance = 0;
      for (let axis = 0, at = 2 * dimensions * slot; axis < dimensions; axis++) {
        const centre = this.#tails[axis] + this.#tails[dimensions + axis];
        const offset = this.#boxes[at + axis] + this.#boxes[at + dimensions + axis] - centre;
        distance += offset * offset;
      }
      this.#keys[slot] = distance;
    }
    this.#sort();
  }

  /** The R* split. Returns how many entries, in the new order, stay in the first node. */
  orderForSplit(leaf: boolean): number {
    // Points have one end to sort by, and boxes two.
    const ends = leaf ? 1 : 2;
    const fewest = fewestEntries(this.count - 1);
    return this.#chooseSplitIndex(this.#chooseSplitAxis(ends, fewest), ends, fewest);
  }

  /** The axis whose distributions have the least margin in all. */
  #chooseSplitAxis(ends: number, fewest: number): number {
    const dimensions = this.#dimensions;
    const heads = this.#heads;
    const tails = this.#tails;
    let best = 0;
    let leastMargin = Number.POSITIVE_INFINITY;
    for (let axis = 0; axis < dimensions; axis++) {
      let margin = 0;
      for (let end = 0; end < ends; end++) {
        this.#distribute(axis, end);
        for (let cut = fewest; cut <= this.count - fewest; cut++) {
          for (let tail = 2 * dimensions * cut, left = dimensions; left > 0; left--, tail++) {
            const head = tail - 2 * dimensions;
            margin += heads[head + dimensions] - heads[head] + tails[tail + dimensions] - tails[tail];
          }
        }
      }
      if (margin >= leastMargin) continue;
      best = axis;
      leastMargin = margin;
    }
    return best;
  }

  /** The distribution along `axis` with the least overlap, and then the least volume. */
  #chooseSplitIndex(axis: number, ends: number, fewest: number): number {
    const dimensions = this.#dimensions;
    const heads = this.#heads;
    const tails = this.#tails;
    let bestCut = fewest;
    let bestEnd = 0;
    let leastOverlap = Number.POSITIVE_INFINITY;
    let leastVolume = 0;
    for (let end = 0; end < ends; end++) {
      this.#distribute(axis, end);
      for (let cut = fewest; cut <= this.count - fewest; cut++) {
        let overlap = 1;
        let headVolume = 1;
        let tailVolume = 1;
        for (let tail = 2 * dimensions * cut, left = dimensions; left > 0; left--, tail++) {
          const head = tail - 2 * dimensions;
          const sharedHi = Math.min(heads[head + dimensions], tails[tail + dimensions]);
          overlap *= Math.max(0, sharedHi - Math.max(heads[head], tails[tail]) + 1);
          headVolume *= heads[head + dimensions] - heads[head] + 1;
          tailVolume *= tails[tail + dimensions] - tails[tail] + 1;
        }
        if (overlap > leastOverlap || (overlap === leastOverlap && headVolume + tailVolume >= leastVolume))
          continue;
        bestCut = cut;
        bestEnd = end;
        leastOverlap = overlap;
        leastVolume = headVolume + tailVolume;
      }
    }
    if (bestEnd < ends - 1) this.#distribute(axis, bestEnd);
    return bestCut;
  }

  /** Sorts by the lower or the upper end on an axis, and bounds every head and tail of that order. */
  #distribute(axis: number, end: number): void {
    const dimensions = this.#dimensions;
    for (let slot = 0; slot < this.count; slot++) {
      this.#keys[slot] = this.#boxes[(2 * slot + end) * dimensions + axis];
      this.#order[slot] = slot;
    }
    this.#sort();
    this.#bound(this.#heads, 0, 1);
    this.#bound(this.#tails, this.count - 1, -1);
  }

  #bound(bounds: Float64Array, start: number, step: number): void {
    const dimensions = this.#dimensions;
    const boxes = this.#boxes;
    for (let axis = 0; axis < dimensions; axis++) {
      let lo = Number.POSITIVE_INFINITY;
      let hi = Number.NEGATIVE_INFINITY;
      for (let place = start; place >= 0 && place < this.count; place += step) {
        const at = 2 * dimensions * this.#order[place] + axis;
        if (boxes[at] < lo) lo = boxes[at];
        if (boxes[at + dimensions] > hi) hi = boxes[at + dimensions];
        bounds[2 * dimensions * place + axis] = lo;
        bounds[2 * dimensions * place + dimensions + axis] = hi;
      }
    }
  }

  /** An insertion sort: a node is small, and `sort` would allocate. */
  #sort(): void {
    const order = this.#order;
    const keys = this.#keys;
    for (let next = 1; next < this.count; next++) {
      const slot = order[next];
      let place = next;
      for (; place > 0 && keys[order[place - 1]] > keys[slot]; place--) order[place] = order[place - 1];
      order[place] = slot;
    }
  }
}
