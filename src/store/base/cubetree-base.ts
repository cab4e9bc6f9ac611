import { Cubetrees } from '../../cubetree/cubetrees.js';
import { maskOf, planWithinBudget, type TreePlan } from '../../cubetree/lattice.js';
import type { CubetreesState } from '../../cubetree/merge-pack.js';
import { noQuickSum } from '../../pc/corner-kernel.js';
import type { Base, BuildInput } from './base.js';
import { sidesOf } from './statistics.js';

/** The space budget: group-bys may hold twice as many points as there are cells, or else this many. */
const LEAST_BUDGET = 100_000;
/** Each costs a projection of every changed cell. This many are all there are in six dimensions. */
const MOST_GROUP_BYS = 62;

/** The finest cells in one packed tree, and reduced Cubetrees of the group-bys that fit the budget. */
export class CubetreeBase extends Cubetrees implements Base {
  readonly mostBoxes = 32;
  readonly quickSum = noQuickSum;
}

/** Merge-packs the previous trees if they hold the group-bys that are wanted now, and else packs anew. */
export function buildCubetrees({
  file,
  survey,
  previous,
  increment,
  cells,
  onProgress,
}: BuildInput): CubetreesState {
  const { columns, extents } = survey;
  const plan = planWithinBudget(
    sidesOf(extents),
    survey.cells,
    Math.max(LEAST_BUDGET, 2 * survey.cells),
    MOST_GROUP_BYS,
  );
  if (
    previous instanceof CubetreeBase &&
    previous.state.columns === columns &&
    spell(previous.state.trees) === spell(plan)
  ) {
    return previous.mergePack(file, increment(), { onProgress }).state;
  }
  return Cubetrees.build(file, { dimensions: extents.length, columns, plan }, cells(), { onProgress }).state;
}

function spell(plan: readonly TreePlan[]): string {
  return JSON.stringify(plan.map(({ groupBys }) => groupBys.map(maskOf)));
}
