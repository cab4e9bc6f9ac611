import type { BlockSource, CellBlock } from '../cells/blocks.js';
import { CellTable } from '../cells/cell-table.js';
import type { CellShape } from '../cells/cells.js';
import { Sample } from '../cells/sample.js';
import type { PageFile } from '../pager/page-file.js';
import type { Scratch } from '../pager/scratch.js';
import { BucketFile } from '../sort/bucket-file.js';
import { runCapacity } from '../sort/cell-sorter.js';
import { MAX_ROWS } from './node.js';
import { Router } from './router.js';
import { Splitter } from './splitter.js';
import { TreeWriter } from './tree-writer.js';

export interface PackOptions {
  /** About how many distinct cells there are. A wrong guess costs only time. */
  readonly expected: number;
  readonly scratch: Scratch;
  /** Called every few thousand cells. It may throw to stop the build. */
  readonly tick: () => void;
  /** The memory for the cells that are packed at one time, 64 MiB unless given. */
  readonly tableBytes?: number;
}

/** Where a tree lies in its file. Its root is its last page. A tree of no points has no pages. */
export interface PackedPages {
  readonly firstPage: number;
  readonly pages: number;
  readonly points: number;
}

const TABLE_BYTES = 64 * 2 ** 20;
/** Buckets are made so small that their cells stay in the processor's cache, while there are few enough. */
const BUCKET_CELLS = 16_384;
const SAMPLE_CELLS = 16_384;
/** A range of at most so many leaves is shared out exactly, to fill them. */
const EXACT_LEAVES = Number(process.env.EL ?? 12);
/** The bits that a cell is expected to lose at each halving. It is one for evenly spread cells. */
const BITS_PER_CUT = Number(process.env.BC ?? 0.5);
const CELLS_PER_TICK = 65_536;

/**
 * Appends a k-d tree of bit-packed nodes to a file. The cells may come in any order and repeat, and those
 * that add up to zero are left out. Memory stays flat: cells that do not fit are first sent to buckets in
 * a scratch file, by the top cuts of a sample's tree.
 */
export function packTree(
  file: PageFile,
  shape: CellShape,
  cells: BlockSource,
  options: PackOptions,
): PackedPages {
  const firstPage = file.pages;
  const writer = new TreeWriter(file, shape);
  new Packer(writer, shape, options).packAll(cells, options.expected);
  writer.finish();
  return { firstPage, pages: file.pages - firstPage, points: writer.points };
}

class Packer {
  readonly #writer: TreeWriter;
  readonly #shape: CellShape;
  readonly #options: PackOptions;
  readonly #capacity: number;
  readonly #splitter: Splitter;
  #table: CellTable;
  /** How many cells the last leaf had room for. */
  #leafCells: number;
  #ticked = 0;

  constructor(writer: TreeWriter, shape: CellShape, options: PackOptions) {
    this.#writer = writer;
    this.#shape = shape;
    this.#options = options;
    this.#capacity = runCapacity(shape, options.tableBytes ?? TABLE_BYTES);
    this.#splitter = new Splitter(shape.dimensions);
    this.#table = new CellTable(shape, options.expected > this.#capacity ? 0 : options.expected);
    this.#leafCells = writer.leaves.room / 32;
  }

  packAll(cells: BlockSource, expected: number): void {
    const table = this.#table;
    let fits = expected <= this.#capacity;
    table.clear();
    if (fits) {
      cells((block) => {
        fits &&= table.size + block.size <= this.#capacity || table.size < 2;
        if (fits) table.addAll(block);
        this.#options.tick();
      });
    }
    if (fits) this.#packTable();
    else this.#packBuckets(cells, expected);
  }

  #packBuckets(cells: BlockSource, expected: number): void {
    const { scratch, tick } = this.#options;
    const sample = new Sample(this.#shape.dimensions, SAMPLE_CELLS);
    cells((block) => {
      sample.add(block);
      tick();
    });
    // The sample may be all one cell. A few from the table that overflowed make sure that something is cut.
    const distinct = new CellTable(sample.cells, sample.cells.size);
    distinct.addAll(sample.cells);
    distinct.addAll({ ...sample.cells, points: this.#table.points, size: Math.min(2, this.#table.size) });
    this.#table = new CellTable(this.#shape);
    const buckets = Math.max(expected, 2 * this.#capacity) / Math.min(BUCKET_CELLS, this.#capacity / 2);
    const router = new Router(distinct, buckets, this.#splitter.shares);
    const file = new BucketFile(scratch.create(), this.#shape, router.buckets);
    cells((block) => {
      file.add(block, router.route(block));
      tick();
    });
    file.finish();
    this.#packRoute(router, file, 1);
    file.clear();
  }

  #packRoute(router: Router, file: BucketFile, node: number): void {
    const writer = this.#writer;
    if (node >= router.buckets) {
      const bucket = node - router.buckets;
      this.#splitter.shares.set(router.sharesOf(bucket));
      if (!file.isEmpty(bucket)) this.packAll(file.blocksOf(bucket), 0);
      return;
    }
    const first = writer.top;
    this.#packRoute(router, file, 2 * node);
    const second = writer.top;
    this.#packRoute(router, file, 2 * node + 1);
    writer.join(first, second);
  }

  #packTable(): void {
    const table = this.#table;
    this.#splitter.load(table);
    const count = dropZeros(table, this.#splitter.order);
    if (count > 0) this.#pack(0, count, 0);
  }

  /** Packs a range of the table's cells. `leaves` is how many it is meant to fill, or 0 if that is not settled. */
  #pack(from: number, to: number, leaves: number): void {
    const writer = this.#writer;
    const splitter = this.#splitter;
    const count = to - from;
    let planned = leaves;
    if (planned === 1 || (planned === 0 && count <= EXACT_LEAVES * this.#leafCells)) {
      if (writer.leaves.measure(this.#table, splitter.order, from, to)) {
        this.#addLeaf(from, to);
        return;
      }
      planned = Math.max(2, this.#leavesFor(count));
    }
    const before = planned >> 1;
    const cut = planned > 0 ? from + Math.floor((count * before) / planned) : splitter.halve(from, to);
    if (planned > 0) splitter.cutAt(from, to, cut);
    const { axis, shares } = splitter;
    const share = shares[axis];
    const first = writer.top;
    shares[axis] = (share * (cut - from)) / count;
    this.#pack(from, cut, before);
    const second = writer.top;
    shares[axis] = (share * (to - cut)) / count;
    this.#pack(cut, to, planned - before);
    shares[axis] = share;
    writer.join(first, second);
  }

  /** How many leaves the cells that were just measured will need, given that each cut makes them narrower. */
  #leavesFor(count: number): number {
    const { rowBits, room } = this.#writer.leaves;
    const bits = rowBits - BITS_PER_CUT * Math.log2((count * rowBits) / room);
    return Math.min(count, Math.ceil(Math.max(count / MAX_ROWS, ((count + 4) * bits) / room)));
  }

  #addLeaf(from: number, to: number): void {
    const writer = this.#writer;
    this.#leafCells = writer.leaves.room / Math.max(8, writer.leaves.rowBits);
    writer.addLeaf(this.#table, this.#splitter.order, from, to);
    if (writer.points - this.#ticked < CELLS_PER_TICK) return;
    this.#ticked = writer.points;
    this.#options.tick();
  }
}

/** Lists the cells that hold anything in `order`, and returns how many there are. */
function dropZeros({ size, values, columns }: CellBlock, order: Int32Array): number {
  let count = 0;
  for (let cell = 0; cell < size; cell++) {
    let column = columns - 1;
    while (column >= 0 && values[cell * columns + column] === 0) column--;
    if (column >= 0) order[count++] = cell;
  }
  return count;
}
