import { MAX_COORDINATE, MIN_COORDINATE, MISSING } from '../cells/box.js';
import type { Region } from '../cells/region.js';
import { CubeError, type CubeErrorCode, show } from '../util/errors.js';
import { isRecord } from './check.js';
import { suggest } from './names.js';

/** Turns one dimension's values into coordinates and back, and its conditions into spans. */
export abstract class Dimension {
  readonly name: string;
  readonly axis: number;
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
  /** The rank of the first key above a cut just before `value`, or just after it. */
  protected abstract rankAbove(value: unknown, after: boolean): number;
  /** Keeps the keys whose ranks run from `first` to just below `end`. Both may lie beyond the coordinates. */
  protected abstract keepRanks(first: number, end: number, region: Region): void;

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
    } else {
      this.#keepBetween(condition, region);
    }
  }

  protected refuse(code: CubeErrorCode, value: unknown, problem: string): CubeError {
    return new CubeError(code, `Dimension ${show(this.name)}: ${show(value)} ${problem}.`);
  }

  #keepList(values: readonly unknown[], region: Region): void {
    const spans = region.startSpans(this.axis);
    for (let index = 0; index < values.length; index++) {
      if (values[index] === null) {
        spans.add(MISSING, MISSING);
        continue;
      }
      this.locate(values[index]);
      const lo = Math.max(this.span[0], MIN_COORDINATE);
      const hi = Math.min(this.span[1], MAX_COORDINATE);
      if (lo <= hi) spans.add(lo, hi);
    }
    region.keepSpans(this.axis);
  }

  #keepBetween(bounds: object, region: Region): void {
    if (!isRecord(bounds)) throw this.refuse('INVALID_FILTER', bounds, 'is no value, list or range');
    let first = MIN_COORDINATE;
    let end = MISSING;
    let bounded = false;
    for (const field in bounds) {
      const lower = field === 'gte' || field === 'gt';
      if (!lower && field !== 'lte' && field !== 'lt') throw this.#unknownBound(field);
      const bound = bounds[field];
      if (bound === undefined) continue;
      const rank = this.rankAbove(bound, field === 'lte' || field === 'gt');
      if (lower && rank > first) first = rank;
      if (!lower && rank < end) end = rank;
      bounded = true;
    }
    if (bounded) this.keepRanks(first, end, region);
  }

  #unknownBound(field: string): CubeError {
    const hint = suggest(field, ['gt', 'gte', 'lt', 'lte']);
    return new CubeError(
      'INVALID_FILTER',
      `Dimension ${show(this.name)}: unknown bound ${show(field)}. ${hint}`,
    );
  }
}

/** A dimension whose coordinates number consecutive bins, so that a range is one span. No bound may cut a bin. */
export abstract class BinnedDimension extends Dimension {
  protected keepRanks(first: number, end: number, region: Region): void {
    region.keepRange(this.axis, first, end - 1);
  }

  protected cutsBin(value: unknown, below: string | number, above: string | number): CubeError {
    const problem = `would cut a bin. The nearest edges are ${below} and ${above}: use gte or lt with one of them`;
    return this.refuse('INVALID_FILTER', value, problem);
  }
}
