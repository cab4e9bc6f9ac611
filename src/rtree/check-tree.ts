import type { PageFile } from '../pager/page-file.js';
import { corrupt } from '../util/errors.js';
import { Entry } from './entry.js';
import { countOf, levelOf, type NodeLayout } from './node-layout.js';

/** Where a tree is in its file. An empty tree has height 0 and no root. */
export interface TreeRoot {
  readonly root: number;
  readonly height: number;
  /** The number of entries in its leaves. */
  readonly size: number;
}

export const EMPTY_TREE: TreeRoot = { root: -1, height: 0, size: 0 };

/**
 * Checks a tree's invariants, and returns how many pages it has.
 *
 * 1. Every leaf is at the same depth, and together they hold `size` entries.
 * 2. Every node but the root has from `fewest(level)` entries up to its capacity.
 * 3. A directory entry's box is the least that holds its child, and its sums are its child's.
 * 4. Its mean position is its child's, up to rounding.
 */
export function checkTree(
  file: PageFile,
  layout: NodeLayout,
  tree: TreeRoot,
  fewest: (level: number) => number,
): number {
  const actual = new Entry(layout);
  let pages = 0;
  let size = 0;
  const check = (page: number, level: number, claimed?: Entry): void => {
    const { memory } = file;
    const node = file.access(page);
    const count = countOf(memory, node);
    pages++;
    if (levelOf(memory, node) !== level) throw corrupt(file.path, `node ${page} is on the wrong level`);
    if (count > layout.capacity(level) || count < (claimed ? fewest(level) : 1)) {
      throw corrupt(file.path, `node ${page} has ${count} entries`);
    }
    actual.summarize(memory, node, page);
    if (claimed && !agrees(claimed, actual)) throw corrupt(file.path, `node ${page} differs from its entry`);
    if (level === 0) {
      size += count;
      return;
    }
    const entries = Array.from({ length: count }, () => new Entry(layout));
    for (const [slot, entry] of entries.entries()) entry.read(memory, node, slot);
    for (const entry of entries) check(entry.child, level - 1, entry);
  };
  if (tree.height > 0) check(tree.root, tree.height - 1);
  if (size !== tree.size) throw corrupt(file.path, `a tree holds ${size} entries instead of ${tree.size}`);
  return pages;
}

function agrees(claimed: Entry, actual: Entry): boolean {
  const { lo, hi } = actual;
  const near = (mean: number, at: number): boolean =>
    Math.abs(mean - actual.means[at]) <= (hi[at % lo.length] - lo[at % lo.length]) / 1000;
  return (
    claimed.lo.every((end, axis) => end === lo[axis]) &&
    claimed.hi.every((end, axis) => end === hi[axis]) &&
    claimed.values.every((total, column) => total === actual.values[column]) &&
    claimed.magnitudes.every((magnitude, column) => magnitude === actual.magnitudes[column]) &&
    claimed.means.every(near)
  );
}
