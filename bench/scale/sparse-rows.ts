import { strictEqual } from 'node:assert';
import type { Cube } from '../../dist/index.js';
import { Random } from '../support/random.js';

const SIDE = 1000;

export const SPARSE = {
  dimensions: [
    { name: 'a', type: 'integer' },
    { name: 'b', type: 'integer' },
    { name: 'c', type: 'integer' },
    { name: 'd', type: 'integer' },
  ],
  measures: [{ name: 'v' }],
} as const;

type SparseRow = Record<'a' | 'b' | 'c' | 'd' | 'v', number>;

/** Rows spread evenly over four axes. It keeps the totals that it needs to check a cube that has them all. */
export class SparseRows {
  readonly #random = new Random(1);
  /** By `a`: the sum of all rows, and that of those in a corner of the other axes. */
  readonly #all = new Float64Array(SIDE);
  readonly #corner = new Float64Array(SIDE);

  next(): SparseRow {
    const draw = (): number => this.#random.int(0, SIDE - 1);
    const row = { a: draw(), b: draw(), c: draw(), d: draw(), v: 1 + (draw() % 100) };
    this.#all[row.a] += row.v;
    if (row.b < 100 && row.c < 200 && row.d < 300) this.#corner[row.a] += row.v;
    return row;
  }

  *take(count: number): Generator<SparseRow> {
    for (let row = 0; row < count; row++) yield this.next();
  }

  check(cube: Cube<typeof SPARSE>): void {
    for (let first = 0; first < SIDE; first += 7) {
      const a = { gte: first, lt: first + 50 };
      const total = (sums: Float64Array): number => sums.subarray(first, a.lt).reduce((x, y) => x + y);
      strictEqual(cube.sum('v', { a }), total(this.#all));
      strictEqual(cube.sum('v', { a, b: { lt: 100 }, c: { lt: 200 }, d: { lt: 300 } }), total(this.#corner));
    }
  }
}
