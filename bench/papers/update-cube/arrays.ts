import { type Point, product, stepPoint } from '../../../src/cells/box.js';
import { HEADER_WORDS } from '../../../src/pager/page.js';
import { ArrayWriter, PagedArray } from '../../../src/pc/paged-array.js';
import type { PageFile } from '../../../src/structures.js';

/** A row-major array of zeros in a new file. As in the PC, neighbours on a page share one access. */
abstract class RowMajorArray {
  readonly file: PageFile;
  protected readonly sides: readonly number[];
  readonly #array: PagedArray;
  readonly #change = new Float64Array(1);

  constructor(file: PageFile, sides: readonly number[]) {
    this.file = file;
    this.sides = sides;
    this.#array = new PagedArray(file, 0, product(sides), 1);
    const writer = new ArrayWriter(this.#array);
    const block = new Float64Array(4096);
    for (let left = product(sides); left > 0; left -= block.length) {
      writer.write(block, 0, Math.min(left, block.length));
    }
    writer.finish();
  }

  /** Adds to every cell whose coordinates are among `choices`, and returns how many those are. */
  protected add(choices: readonly number[][], change: number): number {
    this.#change[0] = change;
    this.#array.beginUpdate();
    this.#each(choices, (cell) => this.#array.add(cell, this.#change));
    return product(choices.map(({ length }) => length));
  }

  /** Adds up such cells, each times the product of its coordinates' `signs`. */
  protected total(choices: readonly number[][], signs?: readonly number[][]): number {
    const { perPage } = this.#array;
    let [total, heldPage, offset] = [0, -1, 0];
    this.#each(choices, (cell, chosen) => {
      const page = Math.floor(cell / perPage);
      if (page !== heldPage) [heldPage, offset] = [page, this.file.access(page) + HEADER_WORDS];
      let value = this.file.memory.f64[offset + cell - page * perPage];
      for (let axis = 0; signs && axis < signs.length; axis++) value *= signs[axis][chosen[axis]];
      total += value;
    });
    return total;
  }

  #each(choices: readonly number[][], visit: (cell: number, chosen: Int32Array) => void): void {
    const [chosen, first] = [new Int32Array(choices.length), new Int32Array(choices.length)];
    const last = choices.map(({ length }) => length - 1);
    do {
      let cell = 0;
      for (let axis = 0; axis < choices.length; axis++)
        cell = cell * this.sides[axis] + choices[axis][chosen[axis]];
      visit(cell, chosen);
    } while (stepPoint(chosen, first, last));
  }
}

/** The cube itself: an update changes one cell, and a query reads all of its cells. */
export class PlainArray extends RowMajorArray {
  /** Returns how many cells changed. */
  update(point: Point, change: number): number {
    return this.add(
      Array.from(point, (at) => [at]),
      change,
    );
  }

  sum(lo: Point, hi: Point): number {
    return this.total(
      Array.from(lo, (first, axis) => Array.from({ length: hi[axis] - first + 1 }, (_, at) => first + at)),
    );
  }
}

/**
 * A d-dimensional Fenwick tree. It stands in for the Dynamic Data Cube, whose O(log^d n) updates and
 * queries it shares. On each axis, place i holds the sum from i & (i + 1) to i.
 */
export class FenwickTree extends RowMajorArray {
  /** Returns how many cells changed. */
  update(point: Point, change: number): number {
    const covering = Array.from(point, (first, axis) => {
      const places: number[] = [];
      for (let at = first; at < this.sides[axis]; at |= at + 1) places.push(at);
      return places;
    });
    return this.add(covering, change);
  }

  sum(lo: Point, hi: Point): number {
    const places: number[][] = this.sides.map(() => []);
    const signs: number[][] = this.sides.map(() => []);
    for (let axis = 0; axis < places.length; axis++) {
      // The chains of the two prefix sums cancel from where they meet.
      for (let upper = hi[axis], lower = lo[axis] - 1; upper !== lower; ) {
        const at = Math.max(upper, lower);
        places[axis].push(at);
        signs[axis].push(at === upper ? 1 : -1);
        if (at === upper) upper = (at & (at + 1)) - 1;
        else lower = (at & (at + 1)) - 1;
      }
    }
    return this.total(places, signs);
  }
}
