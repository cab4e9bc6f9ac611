import { formatNumber } from '../support/chart-spec.js';
import { runChild } from '../support/child.js';
import { withTempFolder } from '../support/temp-folder.js';
import type { Build, Increment, Job } from './cubetree-jobs.js';

const [SMALL, LARGE] = [3e6, 30e6];
const INCREMENTS = [3e3, 30e3, 300e3];

/** How the reduced Cubetrees' build scales, and what a merge-pack saves over inserting row by row. */
export async function run(): Promise<void> {
  console.log('The reduced trees of 100,000 × 10,000 × 200,000 values, self-similar with h = 0.2.');
  const builds: Build[] = [];
  for (const rows of [SMALL, LARGE]) {
    const build = await inChild<Build>({ rows });
    const { points, seconds, peakMiB, referenceSeconds } = build;
    console.log(
      `${formatNumber(rows)} rows, ${formatNumber(points)} points: ${formatNumber(seconds)} s, peak ${peakMiB} MiB` +
        ` (sorting as many doubles: ${formatNumber(referenceSeconds)} s)`,
    );
    builds.push(build);
  }
  const growth = (field: keyof Build): number => builds[1][field] / builds[0][field];
  const nLogN = (LARGE * Math.log(LARGE)) / (SMALL * Math.log(SMALL));
  console.log(`memory grows ${formatNumber(growth('peakMiB'))} times`);
  console.log(
    `time grows ${formatNumber(growth('seconds'))} times, and n log n ${formatNumber(nLogN)};` +
      ` the sort of doubles grows ${formatNumber(growth('referenceSeconds'))} times`,
  );

  console.log(`\nAn increment to the ${formatNumber(SMALL)} rows, synced to disk:`);
  for (const { rows, mergePack, rowByRow } of await inChild<Increment[]>({
    rows: SMALL,
    increments: INCREMENTS,
  })) {
    const [merged, inserted] = [mergePack, rowByRow].map(
      ({ seconds, bytes }) => `${formatNumber(seconds)} s and ${formatNumber(bytes / 1e6)} MB`,
    );
    const speedUp = formatNumber(rowByRow.seconds / mergePack.seconds);
    console.log(
      `${formatNumber(rows)} rows: merge-pack ${merged}, row by row ${inserted}, which is ${speedUp} times as long`,
    );
  }
}

function inChild<Result>(job: Omit<Job, 'folder'>): Promise<Result> {
  return withTempFolder((folder) =>
    runChild<Result>(new URL('cubetree-jobs.ts', import.meta.url), { ...job, folder }),
  );
}
