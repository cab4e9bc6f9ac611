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

  /** A copy in which the labels that are marked with 1 are erased. Queries wait for it, so it copies whole runs. */
  erase(marks: Uint8Array): LabelBlock {
    const { count, order } = this;
    const erased: number[] = [];
    for (let index = marks.indexOf(1); index >= 0 && index < count; index = marks.indexOf(1, index + 1))
      erased.push(index);
    const textBytes = erased.reduce(
      (sum, index) => sum + 1 - (this.#ends[index] - this.#start(index)),
      this.#textBytes,
    );
    const copy = new LabelBlock(Buffer.alloc(8 * count + 4 * Math.ceil(textBytes / 4)), count);
    let first = 0;
    for (const index of erased) {
      this.#copyRun(first, index, copy);
      copy.#text[copy.#start(index)] = ERASED_BYTE;
      copy.#ends[index] = copy.#start(index) + 1;
      first = index + 1;
    }
    this.#copyRun(first, count, copy);
    let kept = 0;
    for (let rank = 0; rank < count; rank++) if (marks[order[rank]] !== 1) copy.order[kept++] = order[rank];
    let before = kept;
    while (before > 0 && compareLabels(this.#decode(copy.order[before - 1]), ERASED) >= 0) before--;
    copy.order.copyWithin(before + erased.length, before, kept);
    copy.order.set(erased, before);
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

  /** Copies the labels from `first` up to `end` into a block that has all the earlier ones. */
  #copyRun(first: number, end: number, to: LabelBlock): void {
    if (first === end) return;
    const shift = to.#start(first) - this.#start(first);
    this.#text.copy(to.#text, to.#start(first), this.#start(first), this.#ends[end - 1]);
    for (let index = first; index < end; index++) to.#ends[index] = this.#ends[index] + shift;
  }

  #decode(index: number): string {
    const [start, end] = [this.#start(index), this.#ends[index]];
    return end > start && this.#text[start] === ERASED_BYTE
      ? ERASED
      : this.#text.toString('utf8', start, end);
  }
}
