import { HEADER_WORDS } from './page.js';
import type { PageFile } from './page-file.js';
import { PageReader, PageWriter } from './page-stream.js';

/** A blob is some bytes, cut into the contents of consecutive pages. */
export function blobPages(bytes: number, pageSize: number): number {
  return Math.ceil(bytes / (pageSize - 8 * HEADER_WORDS));
}

export function appendBlob(file: PageFile, bytes: Uint8Array): void {
  if (bytes.length === 0) return;
  const writer = new PageWriter(file);
  for (let at = 0, room = file.pageSize - 8 * HEADER_WORDS; at < bytes.length; at += room)
    writer.memory.u8.set(bytes.subarray(at, at + room), 8 * (writer.append() + HEADER_WORDS));
  writer.flush();
}

/** The result starts its own buffer, so that it can be viewed as numbers. */
export function readBlob(file: PageFile, firstPage: number, length: number): Buffer {
  const pages = blobPages(length, file.pageSize);
  const reader = new PageReader(file, firstPage, firstPage + pages);
  const room = file.pageSize - 8 * HEADER_WORDS;
  const bytes = Buffer.allocUnsafeSlow(pages * room);
  for (let page = 0; page < pages; page++) {
    const start = 8 * (reader.next() + HEADER_WORDS);
    bytes.set(reader.memory.u8.subarray(start, start + room), page * room);
  }
  return bytes.subarray(0, length);
}
