import { Cube } from 'deltacube';
import { importFiles } from 'deltacube/import';
import { peakResidentMiB, serveParent } from '../support/child.js';

/** One import for import.ts, which runs this file in a process of its own to measure its peak memory. */
export interface Job {
  readonly cube: string;
  readonly file: string;
  readonly dimensions: readonly string[];
}

export interface Measured {
  readonly seconds: number;
  readonly peakMiB: number;
  /** The rows and their total delay: of all flights, and of those that the check's filter keeps. */
  readonly answers: number[];
}

const { cube: path, file, dimensions }: Job = JSON.parse(process.argv[2]);
const start = performance.now();
await importFiles(path, file, { dimensions, measures: ['delay'] });
const measured = { seconds: (performance.now() - start) / 1000, peakMiB: peakResidentMiB() };

const cube = Cube.open(path, { readOnly: true });
const filters = [{}, { day: '2001-02', hour: { gte: 17 }, distance: { lt: 1000 } }];
const answers = filters.flatMap((where) => [cube.count(where), cube.sum('delay', where)]);
cube.close();
serveParent((): Measured => ({ ...measured, answers }));
