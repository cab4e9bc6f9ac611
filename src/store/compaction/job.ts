import { type BlockSource, blocksOf, project } from '../../cells/blocks.js';
import { type FileSystem, withFile } from '../../pager/file-system.js';
import { type Scratch, withScratch } from '../../pager/scratch.js';
import { RunFile } from '../../sort/run-file.js';
import type { Progress } from '../../util/progress.js';
import { Part } from '../base/part.js';
import type { NewLabels } from '../base/part-labels.js';
import type { PartRecord } from '../base/part-record.js';
import { writePart } from '../base/part-writer.js';
import { type FileRef, Folder } from '../files/folder.js';
import { createResources, type Resources } from '../files/resources.js';
import { LogReader } from '../log/log-reader.js';
import { commitsOf } from '../log/replay.js';
import type { Manifest } from '../state/manifest.js';
import { type LoadedCells, renumber } from '../write/load-buffer.js';

/** The making of one part, as plain data for another thread. */
export interface Job {
  readonly path: string;
  /** The cube's manifest, with only the parts and the segments that the new part replaces. */
  readonly manifest: Manifest;
  /** Whether no part will come before the new one. */
  readonly oldest: boolean;
  /** Whether it only merges parts, and nobody asked for it. */
  readonly background: boolean;
  readonly labels: NewLabels;
  readonly loaded: LoadedCells | undefined;
  readonly target: FileRef;
}

/** Writes and syncs a new part. It changes no file but its own, and `onProgress` may throw to stop it. */
export function runJob(fs: FileSystem, job: Job, onProgress: (progress: Progress) => void): PartRecord {
  const { manifest, target, oldest, labels } = job;
  const folder = new Folder(fs, job.path);
  const resources = createResources(folder, manifest, { cacheBytes: 0, readOnly: true });
  const declared = manifest.views.map((names) => names.map((name) => resources.codec.dimension(name).axis));
  const parts: Part[] = [];
  try {
    for (const record of manifest.parts) parts.push(new Part(resources, record));
    // The structures name their own scratch files after the part, so these take another name.
    return withScratch(fs, folder.dataFile('delta', target.generation), (scratch) =>
      writePart(resources, {
        target,
        parts,
        increment: incrementOf(resources, job, scratch),
        labels,
        layout: oldest || manifest.layout === 'cubetree' ? manifest.layout : 'smaller',
        declared,
        scratch,
        urgent: job.loaded !== undefined,
        onProgress,
      }),
    );
  } finally {
    for (const part of parts) part.close();
  }
}

/** Reads the changes from the logs, not from the Δ-trees, which belong to the other thread. */
function incrementOf({ folder, codec }: Resources, { manifest, loaded }: Job, scratch: Scratch): BlockSource {
  const { shape } = codec;
  const logged = blocksOf(shape, (visit) => {
    let sequence = manifest.folded;
    for (const segment of manifest.segments) {
      withFile(folder.fs, folder.dataFile('log', segment.generation), 'read', (log) => {
        const reader = new LogReader(log, segment, { bytes: 0, sequence }, segment.end, true);
        for (const commit of commitsOf(reader, shape)) commit.forEach(visit);
      });
      sequence = segment.end.sequence;
    }
  });
  if (!loaded) return logged;
  const { cells, renumbering } = loaded;
  const runs = 'points' in cells ? undefined : RunFile.open(scratch, cells);
  // A visitor may overwrite what it is given, so cells in memory are handed out as copies.
  const blocks: BlockSource =
    'points' in cells
      ? project((visit) => visit(cells), [...codec.dimensions.keys()], shape.columns)
      : (visit) => runs?.blocks(visit);
  return (visit) => {
    logged(visit);
    blocks((block) => {
      renumber(block, renumbering);
      visit(block);
    });
  };
}
