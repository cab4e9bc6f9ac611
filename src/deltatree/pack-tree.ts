import type { CellTable } from '../cells/cell-table.js';
import type { PageFile } from '../pager/page-file.js';
import { EMPTY_TREE, type TreeRoot } from '../rtree/check-tree.js';
import { Entry } from '../rtree/entry.js';
import { type NodeLayout, setHeader } from '../rtree/node-layout.js';

/** So many cells are looked at to find the axis on which a group is widest. */
const SAMPLE = 32;

/**
 * Builds a Δ-tree of a table's cells in an empty file, many times faster than inserting them. Each node's
 * cells are cut across their widest axis, again and again, into as few equal groups as will fit its
 * children. Equal groups are at least half full, which is more than an R*-tree asks.
 */
export function packTree(file: PageFile, layout: NodeLayout, table: CellTable): TreeRoot {
  if (table.size === 0) return EMPTY_TREE;
  const packer = new TreePacker(file, layout, table);
  let level = 0;
  while (packer.room(level) < table.size) level++;
  const top = new Entry(layout);
  packer.pack(0, table.size, level, top);
  return { root: top.child, height: level + 1, size: table.size };
}

class TreePacker {
  readonly #file: PageFile;
  readonly #layout: NodeLayout;
  readonly #table: CellTable;
  /** The cells' numbers. A node's cells are a range of it, with `#keys` their coordinates on one axis. */
  readonly #order: Int32Array;
  readonly #keys: Int32Array;
  /** By level: the entries of the node that is being built. */
  readonly #entries: Entry[][] = [];

  constructor(file: PageFile, layout: NodeLayout, table: CellTable) {
    this.#file = file;
    this.#layout = layout;
    this.#table = table;
    this.#keys = new Int32Array(table.size);
    this.#order = this.#keys.map((_, cell) => cell);
  }

  /** The most cells below a node on `level`. An entry of a leaf counts as level -1. */
  room(level: number): number {
    return level < 0 ? 1 : this.#layout.leafCapacity * this.#layout.directoryCapacity ** level;
  }

  /** Writes a node for the cells from `from` up to `to`, and makes `summary` its entry. */
  pack(from: number, to: number, level: number, summary: Entry): void {
    const count = Math.ceil((to - from) / this.room(level - 1));
    this.#entries[level] ??= [];
    const entries = this.#entries[level];
    while (entries.length < count) entries.push(new Entry(this.#layout));
    if (level > 0) this.#divide(from, to, level, 0, count);
    else for (let slot = 0; slot < count; slot++) this.#readCell(this.#order[from + slot], entries[slot]);
    const { memory } = this.#file;
    const page = this.#file.allocate();
    const node = this.#file.modify(page);
    setHeader(memory, node, level, count);
    for (let slot = 0; slot < count; slot++) entries[slot].write(memory, node, slot);
    summary.summarize(memory, node, page);
  }

  /** Shares a range of cells among `count` children, from `slot` on. */
  #divide(from: number, to: number, level: number, slot: number, count: number): void {
    if (count === 1) {
      this.pack(from, to, level - 1, this.#entries[level][slot]);
      return;
    }
    const left = count >> 1;
    const cut = from + Math.floor(((to - from) * left) / count);
    const { points, dimensions } = this.#table;
    const axis = this.#widestAxis(from, to);
    for (let at = from; at < to; at++) this.#keys[at] = points[this.#order[at] * dimensions + axis];
    select(this.#keys, this.#order, from, to - 1, cut);
    this.#divide(from, cut, level, slot, left);
    this.#divide(cut, to, level, slot + left, count - left);
  }

  #widestAxis(from: number, to: number): number {
    const { points, dimensions } = this.#table;
    const step = Math.ceil((to - from) / SAMPLE);
    let [widest, width] = [0, -1];
    for (let axis = 0; axis < dimensions; axis++) {
      let lo = points[this.#order[from] * dimensions + axis];
      let hi = lo;
      for (let at = from + step; at < to; at += step) {
        lo = Math.min(lo, points[this.#order[at] * dimensions + axis]);
        hi = Math.max(hi, points[this.#order[at] * dimensions + axis]);
      }
      if (hi - lo > width) [widest, width] = [axis, hi - lo];
    }
    return widest;
  }

  #readCell(cell: number, entry: Entry): void {
    const { points, values, dimensions, columns } = this.#table;
    for (let axis = 0; axis < dimensions; axis++) entry.lo[axis] = points[cell * dimensions + axis];
    for (let column = 0; column < columns; column++) entry.values[column] = values[cell * columns + column];
  }
}

/** Hoare's selection: moves `keys`, and `order` with them, so that none before `cut` is above any from it on. */
function select(keys: Int32Array, order: Int32Array, first: number, last: number, cut: number): void {
  for (let round = 1; first < last; round++) {
    // A pivot at a scattered place, so that no common order of arrival makes this quadratic.
    const pivot = keys[first + ((Math.imul(round + cut, 0x9e37_79b1) >>> 1) % (last - first + 1))];
    let up = first;
    let down = last;
    while (up <= down) {
      while (keys[up] < pivot) up++;
      while (keys[down] > pivot) down--;
      if (up > down) break;
      swap(keys, up, down);
      swap(order, up++, down--);
    }
    if (down < cut) first = up;
    if (cut < up) last = down;
  }
}

function swap(items: Int32Array, a: number, b: number): void {
  const item = items[a];
  items[a] = items[b];
  items[b] = item;
}
