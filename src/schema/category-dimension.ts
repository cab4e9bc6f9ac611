import { MISSING } from '../cells/box.js';
import type { Region } from '../cells/region.js';
import { Dimension } from './dimension.js';

export const MAX_CATEGORIES = 4_000_000;
export const MAX_LABEL_LENGTH = 10_000;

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

/** Labels get coordinates in the order of their arrival, so a new one never moves stored cells. */
export class CategoryDimension extends Dimension {
  /** By coordinate. */
  readonly labels: string[] = [];
  readonly #coordinates = new Map<string, number>();
  /** Coordinates in label order, and each coordinate's place in it. Brought up to date when read. */
  #sorted: number[] = [];
  #ranks: Int32Array | undefined;

  /** Gives a new label the next coordinate. */
  encode(label: unknown): number {
    return this.#coordinates.get(label as string) ?? this.#intern(label);
  }

  decode(coordinate: number): string {
    return this.labels[coordinate];
  }

  holds(coordinate: number): boolean {
    return coordinate >= 0 && coordinate < this.labels.length;
  }

  override rank(coordinate: number): number {
    return coordinate === MISSING ? MISSING : (this.#ranks ?? this.#sort())[coordinate];
  }

  /** Forgets the newest labels, down to `count`. */
  truncate(count: number): void {
    if (count >= this.labels.length) return;
    for (const label of this.labels.splice(count)) this.#coordinates.delete(label);
    if (this.#sorted.length > count) this.#sorted = this.#sorted.filter((coordinate) => coordinate < count);
    this.#ranks = undefined;
  }

  protected locate(label: unknown): void {
    const coordinate = this.#coordinates.get(this.#text(label));
    this.span[0] = coordinate ?? 1;
    this.span[1] = coordinate ?? 0;
  }

  protected keepRanks(first: number, end: number, region: Region): void {
    const sorted = this.#sorted;
    const spans = region.startSpans(this.axis);
    const last = Math.min(end, this.labels.length) - 1;
    for (let rank = Math.max(first, 0); rank <= last; rank++) {
      const lo = sorted[rank];
      while (rank < last && sorted[rank + 1] === sorted[rank] + 1) rank++;
      spans.add(lo, sorted[rank]);
    }
    region.keepSpans(this.axis);
  }

  #intern(label: unknown): number {
    if (typeof label !== 'string') throw this.refuse('INVALID_ROW', label, 'is not text, as a label must be');
    if (!label.isWellFormed()) throw this.refuse('INVALID_ROW', label, 'holds half of a surrogate pair');
    if (label.length > MAX_LABEL_LENGTH) {
      throw this.refuse('LIMIT', label, `is longer than a label's ${MAX_LABEL_LENGTH} characters`);
    }
    if (this.labels.length === MAX_CATEGORIES) {
      throw this.refuse(
        'LIMIT',
        label,
        `would be one more than the ${MAX_CATEGORIES} labels that it can hold`,
      );
    }
    this.#coordinates.set(label, this.labels.length);
    this.#ranks = undefined;
    return this.labels.push(label) - 1;
  }

  #sort(): Int32Array {
    const { labels } = this;
    const sorted = this.#sorted;
    while (sorted.length < labels.length) sorted.push(sorted.length);
    sorted.sort((a, b) => compareLabels(labels[a], labels[b]));
    this.#ranks = new Int32Array(labels.length);
    for (let rank = 0; rank < sorted.length; rank++) this.#ranks[sorted[rank]] = rank;
    return this.#ranks;
  }

  protected rankAbove(bound: unknown, after: boolean): number {
    if (!this.#ranks) this.#sort();
    const text = this.#text(bound);
    let first = 0;
    for (let end = this.labels.length; first < end; ) {
      const middle = (first + end) >> 1;
      const order = compareLabels(this.labels[this.#sorted[middle]], text);
      if (order < 0 || (after && order === 0)) first = middle + 1;
      else end = middle;
    }
    return first;
  }

  #text(value: unknown): string {
    if (typeof value === 'string') return value;
    throw this.refuse('INVALID_FILTER', value, 'is not text, as a label must be');
  }
}
