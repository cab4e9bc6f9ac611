import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { blocksOf } from '../../cells/blocks.js';
import type { CellCursor } from '../../cells/cells.js';
import { Region } from '../../cells/region.js';
import type { DeltaTree } from '../../deltatree/delta-tree.js';
import { Scratch, withScratch } from '../../pager/scratch.js';
import type { View } from '../../views/view.js';
import { Magnitudes } from '../base/magnitudes.js';
import { Part } from '../base/part.js';
import { boundsOf, sortCells } from '../base/sorted-cells.js';
import { bestEffort, newFileId } from '../files/folder.js';
import type { Resources } from '../files/resources.js';
import { LogSegment } from './log-segment.js';
import { FORMAT_VERSION, type Manifest, readManifest } from './manifest.js';

/** For sorting more cells than fit in memory. It is outside the folder, which may be read-only. */
function scratchPrefix(): string {
  return join(tmpdir(), `deltacube-${newFileId()}-${newFileId()}`);
}

/**
 * The open files that a manifest names: the parts of the base, and the segments whose commits they do not hold.
 * There is more than one segment only while a compaction runs, or after one has failed.
 */
export class Snapshot {
  readonly resources: Resources;
  manifest: Manifest;
  parts: Part[] = [];
  segments: LogSegment[] = [];
  /** The Δ-trees that queries add to the parts. During a transaction, its own changes are one more. */
  trees: DeltaTree[] = [];
  readonly #scratch: Scratch;

  constructor(resources: Resources, manifest: Manifest) {
    this.resources = resources;
    this.manifest = manifest;
    this.#scratch = new Scratch(resources.folder.fs, scratchPrefix());
    try {
      for (const record of manifest.parts) this.parts.push(new Part(resources, record, true));
      for (const record of manifest.segments) {
        this.segments.push(
          LogSegment.open(resources, record, this.sequence, record !== manifest.segments.at(-1)),
        );
      }
    } catch (error) {
      this.close();
      throw error;
    }
    this.replace(manifest, this.parts, this.segments);
  }

  /** The number of the last commit. */
  get sequence(): number {
    return this.segments.at(-1)?.end.sequence ?? this.manifest.folded;
  }

  /** The cells that hold anything, counted once for each part that has them. */
  get baseCells(): number {
    return this.manifest.parts.reduce((cells, { statistics }) => cells + statistics.cells, 0);
  }

  get views(): View[] {
    return this.parts.flatMap(({ views }) => views);
  }

  get basePages(): number {
    return this.manifest.parts.reduce((sum, { pages }) => sum + pages, 0);
  }

  /** Whether a compaction would change nothing. */
  get isCompact(): boolean {
    const { version, parts } = this.manifest;
    return this.segments.length === 0 && parts.length <= 1 && version === FORMAT_VERSION;
  }

  get logBytes(): number {
    return this.segments.reduce((bytes, { end }) => bytes + end.bytes, 0);
  }

  magnitudes(): Magnitudes {
    return new Magnitudes(
      this.resources.codec,
      ...this.manifest.parts.map(({ statistics }) => statistics),
      ...this.segments.map(({ magnitudes }) => magnitudes),
    );
  }

  /** Follows a new manifest. The caller closes what has dropped out. */
  replace(manifest: Manifest, parts: Part[], segments: LogSegment[]): void {
    this.manifest = manifest;
    this.parts = parts;
    this.segments = segments;
    this.trees = segments.map(({ tree }) => tree);
  }

  /** Whether a manifest names the files that are open, so that only the last log can have changed. */
  hasFilesOf({ parts, segments }: Manifest): boolean {
    const ids = (files: readonly { id: number }[]): string => files.map((file) => file.id).join();
    const same = ids([...parts, ...segments]) === ids([...this.manifest.parts, ...this.manifest.segments]);
    return same && (parts.length > 0 || segments.length > 0);
  }

  /** Every non-empty cell in row-major order. The cursor holds only until the next write. */
  cells(): CellCursor {
    const { codec } = this.resources;
    const { shape } = codec;
    const { lo, hi } = new Region(shape.dimensions);
    const pending = blocksOf(shape, (visit) => {
      for (const tree of this.trees) tree.scan(lo, hi, 2 ** shape.dimensions - 1, visit);
    });
    const bounds = { ...boundsOf(codec, this.parts, pending), columns: shape.columns };
    return sortCells(this.parts, pending, bounds, this.#scratch)();
  }

  verify(): void {
    readManifest(this.resources.folder);
    withScratch(this.resources.folder.fs, scratchPrefix(), (scratch) => {
      for (const part of this.parts) part.verify(scratch);
    });
    for (const segment of this.segments) segment.verify();
  }

  close(): void {
    for (const part of this.parts) part.close();
    for (const segment of this.segments) segment.close();
    bestEffort(() => this.#scratch.clear());
  }
}
