import { statfsSync } from 'node:fs';
import { formatNumber } from '../support/chart-spec.js';

/** Says how much disk a run needs and has, or throws if that is not enough. */
export function checkSpace(needed: number, folder: string): string {
  const { bavail, bsize } = statfsSync(folder);
  const [need, free] = [needed, bavail * bsize].map((bytes) =>
    bytes < 1e9 ? `${formatNumber(Math.ceil(bytes / 1e6))} MB` : `${formatNumber(bytes / 1e9)} GB`,
  );
  const facts = `The page files need up to ${need} in ${folder}, which has ${free} free.`;
  if (needed <= bavail * bsize) return facts;
  throw new Error(`${facts} Point TMPDIR at a larger disk, or choose a smaller --scale or --sides.`);
}
