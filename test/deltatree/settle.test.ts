import { expect, test } from 'vitest';
import { DeltaTree } from '../../src/structures.js';
import { bruteSum, forSeeds, memoryPool, randomBox, randomCells } from '../support/cells.js';

test('one settle puts right any series of insertions, through splits and reinsertions on every level', () =>
  forSeeds(8, (random) => {
    const sides = [300, 300];
    const tree = new DeltaTree(memoryPool(random.pick([1, 1000]), 136).create('delta'), { sides });
    const cells = [];
    for (const count of [random.pick([1, 700]), 3, 700, 1, 40]) {
      for (const cell of randomCells(random, sides, 1, count)) {
        tree.insert(Int32Array.from(cell.point), Float64Array.from(cell.values));
        cells.push(cell);
      }
      tree.settle();
      tree.verify();
      for (const { lo, hi } of random.list(5, () => randomBox(random, sides)))
        expect(tree.sum(lo, hi)).toBe(bruteSum(cells, lo, hi, 0));
    }
    expect(tree.height).toBeGreaterThan(3);
  }));
