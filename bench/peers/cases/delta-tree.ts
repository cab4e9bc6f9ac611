import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { BufferPool, DeltaTree } from 'deltacube/structures';
import RBush, { type BBox } from 'rbush';
import { Random } from '../../support/random.js';
import { randomBoxes } from '../boxes.js';
import { race } from '../race.js';
import { compare, type Result } from '../results.js';

const SIDE = 1024;

/** The exact sum of 50,000 uniform updates in two dimensions, beside an R-tree in memory. */
export async function run(folder: string): Promise<Result[]> {
  const random = new Random(2);
  const items = random.list(50_000, () => {
    const [x, y] = random.list(2, () => random.int(0, SIDE - 1));
    return { minX: x, minY: y, maxX: x, maxY: y, change: random.int(1, 100) };
  });
  const tree = new DeltaTree(new BufferPool().create(join(folder, 'delta')), { sides: [SIDE, SIDE] });
  for (const { minX, minY, change } of items) tree.update([minX, minY], change);
  // Bulk loading gives rbush its best tree.
  const bush = new RBush<(typeof items)[number]>(16).load(items);
  const boxes = randomBoxes({ lo: [0, 0], hi: [SIDE - 1, SIDE - 1] }, 1000);
  const windows = boxes.map(({ lo, hi }): BBox => ({ minX: lo[0], minY: lo[1], maxX: hi[0], maxY: hi[1] }));
  const inTree = (): number[] => boxes.map(({ lo, hi }) => tree.sum(lo, hi));
  const inBush = (): number[] =>
    windows.map((window) => {
      let total = 0;
      for (const { change } of bush.search(window)) total += change;
      return total;
    });
  deepStrictEqual(inTree(), inBush());
  const operations = boxes.length;
  const { ours, rbush } = await race({
    ours: { operations, run: inTree },
    rbush: { operations, run: inBush },
  });
  tree.file.close();
  return [compare('exact Δ-tree sum, d = 2, 50,000 updates', ours, { rbush })];
}
