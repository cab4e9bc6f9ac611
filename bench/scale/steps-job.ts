import { Cube } from '../../dist/index.js';
import { peakResidentMiB, serveParent } from '../support/child.js';
import { SPARSE, SparseRows } from './sparse-rows.js';

/** The loads for steps.ts, which runs this file in a process of its own to measure its peak memory. */
export interface Job {
  readonly path: string;
  readonly steps: number;
  readonly rows: number;
}

export interface Measured {
  readonly seconds: number;
  readonly peakMiB: number;
  readonly bytes: number;
  readonly parts: number;
}

const job: Job = JSON.parse(process.argv[2]);
const start = performance.now();
const cube = Cube.create(job.path, SPARSE);
const rows = new SparseRows();
for (let step = 0; step < job.steps; step++) await cube.load(rows.take(job.rows));
rows.check(cube);
const { bytes, parts } = cube.info();
cube.close();
const seconds = (performance.now() - start) / 1000;
serveParent((): Measured => ({ seconds, peakMiB: peakResidentMiB(), bytes, parts: parts.length }));
