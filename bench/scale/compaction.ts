import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Cube, type Layout } from '../../dist/index.js';
import { Random } from '../support/random.js';
import { withTempFolder } from '../support/temp-folder.js';

const QUERIES_PER_COMMIT = 200;
const PENDING = 2000;

/** Every `every`th cell of the square holds a 1. */
const CASES: readonly { layout: Layout; side: number; every: number }[] = [
  { layout: 'prefix', side: 2500, every: 10 },
  { layout: 'cubetree', side: 4000, every: 4 },
];

const SCHEMA = {
  dimensions: [
    { name: 'x', type: 'integer' },
    { name: 'y', type: 'integer' },
  ],
  measures: [{ name: 'v' }],
} as const;

/** Waits in milliseconds. They are kept outside the heap, so that noting them causes no collection. */
class Waits {
  readonly #waits = new Float32Array(2 ** 24);
  #count = 0;
  longest = 0;

  noteSince(start: number): void {
    const wait = performance.now() - start;
    this.longest = Math.max(this.longest, wait);
    if (this.#count < this.#waits.length) this.#waits[this.#count++] = wait;
  }

  get median(): number {
    return this.#waits.subarray(0, this.#count).sort()[this.#count >> 1];
  }
}

/** A caller that never yields: random range sums, and between them durable commits of one row. */
class Client {
  readonly #cube: Cube<typeof SCHEMA>;
  readonly #side: number;
  readonly #every: number;
  readonly #random = new Random(1);
  commits = 0;

  constructor(cube: Cube<typeof SCHEMA>, side: number, every: number) {
    this.#cube = cube;
    this.#side = side;
    this.#every = every;
  }

  /** Adds a 0, so that every sum stays known. */
  commit(): void {
    this.#cube.grid.add([this.#random.int(0, this.#side - 1), this.#random.int(0, this.#side - 1)], 0);
    this.commits++;
  }

  /** Works until `done`, and returns how long each call took. */
  work(done: () => boolean): { queries: Waits; commits: Waits } {
    const [queries, commits] = [new Waits(), new Waits()];
    const [lo, hi] = [new Int32Array(2), new Int32Array(2)];
    for (;;) {
      for (let query = 0; query < QUERIES_PER_COMMIT; query++) {
        for (let axis = 0; axis < 2; axis++) {
          lo[axis] = this.#random.int(0, this.#side - 100);
          hi[axis] = lo[axis] + this.#random.int(0, 99);
        }
        const start = performance.now();
        const sum = this.#cube.grid.sum(lo, hi);
        queries.noteSince(start);
        const columns = Math.floor(hi[1] / this.#every) - Math.ceil(lo[1] / this.#every) + 1;
        assert.equal(sum, (hi[0] - lo[0] + 1) * columns);
      }
      const start = performance.now();
      this.commit();
      const last = done(); // Timed too, since any call on the cube may be the one that swaps the base.
      commits.noteSince(start);
      if (last) return { queries, commits };
    }
  }
}

function* rowsOf(side: number, every: number): Generator<{ x: number; y: number; v: number }> {
  for (let x = 0; x < side; x++) for (let y = 0; y < side; y += every) yield { x, y, v: 1 };
}

function forSeconds(seconds: number): () => boolean {
  const end = performance.now() + 1000 * seconds;
  return () => performance.now() > end;
}

async function measure(path: string, { layout, side, every }: (typeof CASES)[number]): Promise<void> {
  const cube = Cube.create(path, SCHEMA, { layout, autoCompact: false });
  await cube.load(rowsOf(side, every));
  const { rows, bytes } = cube.info();
  const client = new Client(cube, side, every);
  cube.transaction(() => Array.from({ length: PENDING }, () => client.commit()));
  client.work(forSeconds(1));
  const idle = client.work(forSeconds(1));

  const start = performance.now();
  const compaction = cube.compact();
  const starting = performance.now() - start;
  const busy = client.work(() => !cube.info().compacting);
  const seconds = (performance.now() - start) / 1000;
  await compaction;
  assert.deepEqual([cube.sum('v'), cube.count()], [rows, rows + client.commits]);
  cube.close();

  const slowdown = busy.queries.median / idle.queries.median;
  const medians = [idle, busy].map(({ queries }) => `${(1000 * queries.median).toFixed(2)} µs`);
  const waits = ({ queries, commits }: typeof idle): string =>
    `query ${queries.longest.toFixed(1)} ms, commit ${commits.longest.toFixed(1)} ms`;
  console.log(`${layout}: a base of ${(bytes / 1e6).toFixed(0)} MB, compacted in ${seconds.toFixed(1)} s`);
  console.log(`  longest wait, idle:        ${waits(idle)}`);
  console.log(`  longest wait, compacting:  ${waits(busy)}, compact() ${starting.toFixed(1)} ms`);
  console.log(
    `  median query:              ${medians[0]} idle, ${medians[1]} compacting,` +
      ` ${slowdown.toFixed(2)} times`,
  );
}

/** How long queries and commits wait while a large base is compacted, from its start to the swap. */
export async function run(): Promise<void> {
  for (const each of CASES) await withTempFolder((folder) => measure(join(folder, 'cube'), each));
}
