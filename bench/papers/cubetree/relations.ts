import { join } from 'node:path';
import {
  BufferPool,
  type CellCursor,
  Cubetrees,
  type GroupBy,
  type TreePlan,
} from '../../../src/structures.js';
import { formatNumber } from '../../support/chart-spec.js';
import { Random } from '../../support/random.js';
import { remove } from '../cost.js';
import type { Context } from '../experiment.js';
import { sum } from '../rows.js';
import type { Scale } from '../scales.js';

/** The paper gives no page size. With this one, its supermarket trees have the 4, 5 and 2 levels that it reports. */
export const PAGE_SIZE = 1024;
const CACHE_BYTES = 8 * 2 ** 20;

export interface Relation {
  /** Each attribute's distinct values. */
  readonly sides: readonly number[];
  /** Of the self-similar distribution; 0.5 is uniform. */
  readonly h: number;
  readonly tupleBytes: number;
}

export const SYMMETRIC: Relation = { sides: [500, 500, 500], h: 0.5, tupleBytes: 16 };
export const WAREHOUSE: Relation = { sides: [100_000, 10_000, 200_000], h: 0.2, tupleBytes: 20 };
export const AGENCIES: Relation = { sides: [50, 100, 365, 1000], h: 0.5, tupleBytes: 20 };
export const SUPERMARKET: Relation = { sides: [73, 16, 48_510], h: 0.5, tupleBytes: 20 };

/** Attributes of 1,000 values or more shrink with the rows, so that their axes saturate as in the paper. */
export function sidesAt({ sides }: Relation, { shrink }: Scale): number[] {
  return sides.map((side) => (side >= 1000 ? Math.round(side / shrink) : side));
}

/** The rows that stand for so many of the paper's megabytes. */
export function rowsAt({ tupleBytes }: Relation, { shrink }: Scale, megabytes: number): number {
  return Math.round((megabytes * 1e6) / tupleBytes / shrink);
}

/** A sentence for a caption. */
export function describe(relation: Relation, scale: Scale): string {
  const values = `${sidesAt(relation, scale).map(formatNumber).join(' × ')} values`;
  const kind = relation.h === 0.5 ? 'uniform' : `self-similar with h = ${relation.h}`;
  const size = scale.shrink === 1 ? "at the paper's size" : `with 1/${scale.shrink} of the paper's rows`;
  return `The relation has ${values}, ${kind}, ${size}.`;
}

/** The input, each projection in a run, and the old and the new tree, if no two points were to coincide. */
export function mostBytes(relation: Relation, scale: Scale, megabytes: number, groupBys: number): number {
  return rowsAt(relation, scale, megabytes) * (4 * relation.sides.length + 8) * (1 + 2 * groupBys);
}

/** Rows of independent attributes, after Gray et al.: the first h of an attribute's values get 1 − h of the rows. */
export function randomRows(random: Random, sides: readonly number[], h: number, count: number): CellCursor {
  const [point, values] = [new Int32Array(sides.length), new Float64Array(1)];
  const power = Math.log(h) / Math.log(1 - h);
  let left = count;
  const next = (): boolean => {
    if (left === 0) return false;
    left--;
    for (let axis = 0; axis < point.length; axis++) {
      point[axis] = sides[axis] * (h === 0.5 ? random.next() : random.next() ** power);
    }
    values[0] = random.int(1, 100);
    return true;
  };
  return { point, values, next };
}

/** Merge-packs a relation up to each size in turn, and measures the trees there. One seed gives one relation. */
export function grow<T>(
  { scale, seed, folder, progress }: Context,
  relation: Relation,
  plan: readonly TreePlan[],
  sizes: readonly number[],
  measure: (trees: Cubetrees, megabytes: number) => T,
): T[] {
  const pool = new BufferPool({ pageSize: PAGE_SIZE, cacheBytes: CACHE_BYTES });
  const random = new Random(seed * 1000 + 400);
  const sides = sidesAt(relation, scale);
  let trees: Cubetrees | undefined;
  const results = sizes.map((megabytes, step) => {
    progress(
      `${plan.length === 1 ? 'one tree' : 'the reduced trees'}, up to the paper's ${formatNumber(megabytes)} MB`,
    );
    const count = rowsAt(relation, scale, megabytes) - rowsAt(relation, scale, sizes[step - 1] ?? 0);
    const rows = randomRows(random, sides, relation.h, count);
    const [old, file] = [trees, pool.create(join(folder, `trees-${step}`))];
    trees = old?.mergePack(file, rows) ?? Cubetrees.build(file, { dimensions: sides.length, plan }, rows);
    if (old) remove(old.file);
    return measure(trees, megabytes);
  });
  if (trees) remove(trees.file);
  return results;
}

export function bytesOf(trees: Cubetrees): number {
  return trees.file.pages * PAGE_SIZE;
}

export function pointsOf(trees: Cubetrees): number {
  return sum(trees.state.trees.map(({ size }) => size));
}

/** Axes as the paper writes them: [0, 2] is "AC". */
export function spell(axes: GroupBy): string {
  return axes.map((axis) => 'ABCDEFGH'[axis]).join('');
}
