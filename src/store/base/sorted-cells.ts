import { type BlockSource, forEachCell } from '../../cells/blocks.js';
import { type CellCursor, type CellShape, MergedCells } from '../../cells/cells.js';
import type { Scratch } from '../../pager/scratch.js';
import { CellSorter } from '../../sort/cell-sorter.js';
import type { Part } from './part.js';

/**
 * Adds up some parts and some more cells, and returns a function that starts a cursor over the result in
 * row-major order. `tick` is called now and then with the number of cells sorted so far.
 */
export function sortCells(
  shape: CellShape,
  parts: readonly Part[],
  more: BlockSource,
  scratch: Scratch,
  tick?: (done: number) => void,
): () => CellCursor {
  const sorter = new CellSorter(shape, () => scratch.create());
  let done = 0;
  for (const source of [
    more,
    ...parts.filter((part) => !part.sortedCells).map((part) => part.blocks(scratch)),
  ]) {
    source((block) => {
      tick?.(done);
      forEachCell(block, (point, values) => sorter.add(point, values));
      done += block.size;
    });
  }
  return () =>
    new MergedCells(shape, [...parts.flatMap((part) => part.sortedCells?.(scratch) ?? []), ...sorter.runs()]);
}
