import { checkFields } from '../../schema/check.js';
import { CubeError, show } from '../../util/errors.js';

/** Every manifest lists all the sources, so there must not be many. */
export const MAX_SOURCES = 10_000;
const MAX_SOURCE_LENGTH = 200;

/** How far into a stream of events a write goes. It is applied only if the stored position is lower. */
export interface Once {
  /** Names the stream, such as a topic and its partition. */
  readonly source: string;
  /** A whole number that grows along the stream, such as the offset of the write's last event. */
  readonly position: number;
}

/** Positions as a log or a manifest holds them. */
export type Positions = readonly (readonly [source: string, position: number])[];

export function checkSource(source: unknown): asserts source is string {
  if (isSource(source)) return;
  const rule = `text of 1 to ${MAX_SOURCE_LENGTH} characters`;
  throw new CubeError('INVALID_SCHEMA', `A position's source must be ${rule}, not ${show(source)}.`);
}

/** Returns a copy, so that the caller may reuse its object while a load runs. */
export function checkOnce(once: unknown): Once | undefined {
  if (once === undefined) return undefined;
  checkFields(once, ['source', 'position'], 'once');
  const { source, position } = once;
  checkSource(source);
  if (Number.isSafeInteger(position)) return { source, position: position as number };
  const given = typeof position === 'bigint' ? 'a bigint' : show(position);
  throw new CubeError('INVALID_SCHEMA', `A position must be a whole number below 2^53, not ${given}.`);
}

export function arePositions(list: unknown): list is Positions {
  return Array.isArray(list) && list.every((pair) => isSource(pair?.[0]) && Number.isSafeInteger(pair[1]));
}

/** Raises the positions in a map to the given ones. */
export function advance(map: Map<string, number>, positions: Iterable<Positions[number]>): void {
  for (const [source, position] of positions)
    map.set(source, Math.max(position, map.get(source) ?? position));
}

/** The greatest position of each source. */
export function joinPositions(...lists: Iterable<Positions[number]>[]): Positions {
  const joined = new Map<string, number>();
  for (const list of lists) advance(joined, list);
  return [...joined];
}

/** The log's encoder would drop a byte order mark from the start of a long text. */
function isSource(source: unknown): source is string {
  if (typeof source !== 'string' || source === '' || source.length > MAX_SOURCE_LENGTH) return false;
  return source.isWellFormed() && !source.startsWith('\ufeff');
}
