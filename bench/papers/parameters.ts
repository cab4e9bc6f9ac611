import { resolve } from 'node:path';
import { MAX_DIMENSIONS, product } from '../../src/cells/box.js';
import { MAX_CACHE_BYTES } from '../../src/pager/buffer-pool.js';
import { checkPageSize, MAX_PAGES } from '../../src/pager/page.js';
import { formatNumber } from '../support/chart-spec.js';
import { replay } from './replacement/replay.js';
import { ascending, last } from './rows.js';
import { readPoints, sidesAround } from './update-cube/points.js';
import {
  cubesOf,
  dimensionsOf,
  loadPolicy,
  POLICIES,
  percentOf,
  type Setting,
} from './update-cube/setting.js';
import { denseBytes, leastPageSize } from './update-cube/workload.js';

/** What the user has asked to change, under the names of the flags. Each value is sound by itself. */
export interface Parameters {
  readonly dimensions?: readonly number[];
  readonly sides?: readonly number[];
  readonly distribution?: 'uniform' | 'zipf';
  readonly skew?: number;
  readonly points?: string;
  readonly updates?: readonly number[];
  readonly queries?: number;
  readonly selectivities?: readonly number[];
  readonly pageSize?: number;
  readonly poolPages?: number;
  readonly policy?: string;
}

/** The updates, and the weights of a Zipf axis, are held in memory. */
export const MOST_UPDATES = 2_000_000;
export const LONGEST_SIDE = 10_000_000;

/** Applies the parameters to a scale's setting. It throws if the experiments could not run on the result. */
export function settingOf(given: Parameters, base: Setting): Setting {
  const { distribution, skew = base.skew, policy = base.policy } = given;
  if (distribution === 'uniform' && given.skew !== undefined)
    throw new Error('--skew is for Zipf data, and --distribution is uniform.');
  const setting: Setting = {
    ...(given.points === undefined ? drawnData(given, base) : fileData(given.points, given)),
    skew,
    queries: given.queries ?? base.queries,
    querySizes: given.selectivities
      ? ascending(given.selectivities)
          .reverse()
          .map((selectivity) => ({ name: percentOf({ selectivity }), selectivity }))
      : base.querySizes,
    pageSize: given.pageSize ?? base.pageSize,
    poolPages: given.poolPages ?? base.poolPages,
    policy: POLICIES.includes(policy) ? policy : resolve(policy),
  };
  checkPool(setting);
  for (const sides of Object.values(setting.sides)) checkCube(sides, setting);
  return setting;
}

type Data = Pick<Setting, 'sides' | 'distributions' | 'updates' | 'points'>;

function drawnData({ dimensions, sides, distribution, updates }: Parameters, base: Setting): Data {
  return {
    sides: cubesFor(dimensions, sides, base),
    distributions: distribution ? [distribution === 'zipf' ? 'Zipf' : 'uniform'] : base.distributions,
    updates: ascending(updates ?? base.updates),
  };
}

function cubesFor(
  dimensions: Parameters['dimensions'],
  sides: Parameters['sides'],
  base: Setting,
): Data['sides'] {
  if (sides && sides.length > 1) {
    if (!dimensions?.some((d) => d !== sides.length)) return { [sides.length]: sides };
    throw new Error(
      `--sides has ${sides.length} axes, and --dimensions is ${dimensions}. Give one side, or one for each axis.`,
    );
  }
  const wanted = dimensions ?? dimensionsOf(base);
  const unknown = wanted.find((d) => !sides && !(d in base.sides));
  if (unknown) throw new Error(`The paper has no cube with d = ${unknown}, so give --sides too.`);
  return cubesOf(Object.fromEntries(wanted.map((d) => [d, (sides ?? base.sides[d])[0]])));
}

function fileData(path: string, given: Parameters): Data {
  const points = readPoints(path);
  const least = sidesAround(points);
  const d = least.length;
  const sides = given.sides?.length === 1 ? Array(d).fill(given.sides[0]) : (given.sides ?? least);
  if (sides.length !== d || given.dimensions?.some((other) => other !== d))
    throw new Error(`The points of ${path} have ${d} axes, and --dimensions or --sides has another number.`);
  if (least.some((side, axis) => side > sides[axis]))
    throw new Error(`The points of ${path} need --sides of at least ${least}.`);
  const fifths = [1, 2, 3, 4, 5].map((step) => Math.ceil((step * points.length) / 5));
  const updates = ascending(given.updates ?? fifths);
  if (last(updates) > Math.min(points.length, MOST_UPDATES)) {
    const most = formatNumber(Math.min(points.length, MOST_UPDATES));
    throw new Error(`${path} has ${formatNumber(points.length)} points. Give --updates of at most ${most}.`);
  }
  return { sides: { [d]: sides }, distributions: ['file'], updates, points: resolve(path) };
}

function checkPool({ pageSize, poolPages, policy }: Setting): void {
  try {
    checkPageSize(pageSize);
  } catch (error) {
    throw new Error((error as Error).message.replace('pageSize', '--page-size'));
  }
  if (poolPages * pageSize > MAX_CACHE_BYTES)
    throw new Error(
      `--pool-pages can be at most ${Math.floor(MAX_CACHE_BYTES / pageSize)} with pages of ${pageSize} bytes.`,
    );
  try {
    // A short trial finds a policy that cannot work now, rather than after the cubes are built.
    const pages = [0, 1, 2].map((page) => ({ path: 'trial', page }));
    replay({ pages, accesses: [0, 1, 0, 2, 1, 0], ends: [] }, loadPolicy(policy), 2);
  } catch (error) {
    const cause = String(error instanceof Error ? error.message : error).split('\n')[0];
    throw new Error(`--policy must be lru, clock or a module whose default export makes a policy. ${cause}`);
  }
}

function checkCube(sides: readonly number[], { pageSize, querySizes }: Setting): void {
  const refuse = (problem: string): Error => new Error(`A cube of ${sides.join(' × ')} cells ${problem}.`);
  const cells = product(sides);
  if (sides.length > MAX_DIMENSIONS) throw refuse(`has more than ${MAX_DIMENSIONS} dimensions`);
  if (Math.max(...sides) > LONGEST_SIDE) throw refuse(`has a side over ${formatNumber(LONGEST_SIDE)}`);
  if (denseBytes(cells, pageSize) / pageSize > MAX_PAGES)
    throw refuse(`needs more than the ${formatNumber(MAX_PAGES)} pages of a file. Give smaller --sides`);
  if (2 * cells * (sides[0] + last(sides)) > Number.MAX_SAFE_INTEGER)
    throw refuse('has prefix sums too large to be exact. Give smaller --sides');
  if (pageSize < leastPageSize(sides))
    throw refuse(`needs a --page-size of at least ${leastPageSize(sides)} for its Δ-tree's nodes`);
  if (cells * last(querySizes).selectivity < 1)
    throw refuse(
      `has no query as small as ${percentOf(last(querySizes))}. Give larger --selectivities or --sides`,
    );
}
