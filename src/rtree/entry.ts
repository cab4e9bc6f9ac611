import type { PageMemory } from '../pager/page.js';
import { countOf, levelOf, MEAN_PARTS, type NodeLayout } from './node-layout.js';

/** An entry of either kind, outside its page. A leaf's entry has `lo` equal to `hi`, and no child. */
export class Entry {
  readonly lo: Int32Array;
  readonly hi: Int32Array;
  readonly values: Float64Array;
  /** Σ|Δ| of each weighed column. */
  readonly magnitudes: Float64Array;
  /** For each weighed column and axis, the mean position weighted by |Δ|. */
  readonly means: Float64Array;
  child = -1;
  readonly #layout: NodeLayout;

  constructor(layout: NodeLayout) {
    this.#layout = layout;
    this.lo = new Int32Array(layout.dimensions);
    this.hi = new Int32Array(layout.dimensions);
    this.values = new Float64Array(layout.columns);
    this.magnitudes = new Float64Array(layout.weighed);
    this.means = new Float64Array(layout.weighed * layout.dimensions);
  }

  /** Becomes a leaf's entry. */
  setCell(point: Int32Array, values: Float64Array): void {
    for (let axis = 0; axis < point.length; axis++) this.lo[axis] = this.hi[axis] = point[axis];
    for (let column = 0; column < this.values.length; column++) this.values[column] = values[column];
  }

  copy(other: Entry): void {
    for (let axis = 0; axis < this.lo.length; axis++) {
      this.lo[axis] = other.lo[axis];
      this.hi[axis] = other.hi[axis];
    }
    for (let at = 0; at < this.values.length; at++) this.values[at] = other.values[at];
    for (let at = 0; at < this.magnitudes.length; at++) this.magnitudes[at] = other.magnitudes[at];
    for (let at = 0; at < this.means.length; at++) this.means[at] = other.means[at];
    this.child = other.child;
  }

  read(memory: PageMemory, node: number, slot: number): void {
    const layout = this.#layout;
    const { dimensions, columns, weighed } = layout;
    const { lo, hi } = this;
    const coordinates = layout.coordinates(memory);
    const values = layout.values(node) + slot * columns;
    for (let column = 0; column < columns; column++) this.values[column] = memory.f64[values + column];
    if (levelOf(memory, node) === 0) {
      const point = layout.points(node) + slot * dimensions;
      for (let axis = 0; axis < dimensions; axis++) lo[axis] = hi[axis] = coordinates[point + axis];
      return;
    }
    const bounds = layout.bounds(node) + 2 * slot * dimensions;
    for (let axis = 0; axis < dimensions; axis++) {
      lo[axis] = coordinates[bounds + axis];
      hi[axis] = coordinates[bounds + dimensions + axis];
    }
    this.child = memory.i32[layout.children(node) + slot];
    const means = layout.means(node) + slot * weighed * dimensions;
    for (let column = 0, at = 0; column < weighed; column++) {
      this.magnitudes[column] = memory.f64[layout.magnitudes(node) + slot * weighed + column];
      for (let axis = 0; axis < dimensions; axis++, at++) {
        this.means[at] = lo[axis] + memory.u16[means + at] * (1 / MEAN_PARTS) * (hi[axis] - lo[axis]);
      }
    }
  }

  write(memory: PageMemory, node: number, slot: number): void {
    const layout = this.#layout;
    const { dimensions, columns, weighed } = layout;
    const { lo, hi } = this;
    const coordinates = layout.coordinates(memory);
    const values = layout.values(node) + slot * columns;
    for (let column = 0; column < columns; column++) memory.f64[values + column] = this.values[column];
    if (levelOf(memory, node) === 0) {
      const point = layout.points(node) + slot * dimensions;
      for (let axis = 0; axis < dimensions; axis++) coordinates[point + axis] = lo[axis];
      return;
    }
    const bounds = layout.bounds(node) + 2 * slot * dimensions;
    for (let axis = 0; axis < dimensions; axis++) {
      coordinates[bounds + axis] = lo[axis];
      coordinates[bounds + dimensions + axis] = hi[axis];
    }
    memory.i32[layout.children(node) + slot] = this.child;
    const means = layout.means(node) + slot * weighed * dimensions;
    for (let column = 0, at = 0; column < weighed; column++) {
      memory.f64[layout.magnitudes(node) + slot * weighed + column] = this.magnitudes[column];
      for (let axis = 0; axis < dimensions; axis++, at++) {
        const extent = hi[axis] - lo[axis];
        memory.u16[means + at] = extent === 0 ? 0 : ((this.means[at] - lo[axis]) / extent) * MEAN_PARTS + 0.5;
      }
    }
  }

  /** Becomes the directory entry for a node, which is page `page`. */
  summarize(memory: PageMemory, node: number, page: number): void {
    const layout = this.#layout;
    const { dimensions, columns, weighed } = layout;
    const { f64, u16 } = memory;
    const coordinates = layout.coordinates(memory);
    const count = countOf(memory, node);
    const leaf = levelOf(memory, node) === 0;
    // A leaf's points serve as both their lower and their upper bounds.
    const first = leaf ? layout.points(node) : layout.bounds(node);
    const upper = leaf ? 0 : dimensions;
    const stride = dimensions + upper;
    this.child = page;
    for (let axis = 0; axis < dimensions; axis++) {
      let lo = coordinates[first + axis];
      let hi = coordinates[first + upper + axis];
      for (let slot = 1, at = first + stride + axis; slot < count; slot++, at += stride) {
        lo = Math.min(lo, coordinates[at]);
        hi = Math.max(hi, coordinates[at + upper]);
      }
      this.lo[axis] = lo;
      this.hi[axis] = hi;
    }
    for (let column = 0; column < columns; column++) {
      let total = 0;
      for (let slot = 0, at = layout.values(node) + column; slot < count; slot++, at += columns)
        total += f64[at];
      this.values[column] = total;
    }
    for (let column = 0; column < weighed; column++) {
      const weights = (leaf ? layout.values(node) : layout.magnitudes(node)) + column;
      const weightStride = leaf ? columns : weighed;
      let magnitude = 0;
      for (let slot = 0; slot < count; slot++) magnitude += Math.abs(f64[weights + slot * weightStride]);
      this.magnitudes[column] = magnitude;
      for (let axis = 0; axis < dimensions; axis++) {
        const means = layout.means(node) + column * dimensions + axis;
        let moment = 0;
        for (let slot = 0, at = first + axis; slot < count; slot++, at += stride) {
          const part = leaf ? 0 : u16[means + slot * weighed * dimensions] * (1 / MEAN_PARTS);
          const position =
            coordinates[at] - this.lo[axis] + part * (coordinates[at + upper] - coordinates[at]);
          moment += Math.abs(f64[weights + slot * weightStride]) * position;
        }
        this.means[column * dimensions + axis] = this.lo[axis] + (magnitude > 0 ? moment / magnitude : 0);
      }
    }
  }
}
