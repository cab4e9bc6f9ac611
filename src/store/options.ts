import { checkCacheBytes, DEFAULT_CACHE_BYTES } from '../pager/buffer-pool.js';
import { checkPageSize, DEFAULT_PAGE_SIZE } from '../pager/page.js';
import { checkPolicy } from '../pager/policies.js';
import type { PolicyOption } from '../pager/policy.js';
import { directoryEntryBytes, MIN_DIRECTORY_ENTRIES } from '../rtree/node-layout.js';
import { checkChoice, checkFields } from '../schema/check.js';
import { columnsOf } from '../schema/columns.js';
import { suggest } from '../schema/names.js';
import type { DimensionName, Schema } from '../schema/types.js';
import { CubeError, show } from '../util/errors.js';
import type { JobOptions } from '../util/progress.js';
import { MOST_VIEWS } from '../views/selection.js';

export const LAYOUTS = ['prefix', 'relative', 'cubetree'] as const;

/** How the base is stored. */
export type Layout = (typeof LAYOUTS)[number];

interface HandleOptions {
  /** The size of the buffer pool, 64 MiB unless given. */
  readonly cacheBytes?: number;
  /** Which page leaves a full buffer pool. `'clock'` unless given. */
  readonly policy?: PolicyOption;
  /** Whether pending updates are folded into the base in the background. True unless given. */
  readonly autoCompact?: boolean;
  /** Whether a commit is on disk when it returns. True unless given. */
  readonly sync?: boolean;
  /** Hears of each failure in the background. Without it, they are process warnings. */
  readonly onError?: (error: Error) => void;
}

export interface OpenOptions extends HandleOptions {
  /** Takes no lock and writes nothing. The handle sees one commit until `refresh`. */
  readonly readOnly?: boolean;
}

export interface CreateOptions<S extends Schema = Schema> extends HandleOptions {
  /** 600 unless given. A schema too wide for it gets the smallest multiple of 600 that will do. */
  readonly pageSize?: number;
  /** `'auto'` unless given: `'prefix'` while the dense array is affordable, else `'cubetree'`. */
  readonly layout?: Layout | 'auto';
  /** Group-bys to keep in any case, each a list of dimensions. Others are chosen from the data. */
  readonly views?: readonly (readonly DimensionName<S>[])[];
}

export type Settings = Required<Omit<OpenOptions, 'onError'>> & Pick<OpenOptions, 'onError'>;

const HANDLE_OPTIONS = ['cacheBytes', 'policy', 'autoCompact', 'sync', 'onError'];

function settingsOf(options: OpenOptions): Settings {
  const { cacheBytes = DEFAULT_CACHE_BYTES, autoCompact = true, sync = true, readOnly = false } = options;
  const { policy = 'clock', onError } = options;
  checkCacheBytes(cacheBytes);
  checkPolicy(policy);
  for (const [name, flag] of Object.entries({ autoCompact, sync, readOnly })) {
    if (typeof flag === 'boolean') continue;
    throw new CubeError('INVALID_SCHEMA', `${name} must be true or false, not ${show(flag)}.`);
  }
  checkCallback('onError', onError);
  return { cacheBytes, policy, autoCompact, sync, readOnly, onError };
}

function checkCallback(name: string, callback: unknown): void {
  if (callback === undefined || typeof callback === 'function') return;
  throw new CubeError('INVALID_SCHEMA', `${name} must be a function, not ${show(callback)}.`);
}

export function checkOpenOptions(options: OpenOptions): Settings {
  checkFields(options, [...HANDLE_OPTIONS, 'readOnly'], 'the options');
  return settingsOf(options);
}

export function checkCreateOptions(
  options: CreateOptions,
  schema: Schema,
): Settings & Required<Pick<CreateOptions, 'pageSize' | 'layout' | 'views'>> {
  checkFields(options, [...HANDLE_OPTIONS, 'pageSize', 'layout', 'views'], 'the options');
  const { pageSize = DEFAULT_PAGE_SIZE, layout = 'auto', views = [] } = options;
  checkPageSize(pageSize);
  const least = leastPageSize(schema);
  return {
    ...settingsOf(options),
    layout: checkChoice(layout, ['auto', ...LAYOUTS], 'layout'),
    views: checkViews(views, schema),
    pageSize: pageSize >= least ? pageSize : DEFAULT_PAGE_SIZE * Math.ceil(least / DEFAULT_PAGE_SIZE),
  };
}

/** Returns a copy of the declared views. */
export function checkViews(views: unknown, { dimensions, measures }: Schema): string[][] {
  const refuse = (message: string): CubeError => new CubeError('INVALID_SCHEMA', message);
  if (!Array.isArray(views) || ![...views].every(Array.isArray))
    throw refuse('views must be a list of lists of dimensions, such as [["month", "region"]].');
  if (views.length > MOST_VIEWS)
    throw refuse(`There are ${views.length} views, and a cube takes at most ${MOST_VIEWS}.`);
  const known = dimensions.map(({ name }) => name);
  return views.map((view: string[]) => {
    if (view.length === 0) throw refuse('A view is empty. It needs at least one dimension.');
    return Array.from(view, (name, at) => {
      if (view.indexOf(name) < at && known.includes(name)) throw refuse(`A view names ${show(name)} twice.`);
      if (known.includes(name)) return name;
      if (measures.some((measure) => measure.name === name))
        throw refuse(
          `A view names ${show(name)}, which is a measure. Name only dimensions: every view has all measures.`,
        );
      throw refuse(`A view names ${show(name)}, which is not a dimension. ${suggest(name, known)}`);
    });
  });
}

/** The Δ-tree's directory entry is the widest thing that a page holds. */
export function leastPageSize({ dimensions, measures }: Schema): number {
  const { columns, count } = columnsOf(measures);
  const shape = { dimensions: dimensions.length, columns, weighed: count };
  return 8 + MIN_DIRECTORY_ENTRIES * directoryEntryBytes({ ...shape, narrow: false });
}

export function checkJobOptions(options: JobOptions): void {
  checkFields(options, ['onProgress', 'signal'], 'the options');
  const { onProgress, signal } = options;
  checkCallback('onProgress', onProgress);
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new CubeError('INVALID_SCHEMA', `signal must be an AbortSignal, not ${show(signal)}.`);
  }
  signal?.throwIfAborted();
}
