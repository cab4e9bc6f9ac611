import { BufferPool } from './buffer-pool.js';
import type { FileHandle, FileSystem } from './file-system.js';
import type { PageFile } from './page-file.js';

/** The temporary files of one build. Their names start with `prefix`, which lies beside its output. */
export class Scratch {
  readonly fs: FileSystem;
  readonly #prefix: string;
  readonly #paths: string[] = [];
  readonly #handles: FileHandle[] = [];

  constructor(fs: FileSystem, prefix: string) {
    this.fs = fs;
    this.#prefix = prefix;
  }

  /** Reserves a name for a file that another thread will write. */
  newPath(): string {
    this.#paths.push(`${this.#prefix}-${this.#paths.length}.tmp`);
    return this.#paths[this.#paths.length - 1];
  }

  open(path: string, mode: 'create' | 'read'): FileHandle {
    this.#handles.push(this.fs.open(path, mode));
    return this.#handles[this.#handles.length - 1];
  }

  create(): FileHandle {
    return this.open(this.newPath(), 'create');
  }

  /** Closes every file, and removes those that this named. */
  clear(): void {
    for (const handle of this.#handles.splice(0)) {
      try {
        handle.close();
      } catch {
        // Its bytes are no longer wanted.
      }
    }
    for (const path of this.#paths.splice(0)) this.fs.remove(path);
  }
}

export function withScratch<T>(fs: FileSystem, prefix: string, use: (scratch: Scratch) => T): T {
  const scratch = new Scratch(fs, prefix);
  try {
    return use(scratch);
  } finally {
    scratch.clear();
  }
}

/** The pages of a scratch file. They are only ever streamed, so they get no cache. */
export function scratchPages(handle: FileHandle, pageSize: number, pages: number): PageFile {
  return new BufferPool({ pageSize, cacheBytes: 0 }).attach(handle, 1, pages);
}
