/** Orders text by code point, as SQL's binary collation does. `<` compares UTF-16 units instead. */
export function compareLabels(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) {
      return (a.codePointAt(at) as number) - (b.codePointAt(at) as number);
    }
  }
  return a.length - b.length;
}

/**
 * Stands in the place of a label that `delete` has erased, so that the others keep their coordinates. Half of a
 * surrogate pair is no label, and its stored form, the one byte 0xFF, is no UTF-8.
 */
export const ERASED = '\udfff';
const ERASED_BYTE = 0xff;

/**
 * Labels as a file holds them: where each ends, their sorted order, and their UTF-8. A label is decoded only when
 * it is asked for, and is found by binary search, so opening a million of them takes no sort and no hashing.
 */
export class LabelBlock {
  /** Its length is a multiple of 4. */
  readonly bytes: Buffer;
  /** The labels' numbers, in the order of the labels. */
  readonly order: Int32Array;
  readonly #ends: Uint32Array;
  readonly #text: Buffer;
  #decoded: (string | undefined)[] | undefined;

  /** `bytes` must start at a multiple of 4 in its buffer. */
  constructor(bytes: Buffer, count: number) {
    this.bytes = bytes;
    this.#text = bytes.subarray(8 * count);
    this.#ends = new Uint32Array(bytes.buffer, bytes.byteOffset, count);
    this.order = new Int32Array(bytes.buffer, bytes.byteOffset + 4 * count, count);
  }

  /** The labels of some blocks and then some more, whose sorted order is known. */
  static join(blocks: readonly LabelBlock[], more: readonly string[], order: Int32Array): LabelBlock {
    const textBytes =
      blocks.reduce((sum, block) => sum + block.#textBytes, 0) +
      more.reduce((sum, label) => sum + Buffer.byteLength(label), 0);
    const joined = new LabelBlock(
      Buffer.alloc(8 * order.length + 4 * Math.ceil(textBytes / 4)),
      order.length,
    );
    let [count, end] = [0, 0];
    for (const block of blocks) {
      for (const own of block.#ends) joined.#ends[count++] = end + own;
      end += block.#text.copy(joined.#text, end, 0, block.#textBytes);
    }
    for (const label of more) {
      end += joined.#text.write(label, end);
      joined.#ends[count++] = end;
    }
    joined.order.set(order);
    return joined;
  }

  get count(): number {
    return this.order.length;
  }

  at(index: number): string {
    this.#decoded ??= new Array(this.count);
    this.#decoded[index] ??= this.#decode(index);
    return this.#decoded[index];
  }

  /** A copy in which the labels that are marked with 1 are erased. */
  erase(marks: Uint8Array): LabelBlock {
    const { count, order } = this;
    const lengthOf = (index: number): number =>
      marks[index] === 1 ? 1 : this.#ends[index] - this.#start(index);
    const textBytes = order.reduce((sum, index) => sum + lengthOf(index), 0);
    const copy = new LabelBlock(Buffer.alloc(8 * count + 4 * Math.ceil(textBytes / 4)), count);
    for (let index = 0, end = 0; index < count; index++) {
      if (marks[index] === 1) copy.#text[end] = ERASED_BYTE;
      else this.#text.copy(copy.#text, end, this.#start(index), this.#ends[index]);
      end += lengthOf(index);
      copy.#ends[index] = end;
    }
    const kept = order.filter((index) => marks[index] !== 1);
    const before = 1 + kept.findLastIndex((index) => compareLabels(this.#decode(index), ERASED) < 0);
    copy.order.set(kept.subarray(0, before));
    copy.order.set(
      order.filter((index) => marks[index] === 1),
      before,
    );
    copy.order.set(kept.subarray(before), before + count - kept.length);
    return copy;
  }

  /** A label's number, or -1. */
  find(label: string): number {
    if (label === ERASED) return -1;
    for (let first = 0, end = this.count; first < end; ) {
      const middle = (first + end) >> 1;
      const sign = compareLabels(this.at(this.order[middle]), label);
      if (sign === 0) return this.order[middle];
      if (sign < 0) first = middle + 1;
      else end = middle;
    }
    return -1;
  }

  /** Whether every label lies within the text, and the order names each once. */
  isWhole(): boolean {
    const { order, count } = this;
    const ends = this.#ends;
    const unnamed = new Uint8Array(count).fill(1);
    for (let at = 0; at < count; at++) {
      if (unnamed[order[at]] !== 1 || (at > 0 && ends[at] < ends[at - 1])) return false;
      unnamed[order[at]] = 0;
    }
    return this.#textBytes <= this.#text.length;
  }

  /** Whether the order is the labels' own. It reads them all. */
  isSorted(): boolean {
    let previous = '';
    return this.order.every((index, at) => {
      const before = previous;
      previous = this.#decode(index);
      return at === 0 || compareLabels(before, previous) < 0 || (before === ERASED && previous === ERASED);
    });
  }

  get #textBytes(): number {
    return this.#ends.at(-1) ?? 0;
  }

  #start(index: number): number {
    return index === 0 ? 0 : this.#ends[index - 1];
  }

  #decode(index: number): string {
    const [start, end] = [this.#start(index), this.#ends[index]];
    return end > start && this.#text[start] === ERASED_BYTE
      ? ERASED
      : this.#text.toString('utf8', start, end);
  }
}
