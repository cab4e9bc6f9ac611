import { type CellCursor, MergedCells } from '../../cells/cells.js';
import { type FileSystem, withFile } from '../../pager/file-system.js';
import { type Scratch, withScratch } from '../../pager/scratch.js';
import { CellSorter } from '../../sort/cell-sorter.js';
import { RunFile } from '../../sort/run-file.js';
import type { Progress } from '../../util/progress.js';
import { BaseFile, type BaseRecord, writeLabels } from '../base/base-file.js';
import { buildStructure, chooseLayout } from '../base/layouts.js';
import { statisticsOf } from '../base/statistics.js';
import { type FileRef, Folder } from '../files/folder.js';
import { type LabelRun, learnLabels } from '../files/labels.js';
import { LogReader } from '../log/log-reader.js';
import { commitsOf } from '../log/replay.js';
import type { Manifest } from '../state/manifest.js';
import { createResources, type Resources } from '../state/resources.js';
import { type LoadedCells, renumber } from '../write/load-buffer.js';

/** A compaction, as plain data for another thread: fold a manifest's logs and any loaded cells into `target`. */
export interface Job {
  readonly path: string;
  readonly manifest: Manifest;
  readonly labels: readonly LabelRun[];
  readonly loaded: LoadedCells | undefined;
  readonly target: FileRef;
}

/** A large sync would hold up the syncs of commits on the same disk, so the base is synced as it grows. */
const SYNC_EVERY_BYTES = 2 ** 20;

/** Writes and syncs a new base. It changes no file but its own, and `onProgress` may throw to stop it. */
export function runJob(fs: FileSystem, job: Job, onProgress: (progress: Progress) => void): BaseRecord {
  const { manifest, target } = job;
  const folder = new Folder(fs, job.path);
  const resources = createResources(folder, manifest, { cacheBytes: 0, readOnly: true });
  const { codec, pool } = resources;
  const path = folder.dataFile('base', target.generation);
  const previous = manifest.base ? new BaseFile(resources, manifest.base, true) : undefined;
  try {
    // The structures name their own scratch files after the base, so these take another name.
    return withScratch(fs, folder.dataFile('delta', target.generation), (scratch) => {
      const sorter = sortIncrement(resources, job, scratch, onProgress);
      const cells = (): CellCursor =>
        new MergedCells(codec.shape, [...(previous?.cursors(scratch) ?? []), ...sorter.runs()]);
      const survey = statisticsOf(codec, cells(), (done) => onProgress({ phase: 'survey', done }));
      const layout = chooseLayout(manifest.layout, survey, pool.pageSize, fs.freeBytes(folder.path));
      return withFile(fs, path, 'create', (handle) => {
        const file = pool.attach(handle, target.id, 0);
        file.syncEvery = SYNC_EVERY_BYTES;
        const input = {
          file,
          survey,
          previous: previous?.base,
          increment: () => sorter.cursor(),
          cells,
          onProgress,
        };
        const structure = survey.cells > 0 ? buildStructure(layout, input) : null;
        const labelBytes = writeLabels(file, codec);
        file.sync();
        return { ...target, pages: file.pages, labelBytes, survey, structure };
      });
    });
  } finally {
    previous?.close();
  }
}

/** Reads the changes from the logs, not from the Δ-trees, which belong to the other thread. */
function sortIncrement(
  { folder, codec }: Resources,
  { manifest, labels, loaded }: Job,
  scratch: Scratch,
  onProgress: (progress: Progress) => void,
): CellSorter {
  const sorter = new CellSorter(codec.shape, () => scratch.create());
  let done = 0;
  const add = (point: Int32Array, values: Float64Array): void => {
    if (done++ % 16_384 === 0) onProgress({ phase: 'sort', done });
    sorter.add(point, values);
  };
  let sequence = manifest.folded;
  for (const segment of manifest.segments) {
    withFile(folder.fs, folder.dataFile('log', segment.generation), 'read', (log) => {
      const reader = new LogReader(log, segment, { bytes: 0, sequence }, segment.end, true);
      for (const commit of commitsOf(reader, codec)) commit.forEach(add);
    });
    sequence = segment.end.sequence;
  }
  learnLabels(codec, labels);
  if (!loaded) return sorter;
  for (const cursor = RunFile.open(scratch, loaded.runs).everything(); cursor.next(); ) {
    renumber(cursor.point, loaded.renumbering);
    add(cursor.point, cursor.values);
  }
  return sorter;
}
