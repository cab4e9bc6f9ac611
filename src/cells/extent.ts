import { MISSING } from './box.js';

/** The coordinates in use on one axis: `length` of them from `origin`, and perhaps the missing one. */
export interface Extent {
  readonly origin: number;
  readonly length: number;
  readonly missing: boolean;
}

/** How many places an extent takes. The missing value, where there is one, takes the last. */
export function sideOf({ length, missing }: Extent): number {
  return length + Number(missing);
}

export function leastOf({ origin, length }: Extent): number {
  return length > 0 ? origin : MISSING;
}

export function greatestOf({ origin, length, missing }: Extent): number {
  return missing ? MISSING : origin + length - 1;
}

export function joinExtents(a: Extent, b: Extent): Extent {
  const missing = a.missing || b.missing;
  if (a.length === 0 || b.length === 0) return { ...(a.length === 0 ? b : a), missing };
  const origin = Math.min(a.origin, b.origin);
  return { origin, length: Math.max(a.origin + a.length, b.origin + b.length) - origin, missing };
}
