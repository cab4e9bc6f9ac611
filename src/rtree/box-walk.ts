import type { CellVisitor } from '../cells.js';
import type { PageFile } from '../pager/page-file.js';
import { countOf, levelOf, type NodeLayout } from './node-layout.js';

/** No tree of at most 2^31 pages is higher, since every directory node has two children or more. */
export const MAX_HEIGHT = 32;

/**
 * The walk that both trees answer boxes with: a disjoint entry is skipped, a contained one gives its
 * totals, and only one that the box cuts is entered. A node is finished before the next is accessed,
 * so the walk works in a pool of one page.
 */
export class BoxWalk {
  readonly #file: PageFile;
  readonly #layout: NodeLayout;
  readonly #coordinates: Int16Array | Int32Array;
  readonly #stack: Int32Array;
  readonly #point: Int32Array;
  readonly #values: Float64Array;

  constructor(file: PageFile, layout: NodeLayout) {
    this.#file = file;
    this.#layout = layout;
    this.#coordinates = layout.coordinates(file.memory);
    this.#stack = new Int32Array(MAX_HEIGHT * layout.directoryCapacity);
    this.#point = new Int32Array(layout.dimensions);
    this.#values = new Float64Array(layout.columns);
  }

  sum(root: number, lo: Int32Array, hi: Int32Array, column: number): number {
    const layout = this.#layout;
    const { dimensions, columns } = layout;
    const { memory } = this.#file;
    const stack = this.#stack;
    let total = 0;
    stack[0] = root;
    for (let top = 1; top > 0; ) {
      const node = this.#file.access(stack[--top]);
      const count = countOf(memory, node);
      const values = layout.values(node) + column;
      if (levelOf(memory, node) === 0) {
        for (let slot = 0, at = layout.points(node); slot < count; slot++, at += dimensions) {
          total += this.#holds(at, lo, hi) * memory.f64[values + slot * columns];
        }
        continue;
      }
      for (let slot = 0, at = layout.bounds(node); slot < count; slot++, at += 2 * dimensions) {
        if (!this.#meets(at, lo, hi)) continue;
        if (this.#holds(at, lo, hi) & this.#holds(at + dimensions, lo, hi))
          total += memory.f64[values + slot * columns];
        else stack[top++] = memory.i32[layout.children(node) + slot];
      }
    }
    return total;
  }

  /**
   * Hands `visit` the box's contents in pieces, each of which has one coordinate on every axis in the
   * bit set `axes`. A contained subtree that is one such piece is not read. `visit` must not use the pool.
   */
  scan(root: number, lo: Int32Array, hi: Int32Array, axes: number, visit: CellVisitor): void {
    const layout = this.#layout;
    const { dimensions } = layout;
    const { memory } = this.#file;
    const stack = this.#stack;
    stack[0] = root;
    for (let top = 1; top > 0; ) {
      const node = this.#file.access(stack[--top]);
      const count = countOf(memory, node);
      if (levelOf(memory, node) === 0) {
        for (let slot = 0, at = layout.points(node); slot < count; slot++, at += dimensions) {
          if (this.#holds(at, lo, hi)) this.#emit(node, slot, at, visit);
        }
        continue;
      }
      for (let slot = 0, at = layout.bounds(node); slot < count; slot++, at += 2 * dimensions) {
        if (!this.#meets(at, lo, hi)) continue;
        const contained = this.#holds(at, lo, hi) & this.#holds(at + dimensions, lo, hi);
        if (contained && this.#isFlat(at, axes)) this.#emit(node, slot, at, visit);
        else stack[top++] = memory.i32[layout.children(node) + slot];
      }
    }
  }

  /** 1 if the box holds the point at `at`, else 0. Half of the points fail, so a branch would be guessed wrong. */
  #holds(at: number, lo: Int32Array, hi: Int32Array): number {
    const coordinates = this.#coordinates;
    let inside = 1;
    for (let axis = 0; axis < lo.length; axis++) {
      inside &= +(coordinates[at + axis] >= lo[axis]) & +(coordinates[at + axis] <= hi[axis]);
    }
    return inside;
  }

  #meets(at: number, lo: Int32Array, hi: Int32Array): number {
    const coordinates = this.#coordinates;
    let meets = 1;
    for (let axis = 0; axis < lo.length; axis++) {
      meets &= +(coordinates[at + axis] <= hi[axis]) & +(coordinates[at + lo.length + axis] >= lo[axis]);
    }
    return meets;
  }

  #isFlat(at: number, axes: number): boolean {
    const { dimensions } = this.#layout;
    for (let axis = 0; axis < dimensions; axis++) {
      if ((axes >> axis) & 1 && this.#coordinates[at + axis] !== this.#coordinates[at + dimensions + axis])
        return false;
    }
    return true;
  }

  #emit(node: number, slot: number, at: number, visit: CellVisitor): void {
    const point = this.#point;
    const values = this.#values;
    const from = this.#layout.values(node) + slot * values.length;
    for (let axis = 0; axis < point.length; axis++) point[axis] = this.#coordinates[at + axis];
    for (let column = 0; column < values.length; column++)
      values[column] = this.#file.memory.f64[from + column];
    visit(point, values);
  }
}
