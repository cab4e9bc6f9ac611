import { join } from 'node:path';
import { formatNumber } from '../support/chart-spec.js';
import { runChild } from '../support/child.js';
import { withTempFolder } from '../support/temp-folder.js';
import type { Job, Measured } from './steps-job.js';

/** The memory of a process that loads a hundred million rows in steps, and then queries them. */
export function run(): Promise<void> {
  return withTempFolder(async (folder) => {
    const job: Job = { path: join(folder, 'cube'), steps: 20, rows: 5_000_000 };
    const { seconds, peakMiB, bytes, parts } = await runChild<Measured>(
      new URL('steps-job.ts', import.meta.url),
      job,
    );
    console.log(
      `${job.steps} loads of ${job.rows} rows, then queries: ${formatNumber(seconds)} s, peak ${peakMiB} MiB;` +
        ` ${formatNumber(bytes / 1e6)} MB in ${parts} parts`,
    );
  });
}
