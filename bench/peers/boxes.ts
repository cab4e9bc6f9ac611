import { Random } from '../support/random.js';

export interface Box {
  readonly lo: number[];
  readonly hi: number[];
}

/** Boxes that cover 5% of `extent` and the same share of each axis, placed evenly. */
export function randomBoxes(extent: Box, count: number): Box[] {
  const random = new Random(1);
  const share = 0.05 ** (1 / extent.lo.length);
  const sides = extent.lo.map((first, axis) => Math.round((extent.hi[axis] - first + 1) * share));
  return random.list(count, () => {
    const lo = extent.lo.map((first, axis) => random.int(first, extent.hi[axis] - sides[axis] + 1));
    return { lo, hi: lo.map((first, axis) => first + sides[axis] - 1) };
  });
}

/** A box as the parameters of `BETWEEN ? AND ?` on each axis. */
export function ends({ lo, hi }: Box): number[] {
  return lo.flatMap((first, axis) => [first, hi[axis]]);
}
