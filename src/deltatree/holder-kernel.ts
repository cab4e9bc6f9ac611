import { kernel, unroll } from '../kernel.js';
import type { NodeLayout } from '../rtree/node-layout.js';

/** The slot of the smallest of `count` boxes from `first` on that holds `lo` to `hi` already, or -1. */
export type HolderKernel = (
  coordinates: Int16Array | Int32Array,
  first: number,
  count: number,
  lo: Int32Array,
  hi: Int32Array,
) => number;

/** ChooseSubtree where no box has to grow, as on most levels of most insertions. */
export function holderKernel({ dimensions }: NodeLayout): HolderKernel {
  const axes = (part: (axis: number) => string, separator?: string): string =>
    unroll(dimensions, part, separator);
  return kernel(
    'holder',
    [dimensions],
    () => `(coordinates, first, count, lo, hi) => {
    ${axes((a) => `const lo${a} = lo[${a}], hi${a} = hi[${a}];`)}
    let best = -1, least = Infinity;
    for (let slot = 0, at = first; slot < count; slot++, at += ${2 * dimensions}) {
      ${axes((a) => `const from${a} = coordinates[at + ${a}], to${a} = coordinates[at + ${dimensions + a}];`)}
      if ((${axes((a) => `+(from${a} <= lo${a}) & +(to${a} >= hi${a})`, ' & ')}) === 0) continue;
      const volume = ${axes((a) => `(to${a} - from${a} + 1)`, ' * ')};
      if (volume < least) { best = slot; least = volume; }
    }
    return best;
  }`,
  );
}
