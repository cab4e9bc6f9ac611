import { greater, lesser } from '../cells/box.js';
import type { PageMemory } from '../pager/page.js';
import type { Entry } from '../rtree/entry.js';
import { countOf, levelOf, type NodeLayout } from '../rtree/node-layout.js';

type Coordinates = Int16Array | Int32Array;

/**
 * The R*-tree's ChooseSubtree: the slot of a directory node under which `entry` should go. Above the
 * leaves it is the one whose overlap with its siblings grows least; higher up, and on ties, the one
 * whose volume grows least; then the smallest. Cells are discrete, so a side is hi − lo + 1.
 */
export function chooseSubtree(layout: NodeLayout, memory: PageMemory, node: number, entry: Entry): number {
  const { dimensions } = layout;
  const { lo, hi } = entry;
  const coordinates = layout.coordinates(memory);
  const count = countOf(memory, node);
  const first = layout.bounds(node);
  let best = 0;
  let bestOverlap = 0;
  let bestGrowth = Number.POSITIVE_INFINITY;
  let bestVolume = 0;
  // The first round ignores overlap. Its winner usually adds none, which spares the second.
  for (let round = 0; round < 2; round++) {
    for (let slot = 0, at = first; slot < count; slot++, at += 2 * dimensions) {
      let volume = 1;
      let grown = 1;
      for (let axis = 0; axis < dimensions; axis++) {
        const from = coordinates[at + axis];
        const to = coordinates[at + dimensions + axis];
        volume *= to - from + 1;
        grown *= greater(to, hi[axis]) - lesser(from, lo[axis]) + 1;
      }
      const growth = grown - volume;
      const overlap = round === 0 ? 0 : addedOverlap(coordinates, first, count, at, entry, bestOverlap);
      const smaller = growth < bestGrowth || (growth === bestGrowth && volume < bestVolume);
      if (overlap > bestOverlap || (overlap === bestOverlap && !smaller)) continue;
      best = slot;
      bestOverlap = overlap;
      bestGrowth = growth;
      bestVolume = volume;
    }
    if (round === 1 || bestGrowth === 0 || levelOf(memory, node) > 1) break;
    const at = first + 2 * dimensions * best;
    bestOverlap = addedOverlap(coordinates, first, count, at, entry, Number.POSITIVE_INFINITY);
    if (bestOverlap === 0) break;
  }
  return best;
}

/** How much more the box at `own` would overlap its siblings with `entry` in it. Gives up past `limit`. */
function addedOverlap(
  coordinates: Coordinates,
  first: number,
  count: number,
  own: number,
  { lo, hi }: Entry,
  limit: number,
): number {
  const dimensions = lo.length;
  let added = 0;
  for (let at = first; at < first + 2 * dimensions * count && added <= limit; at += 2 * dimensions) {
    let before = 1;
    let after = at === own ? 0 : 1;
    for (let axis = 0; axis < dimensions && after > 0; axis++) {
      const from = coordinates[own + axis];
      const to = coordinates[own + dimensions + axis];
      const otherFrom = coordinates[at + axis];
      const otherTo = coordinates[at + dimensions + axis];
      before *= Math.max(0, lesser(to, otherTo) - greater(from, otherFrom) + 1);
      after *= lesser(greater(to, hi[axis]), otherTo) - greater(lesser(from, lo[axis]), otherFrom) + 1;
    }
    if (after > 0) added += after - before;
  }
  return added;
}
