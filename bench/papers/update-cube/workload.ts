import { join } from 'node:path';
import { type BufferPool, DeltaTree, PrefixCube } from '../../../src/structures.js';
import { Random } from '../../support/random.js';
import { type Box, type Change, cubeSides } from '../cost.js';
import type { Context } from '../experiment.js';
import { last } from '../rows.js';

export const PAGE_SIZE = 600;
export const DIMENSIONS = [2, 3, 4, 5];
export const DISTRIBUTIONS = ['uniform', 'Zipf'] as const;
export const SELECTIVITIES = { large: 0.1, medium: 0.05, small: 0.01 };
export const QUERY_SIZES = ['large', 'medium', 'small'] as const;
const ZIPF_Z = 0.9;

export type Distribution = (typeof DISTRIBUTIONS)[number];
export type QuerySize = (typeof QUERY_SIZES)[number];

/** Draws coordinate i with a weight of 1 / (i + 1)^z. */
export function zipf(random: Random, side: number, z = ZIPF_Z): () => number {
  let total = 0;
  const cumulative = Float64Array.from({ length: side }, (_, at) => {
    total += (at + 1) ** -z;
    return total;
  });
  return () => {
    const drawn = random.next() * total;
    return cumulative.findIndex((bound) => drawn < bound);
  };
}

/** The scale's largest number of updates. Every smaller tree holds the first of them. */
export function changesOf({ scale, seed }: Context, d: number, distribution: Distribution): Change[] {
  const random = new Random(seed * 1000 + d);
  const side = scale.sides[d];
  const draw = distribution === 'Zipf' ? zipf(random, side) : (): number => random.int(0, side - 1);
  return random.list(last(scale.updates), () => ({ point: random.list(d, draw), delta: random.int(1, 100) }));
}

/** Cubes that cover the selectivity's share of the cells, placed evenly. */
export function queriesOf({ scale, seed }: Context, d: number, size: QuerySize): Box[] {
  const random = new Random(seed * 1000 + 100 + d);
  const side = scale.sides[d];
  const length = Math.round(side * SELECTIVITIES[size] ** (1 / d));
  return random.list(scale.queries, () => {
    const lo = random.list(d, () => random.int(0, side - length));
    return { lo, hi: lo.map((first) => first + length - 1) };
  });
}

export function emptyTree({ scale, folder }: Context, pool: BufferPool, d: number): DeltaTree {
  return new DeltaTree(pool.create(join(folder, 'delta')), { sides: cubeSides(d, scale.sides[d]) });
}

export function updateAll(tree: DeltaTree, changes: readonly Change[]): DeltaTree {
  for (const { point, delta } of changes) tree.update(point, delta);
  return tree;
}

/** The size of a dense array of doubles, with 8 bytes of each page given to its header. */
export function denseBytes(cells: number): number {
  return Math.ceil(cells / (PAGE_SIZE / 8 - 1)) * PAGE_SIZE;
}

/** A PC in which a cell holds its first coordinate plus its last, so that `baseSum` can check it. */
export function buildPrefixCube(
  { scale, folder, progress }: Context,
  pool: BufferPool,
  d: number,
): PrefixCube {
  const side = scale.sides[d];
  const plane = side ** (d - 1);
  let reported = -1;
  return PrefixCube.build(pool.create(join(folder, 'pc')), { sides: cubeSides(d, side) }, (block, first) => {
    const quarter = Math.floor((4 * first) / (side * plane));
    if (quarter > reported) progress(`d = ${d}: building the PC, ${25 * quarter}%`);
    reported = quarter;
    for (let at = 0; at < block.length; ) {
      const leading = Math.floor((first + at) / plane);
      for (let x = ((first + at) % side) | 0; x < side && at < block.length; x++) block[at++] = leading + x;
    }
  });
}

export function baseSum({ lo, hi }: Box): number {
  const cells = lo.reduce((volume, first, axis) => volume * (hi[axis] - first + 1), 1);
  return (cells * (lo[0] + hi[0] + last(lo) + last(hi))) / 2;
}
