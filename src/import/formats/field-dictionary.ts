import type { Value } from '../batch.js';
import { cellText } from './csv-records.js';

/** Numbers the distinct fields of one CSV column by their bytes, so that each becomes a string once. */
export class FieldDictionary {
  /** By code. An empty cell is null. */
  readonly values: Value[] = [];
  readonly #bytes: Buffer;
  /** Open addressing, at most half full. A slot is four numbers: code + 1, hash, start and end. */
  #slots = new Int32Array(4 * 256);

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  codeOf(start: number, end: number): number {
    const bytes = this.#bytes;
    const slots = this.#slots;
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash ^= hash >>> 15;
    const mask = slots.length - 1;
    let slot = (hash << 2) & mask;
    for (; slots[slot] !== 0; slot = (slot + 4) & mask) {
      const shift = slots[slot + 2] - start;
      if (slots[slot + 1] !== hash || slots[slot + 3] - end !== shift) continue;
      let at = start;
      while (at < end && bytes[at] === bytes[at + shift]) at++;
      if (at === end) return slots[slot] - 1;
    }
    const size = this.values.push(cellText(bytes, start, end) || null);
    slots[slot] = size;
    slots[slot + 1] = hash;
    slots[slot + 2] = start;
    slots[slot + 3] = end;
    if (8 * size > slots.length) this.#grow();
    return size - 1;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(4 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 4) {
      if (old[from] === 0) continue;
      let slot = (old[from + 1] << 2) & mask;
      while (slots[slot] !== 0) slot = (slot + 4) & mask;
      for (let part = 0; part < 4; part++) slots[slot + part] = old[from + part];
    }
    this.#slots = slots;
  }
}
