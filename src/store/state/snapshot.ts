import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CellTable } from '../../cells/cell-table.js';
import { type CellCursor, MergedCells } from '../../cells/cells.js';
import { Region } from '../../cells/region.js';
import type { DeltaTree } from '../../deltatree/delta-tree.js';
import { Scratch, withScratch } from '../../pager/scratch.js';
import { CellSort, TableCursor } from '../../sort/radix-sort.js';
import type { Base } from '../base/base.js';
import { BaseFile } from '../base/base-file.js';
import { Magnitudes } from '../base/magnitudes.js';
import { bestEffort, newFileId } from '../files/folder.js';
import { LogSegment } from './log-segment.js';
import { type Manifest, readManifest } from './manifest.js';
import type { Resources } from './resources.js';

/** For reading back a base too wide for memory. It is outside the folder, which may be read-only. */
function scratchPrefix(): string {
  return join(tmpdir(), `deltacube-${newFileId()}-${newFileId()}`);
}

/**
 * The open files that a manifest names: one base, and the segments whose commits it does not hold.
 * There is more than one segment only while a compaction runs, or after one has failed.
 */
export class Snapshot {
  readonly resources: Resources;
  manifest: Manifest;
  baseFile: BaseFile | undefined;
  segments: LogSegment[] = [];
  /** What queries add up. During a transaction, its own changes are one more tree. */
  base: Base | undefined;
  trees: DeltaTree[] = [];
  readonly #scratch: Scratch;

  constructor(resources: Resources, manifest: Manifest) {
    this.resources = resources;
    this.manifest = manifest;
    this.#scratch = new Scratch(resources.folder.fs, scratchPrefix());
    try {
      this.baseFile = manifest.base ? new BaseFile(resources, manifest.base, true) : undefined;
      for (const record of manifest.segments) {
        this.segments.push(
          LogSegment.open(resources, record, this.sequence, record !== manifest.segments.at(-1)),
        );
      }
    } catch (error) {
      this.close();
      throw error;
    }
    this.replace(manifest, this.baseFile, this.segments);
  }

  /** The number of the last commit. */
  get sequence(): number {
    return this.segments.at(-1)?.end.sequence ?? this.manifest.folded;
  }

  get logBytes(): number {
    return this.segments.reduce((bytes, { end }) => bytes + end.bytes, 0);
  }

  magnitudes(): Magnitudes {
    return new Magnitudes(
      this.resources.codec,
      this.baseFile?.record.survey,
      ...this.segments.map(({ magnitudes }) => magnitudes),
    );
  }

  /** Follows a new manifest. The caller closes what has dropped out. */
  replace(manifest: Manifest, baseFile: BaseFile | undefined, segments: LogSegment[]): void {
    this.manifest = manifest;
    this.baseFile = baseFile;
    this.segments = segments;
    this.base = baseFile?.base;
    this.trees = segments.map(({ tree }) => tree);
  }

  /** Whether a manifest names the files that are open, so that only the last log can have changed. */
  hasFilesOf({ base, segments }: Manifest): boolean {
    const ids = (files: readonly ({ id: number } | null)[]): string => files.map((file) => file?.id).join();
    const same = ids([base, ...segments]) === ids([this.manifest.base, ...this.manifest.segments]);
    return same && (base !== null || segments.length > 0);
  }

  /** Every non-empty cell in row-major order. The cursor holds only until the next write. */
  cells(): CellCursor {
    const { shape } = this.resources.codec;
    const pending = new CellTable(shape);
    const { lo, hi } = new Region(shape.dimensions);
    for (const tree of this.trees)
      tree.scan(lo, hi, 2 ** shape.dimensions - 1, (point, values) => pending.add(point, values));
    const sorted = new TableCursor(pending, new CellSort().order(pending));
    return new MergedCells(shape, [...(this.baseFile?.cursors(this.#scratch) ?? []), sorted]);
  }

  verify(): void {
    readManifest(this.resources.folder);
    withScratch(this.resources.folder.fs, scratchPrefix(), (scratch) => this.baseFile?.verify(scratch));
    for (const segment of this.segments) segment.verify();
  }

  close(): void {
    this.baseFile?.close();
    for (const segment of this.segments) segment.close();
    bestEffort(() => this.#scratch.clear());
  }
}
