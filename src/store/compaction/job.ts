import { type BlockSource, reshaped } from '../../cells/blocks.js';
import type { FileSystem } from '../../pager/file-system.js';
import { type Scratch, withScratch } from '../../pager/scratch.js';
import type { Progress } from '../../util/progress.js';
import { Part } from '../base/part.js';
import type { NewLabels } from '../base/part-labels.js';
import type { PartRecord } from '../base/part-record.js';
import { writePart } from '../base/part-writer.js';
import { type FileRef, Folder } from '../files/folder.js';
import { createResources, type Resources } from '../files/resources.js';
import { loggedCells } from '../log/replay.js';
import type { NewShape } from '../rewrite/alteration.js';
import { type Orphans, Sieve, type SieveOrder } from '../rewrite/sieve.js';
import type { Manifest } from '../state/manifest.js';
import { blocksOfLoad, type LoadedCells, renumber } from './loaded-cells.js';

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
  readonly loaded?: LoadedCells;
  readonly rewrite?: Rewrite;
  readonly target: FileRef;
}

/** A `delete` or an `alter`. Its part has no labels yet, since commits go on adding to them. */
export interface Rewrite extends NewShape {
  readonly sieve?: SieveOrder;
}

export interface JobResult {
  readonly record: PartRecord;
  /** Only of a `delete`. */
  readonly orphans?: Orphans;
}

/** Writes and syncs a new part. It changes no file but its own, and `onProgress` may throw to stop it. */
export function runJob(fs: FileSystem, job: Job, onProgress: (progress: Progress) => void): JobResult {
  const { manifest, target, oldest, labels, rewrite } = job;
  const folder = new Folder(fs, job.path);
  const options = { cacheBytes: 0, readOnly: true };
  const source = createResources(folder, manifest, options);
  const output = rewrite ? createResources(folder, rewrite.definition, options) : source;
  const { views } = rewrite?.definition ?? manifest;
  const declared = views.map((names) => names.map((name) => output.codec.dimension(name).axis));
  const sieve = rewrite?.sieve && new Sieve(rewrite.sieve);
  const parts: Part[] = [];
  try {
    for (const record of manifest.parts) parts.push(new Part(source, record));
    // The structures name their own scratch files after the part, so these take another name.
    const record = withScratch(fs, folder.dataFile('delta', target.generation), (scratch) => {
      const increment = incrementOf(source, job, scratch);
      const all: BlockSource = (visit) => {
        for (const part of parts) part.blocks(scratch)(visit);
        increment(visit);
      };
      const changed = rewrite && reshaped(all, rewrite.reshape);
      return writePart(output, {
        ...(changed ? { parts: [], increment: sieve?.sift(changed) ?? changed } : { parts, increment }),
        target,
        oldest,
        labels,
        layout: oldest || manifest.layout === 'cubetree' ? manifest.layout : 'smaller',
        declared,
        scratch,
        urgent: job.loaded !== undefined || rewrite !== undefined,
        onCells: sieve?.keep,
        onProgress,
      });
    });
    return { record, orphans: sieve?.orphans() };
  } finally {
    for (const part of parts) part.close();
  }
}

/** Reads the changes from the logs, not from the Δ-trees, which belong to the other thread. */
function incrementOf(resources: Resources, { manifest, loaded }: Job, scratch: Scratch): BlockSource {
  const logged = loggedCells(resources, manifest.segments, manifest.folded);
  if (!loaded) return logged;
  const blocks = blocksOfLoad(loaded.cells, resources.codec.shape, scratch);
  return (visit) => {
    logged(visit);
    blocks((block) => {
      renumber(block, loaded.renumbering);
      visit(block);
    });
  };
}
