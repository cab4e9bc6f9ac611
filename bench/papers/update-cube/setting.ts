import { createRequire } from 'node:module';
import { checkPolicy } from '../../../src/pager/policies.js';
import type { PolicyOption } from '../../../src/pager/policy.js';
import { BufferPool } from '../../../src/structures.js';

/** `file` stands for the points of the user's file. */
export type Distribution = 'uniform' | 'Zipf' | 'file';

export interface QuerySize {
  readonly name: string;
  /** The share of the cube's cells that a query covers. */
  readonly selectivity: number;
}

/** The parameters of the Dynamic Update Cube's experiments. */
export interface Setting {
  /** The sides of each cube, by its number of dimensions. */
  readonly sides: Readonly<Record<number, readonly number[]>>;
  readonly distributions: readonly Distribution[];
  /** Zipf's exponent z. */
  readonly skew: number;
  /** The path of the points, for the distribution `file`. */
  readonly points?: string;
  /** The sizes at which a Δ-tree is measured, ascending. */
  readonly updates: readonly number[];
  /** Queries in each mean. */
  readonly queries: number;
  /** From the largest to the smallest. */
  readonly querySizes: readonly QuerySize[];
  readonly pageSize: number;
  readonly poolPages: number;
  /** `lru`, `clock`, or the path of a module whose default export makes a policy. */
  readonly policy: string;
}

export const PAGE_SIZE = 600;
export const POLICIES = ['lru', 'clock'];

export function cubesOf(sideByDimensions: Readonly<Record<number, number>>): Setting['sides'] {
  return Object.fromEntries(
    Object.entries(sideByDimensions).map(([d, side]) => [d, Array(Number(d)).fill(side)]),
  );
}

export const PAPER_SETTING: Setting = {
  sides: cubesOf({ 2: 1024, 3: 512, 4: 128, 5: 64 }),
  distributions: ['uniform', 'Zipf'],
  skew: 0.9,
  updates: [10_000, 20_000, 30_000, 40_000, 50_000],
  queries: 500,
  querySizes: [
    { name: 'large', selectivity: 0.1 },
    { name: 'medium', selectivity: 0.05 },
    { name: 'small', selectivity: 0.01 },
  ],
  pageSize: PAGE_SIZE,
  // Smaller than any of the paper's trees, so that physical reads say something.
  poolPages: 256,
  policy: 'lru',
};

export function dimensionsOf({ sides }: Setting): number[] {
  return Object.keys(sides).map(Number);
}

/** For a figure of one cube: the paper's number of dimensions if the setting has it, or else its first. */
export function dimensionsFor(setting: Setting, paper: number): number {
  return paper in setting.sides ? paper : dimensionsOf(setting)[0];
}

export function describeDistribution(distribution: Distribution): string {
  return distribution === 'file' ? "the file's points" : distribution;
}

export function percentOf({ selectivity }: Pick<QuerySize, 'selectivity'>): string {
  return `${Number((100 * selectivity).toPrecision(12))}%`;
}

export function loadPolicy(name: string): PolicyOption {
  const loaded = POLICIES.includes(name) ? name : createRequire(import.meta.url)(name);
  const policy: unknown = loaded?.default ?? loaded;
  checkPolicy(policy);
  return policy;
}

export function poolOf({ pageSize, poolPages, policy }: Setting, pages = poolPages): BufferPool {
  return new BufferPool({ pageSize, cacheBytes: pages * pageSize, policy: loadPolicy(policy) });
}
