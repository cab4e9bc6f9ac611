import { join } from 'node:path';
import { BufferPool, DeltaTree, type PageFile, PrefixCube } from '../../dist/structures.js';
import { type Box, randomBox, randomPoint, zeros } from '../papers/cost.js';
import { race } from '../peers/race.js';
import { formatNumber } from '../support/chart-spec.js';
import { Random } from '../support/random.js';
import { withTempFolder } from '../support/temp-folder.js';

const SIDES = [256, 256, 256];
const UPDATES = 50_000;
const POLICIES = ['lru', 'clock'] as const;

interface Structure {
  readonly file: PageFile;
  sum(lo: number[], hi: number[]): number;
}

/** Times the same range sums under each policy, in pools that hold several shares of the file. */
async function compare(
  name: string,
  built: PageFile,
  open: (file: PageFile) => Structure,
  boxes: Box[],
): Promise<void> {
  built.sync();
  built.close();
  for (const share of [1, 0.99, 0.5, 0.1]) {
    const cacheBytes = Math.round(share * built.pages) * built.pageSize;
    const [lru, clock] = POLICIES.map((policy) => {
      const structure = open(new BufferPool({ cacheBytes, policy }).open(built.path));
      const run = (): void => {
        for (const { lo, hi } of boxes) structure.sum(lo, hi);
      };
      run();
      const { io } = structure.file;
      const before = { ...io };
      run();
      const missed = (100 * (io.reads - before.reads)) / (io.accesses - before.accesses);
      return { file: structure.file, operations: boxes.length, run, missed };
    });
    const times = await race({ lru, clock }, { time: 50, rounds: 5 });
    const sides = POLICIES.map(
      (policy) =>
        `${policy} ${formatNumber(times[policy])} µs, ${formatNumber({ lru, clock }[policy].missed)}% missed`,
    );
    console.log(`${name}, ${100 * share}% in the pool: ${sides.join('; ')}`);
    for (const { file } of [lru, clock]) file.close();
  }
}

export function run(): Promise<void> {
  return withTempFolder(async (folder) => {
    const random = new Random(1);
    const shape = { sides: SIDES };
    const boxes = random.list(50_000, () => randomBox(random, SIDES));
    const cube = PrefixCube.build(new BufferPool().create(join(folder, 'prefix')), shape, zeros);
    await compare('prefix cube', cube.file, (file) => new PrefixCube(file, shape), boxes);
    const tree = new DeltaTree(new BufferPool().create(join(folder, 'delta')), shape);
    for (let step = 0; step < UPDATES; step++) tree.update(randomPoint(random, SIDES), 1);
    await compare(
      'Δ-tree',
      tree.file,
      (file) => new DeltaTree(file, shape, tree.state),
      boxes.slice(0, 1000),
    );
  });
}
