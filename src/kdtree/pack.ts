import type { BlockSource, CellBlock } from '../cells/blocks.js';
import { CellTable } from '../cells/cell-table.js';
import type { CellShape } from '../cells/cells.js';
import { Sample } from '../cells/sample.js';
import type { PageFile } from '../pager/page-file.js';
import type { Scratch } from '../pager/scratch.js';
import { BucketFile } from '../sort/bucket-file.js';
import { runCapacity } from '../sort/cell-sorter.js';
import { Router } from './router.js';
import { TablePacker } from './table-packer.js';
import { type PackedPages, TreeWriter } from './tree-writer.js';

export interface PackOptions {
  /** About how many distinct cells there are. A wrong guess costs only time. */
  readonly expected: number;
  /** A uniform sample of the cells, if there is one at hand. It saves a pass over them. */
  readonly sample?: BlockSource;
  readonly scratch: Scratch;
  /** Called every few thousand cells. It may throw to stop the build. */
  readonly tick: () => void;
  /** The memory for the cells that are packed at one time, 64 MiB unless given. */
  readonly tableBytes?: number;
}

const TABLE_BYTES = 64 * 2 ** 20;
/** Buckets are made so small that their cells stay in the processor's cache, while there are few enough. */
const BUCKET_CELLS = 16_384;
/** The cuts between buckets are made from so many cells. */
export const ROUTING_SAMPLE = 16_384;

/** How many distinct cells are packed in memory. */
export function tableCapacity(shape: CellShape, bytes = TABLE_BYTES): number {
  return runCapacity(shape, bytes);
}

/** Appends a k-d tree of bit-packed nodes to a file. The cells are distinct, and those of all zeros are left out. */
export function packTable(file: PageFile, table: CellBlock, tick: () => void): PackedPages {
  const writer = new TreeWriter(file, table);
  new TablePacker(writer, table.dimensions, tick).pack(table);
  return writer.finish();
}

/**
 * `packTable` for any number of cells, which may repeat. Memory stays flat: cells that do not fit are first
 * sent to buckets in a scratch file, by the top cuts of a sample's tree.
 */
export function packTree(
  file: PageFile,
  shape: CellShape,
  cells: BlockSource,
  options: PackOptions,
): PackedPages {
  const writer = new TreeWriter(file, shape);
  new BucketPacker(writer, shape, options).pack(cells, options.expected, options.sample);
  return writer.finish();
}

/** Packs cells in memory if they fit. Otherwise it spreads them over buckets on disk, and packs each in turn. */
class BucketPacker {
  readonly #writer: TreeWriter;
  readonly #options: PackOptions;
  readonly #capacity: number;
  readonly #packer: TablePacker;
  #table: CellTable;

  constructor(writer: TreeWriter, shape: CellShape, options: PackOptions) {
    this.#writer = writer;
    this.#options = options;
    this.#capacity = tableCapacity(shape, options.tableBytes);
    this.#packer = new TablePacker(writer, shape.dimensions, options.tick);
    this.#table = new CellTable(shape, options.expected > this.#capacity ? 0 : options.expected);
  }

  pack(cells: BlockSource, expected: number, sample = cells): void {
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
    if (fits) this.#packer.pack(table);
    else this.#packBuckets(cells, this.#routerFor(sample, expected));
  }

  #routerFor(cells: BlockSource, expected: number): Router {
    const table = this.#table;
    const sample = new Sample(table.dimensions, ROUTING_SAMPLE);
    cells((block) => {
      sample.add(block);
      this.#options.tick();
    });
    // The sample may be all one cell. Two from the table that overflowed make sure that something is cut.
    const distinct = new CellTable(sample.cells, sample.cells.size);
    distinct.addAll(sample.cells);
    distinct.addAll({ ...sample.cells, points: table.points, size: Math.min(2, table.size) });
    this.#table = new CellTable(table);
    const buckets = Math.max(expected, 2 * this.#capacity) / Math.min(BUCKET_CELLS, this.#capacity / 2);
    return new Router(distinct, buckets, this.#packer.splitter.shares);
  }

  #packBuckets(cells: BlockSource, router: Router): void {
    const file = new BucketFile(this.#options.scratch.create(), this.#table, router.buckets);
    cells((block) => {
      file.add(block, router.route(block));
      this.#options.tick();
    });
    file.finish();
    this.#packRoute(router, file, 1);
    file.clear();
  }

  #packRoute(router: Router, file: BucketFile, node: number): void {
    const writer = this.#writer;
    if (node >= router.buckets) {
      const bucket = node - router.buckets;
      this.#packer.splitter.shares.set(router.sharesOf(bucket));
      if (!file.isEmpty(bucket)) this.pack(file.blocksOf(bucket), 0);
      return;
    }
    const first = writer.top;
    this.#packRoute(router, file, 2 * node);
    const second = writer.top;
    this.#packRoute(router, file, 2 * node + 1);
    writer.join(first, second);
  }
}
