import { MAX_COORDINATE, MIN_COORDINATE, MISSING } from '../box.js';
import { CubeError, type CubeErrorCode, show } from '../errors.js';
import type { Region } from '../region.js';
import { isRecord } from './check.js';
import { suggest } from './names.js';

/** The ends of a range filter; undefined where it has none. */
export type Bounds = Readonly<Record<'gt' | 'gte' | 'lt' | 'lte', unknown>>;

/** Turns one dimension's values into coordinates and back, and its conditions into spans. */
export abstract class Dimension {
  readonly name: string;
  readonly axis: number;
  /** The `lo, hi` pairs of the list that is being resolved. */
  #pairs = new Int32Array(16);
  #count = 0;
  /** The first and last coordinate that `locate` found. They may lie beyond the coordinates. */
  protected readonly span = new Float64Array(2);

  constructor(name: string, axis: number) {
    this.name = name;
    this.axis = axis;
  }

  /** The coordinate of a row's value, which is not missing. */
  abstract encode(value: unknown): number;
  /** The key of a coordinate, which is not `MISSING`. */
  abstract decode(coordinate: number): string | number;
  /** Whether some row could have this coordinate. */
  abstract holds(coordinate: number): boolean;
  /** Sets `span` to the coordinates that a filter's value names; reversed if there are none. */
  protected abstract locate(value: unknown): void;
  protected abstract keepBetween(bounds: Bounds, region: Region): void;

  /** A number that orders coordinates as their keys are ordered. */
  rank(coordinate: number): number {
    return coordinate;
  }

  /** Narrows `region` to a filter's condition on this dimension. */
  restrict(condition: unknown, region: Region): void {
    if (condition === null) {
      region.lo[this.axis] = MISSING;
    } else if (typeof condition !== 'object' || condition instanceof Date) {
      this.locate(condition);
      region.keepRange(this.axis, this.span[0], this.span[1]);
    } else if (Array.isArray(condition)) {
      this.#keepList(condition, region);
    } else if (this.#hasBounds(condition)) {
      this.keepBetween(condition as Bounds, region);
    }
  }

  protected startSpans(): void {
    this.#count = 0;
  }

  protected addSpan(lo: number, hi: number): void {
    if (2 * this.#count === this.#pairs.length) {
      const grown = new Int32Array(2 * this.#pairs.length);
      grown.set(this.#pairs);
      this.#pairs = grown;
    }
    this.#pairs[2 * this.#count] = lo;
    this.#pairs[2 * this.#count++ + 1] = hi;
  }

  protected keepSpans(region: Region): void {
    region.keepSpans(this.axis, this.#pairs, this.#count);
  }

  protected refuse(code: CubeErrorCode, value: unknown, problem: string): CubeError {
    return new CubeError(code, `Dimension ${show(this.name)}: ${show(value)} ${problem}.`);
  }

  #keepList(values: readonly unknown[], region: Region): void {
    this.startSpans();
    for (let index = 0; index < values.length; index++) {
      if (values[index] === null) {
        this.addSpan(MISSING, MISSING);
        continue;
      }
      this.locate(values[index]);
      const lo = Math.max(this.span[0], MIN_COORDINATE);
      const hi = Math.min(this.span[1], MAX_COORDINATE);
      if (lo <= hi) this.addSpan(lo, hi);
    }
    this.keepSpans(region);
  }

  #hasBounds(condition: object): boolean {
    if (!isRecord(condition)) throw this.refuse('INVALID_FILTER', condition, 'is no value, list or range');
    let found = false;
    for (const field in condition) {
      if (field !== 'gte' && field !== 'lte' && field !== 'lt' && field !== 'gt') {
        const hint = suggest(field, ['gt', 'gte', 'lt', 'lte']);
        throw new CubeError(
          'INVALID_FILTER',
          `Dimension ${show(this.name)}: unknown bound ${show(field)}. ${hint}`,
        );
      }
      found ||= condition[field] !== undefined;
    }
    return found;
  }
}

/** A dimension whose coordinates number consecutive bins, so that a range is one span. */
export abstract class BinnedDimension extends Dimension {
  /** The first bin above a cut just before `value`, or just after it. Throws if that cuts a bin. */
  protected abstract binAbove(value: unknown, after: boolean): number;

  protected keepBetween({ gt, gte, lt, lte }: Bounds, region: Region): void {
    let first = MIN_COORDINATE;
    let end = MISSING;
    if (gte !== undefined) first = this.binAbove(gte, false);
    if (gt !== undefined) first = Math.max(first, this.binAbove(gt, true));
    if (lt !== undefined) end = this.binAbove(lt, false);
    if (lte !== undefined) end = Math.min(end, this.binAbove(lte, true));
    region.keepRange(this.axis, first, end - 1);
  }

  protected cutsBin(value: unknown, below: string | number, above: string | number): CubeError {
    const problem = `would cut a bin. The nearest edges are ${below} and ${above}: use gte or lt with one of them`;
    return this.refuse('INVALID_FILTER', value, problem);
  }
}
