import type { FileHandle } from './file-system.js';

/** A file that never reaches a disk, for pages that a read-only handle must keep somewhere. */
export class MemoryFile implements FileHandle {
  readonly path: string;
  #bytes: Uint8Array;
  #size: number;

  constructor(path: string, contents: Uint8Array = new Uint8Array(0)) {
    this.path = path;
    this.#bytes = contents;
    this.#size = contents.length;
  }

  read(buffer: Uint8Array, offset: number, length: number, position: number): number {
    const part = this.#bytes.subarray(position, Math.min(this.#size, position + length));
    buffer.set(part, offset);
    return part.length;
  }

  write(buffer: Uint8Array, offset: number, length: number, position: number): number {
    if (position + length > this.#size) this.truncate(position + length);
    this.#bytes.set(buffer.subarray(offset, offset + length), position);
    return length;
  }

  size(): number {
    return this.#size;
  }

  truncate(size: number): void {
    if (size > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(size, 2 * this.#bytes.length));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes.fill(0, size, this.#size);
    this.#size = size;
  }

  sync(): void {
    // There is no disk to reach.
  }

  close(): void {
    this.#bytes = new Uint8Array(0);
    this.#size = 0;
  }
}
