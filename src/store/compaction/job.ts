import { type BlockSource, blocksOf } from '../../cells/blocks.js';
import { type FileSystem, withFile } from '../../pager/file-system.js';
import { type Scratch, withScratch } from '../../pager/scratch.js';
import { RunFile } from '../../sort/run-file.js';
import type { Progress } from '../../util/progress.js';
import { Part } from '../base/part.js';
import type { PartRecord } from '../base/part-record.js';
import { writePart } from '../base/part-writer.js';
import { type FileRef, Folder } from '../files/folder.js';
import { type LabelRun, learnLabels } from '../files/labels.js';
import { createResources, type Resources } from '../files/resources.js';
import { LogReader } from '../log/log-reader.js';
import { commitsOf } from '../log/replay.js';
import type { Manifest } from '../state/manifest.js';
import { type LoadedCells, renumber } from '../write/load-buffer.js';

/** A compaction, as plain data for another thread: fold a manifest's parts and logs, and any loaded cells, into `target`. */
export interface Job {
  readonly path: string;
  readonly manifest: Manifest;
  readonly labels: readonly LabelRun[];
  readonly loaded: LoadedCells | undefined;
  readonly target: FileRef;
}

/** Writes and syncs a new part. It changes no file but its own, and `onProgress` may throw to stop it. */
export function runJob(fs: FileSystem, job: Job, onProgress: (progress: Progress) => void): PartRecord {
  const { manifest, target } = job;
  const folder = new Folder(fs, job.path);
  const resources = createResources(folder, manifest, { cacheBytes: 0, readOnly: true });
  const declared = manifest.views.map((names) => names.map((name) => resources.codec.dimension(name).axis));
  const parts: Part[] = [];
  try {
    for (const record of manifest.parts) parts.push(new Part(resources, record, true));
    // The structures name their own scratch files after the part, so these take another name.
    return withScratch(fs, folder.dataFile('delta', target.generation), (scratch) => {
      const increment = incrementOf(resources, job, scratch);
      return writePart(resources, {
        target,
        parts,
        increment,
        layout: manifest.layout,
        declared,
        scratch,
        urgent: job.loaded !== undefined,
        onProgress,
      });
    });
  } finally {
    for (const part of parts) part.close();
  }
}

/** Reads the changes from the logs, not from the Δ-trees, which belong to the other thread. It learns their labels too. */
function incrementOf(
  { folder, codec }: Resources,
  { manifest, labels, loaded }: Job,
  scratch: Scratch,
): BlockSource {
  const logged = blocksOf(codec.shape, (visit) => {
    let sequence = manifest.folded;
    for (const segment of manifest.segments) {
      withFile(folder.fs, folder.dataFile('log', segment.generation), 'read', (log) => {
        const reader = new LogReader(log, segment, { bytes: 0, sequence }, segment.end, true);
        for (const commit of commitsOf(reader, codec)) commit.forEach(visit);
      });
      sequence = segment.end.sequence;
    }
    learnLabels(codec, labels);
  });
  if (!loaded) return logged;
  const runs = RunFile.open(scratch, loaded.runs);
  return (visit) => {
    logged(visit);
    runs.blocks((block) => {
      renumber(block, loaded.renumbering);
      visit(block);
    });
  };
}
