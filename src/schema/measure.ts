import { fromExtreme, toExtreme } from '../cells/extremes.js';
import { CubeError, show } from '../util/errors.js';
import type { MeasureColumns } from './columns.js';
import { decimalText } from './decimal-text.js';
import type { MeasureSpec } from './types.js';

export const MAX_DECIMALS = 15;
/** An extreme is one column, even of a wide measure. */
export const MOST_EXTREME = Number.MAX_SAFE_INTEGER - 1;
export const TOO_EXTREME =
  'is too large to keep as an extreme, which holds 2^53 units. Use fewer decimals or a larger unit';

export type Extreme = 'min' | 'max';
export const EXTREMES: readonly Extreme[] = ['min', 'max'];

/** Ten to a power, exactly. `10 ** n` is not exact in every engine. */
export function powerOfTen(exponent: number): number {
  return Number(`1e${exponent}`);
}

/** The fewest decimals that hold `value` exactly, or infinity if no safe count of units does. */
export function decimalsOf(value: number): number {
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    const units = Math.round(value * powerOfTen(decimals));
    if (Number.isSafeInteger(units) && units / powerOfTen(decimals) === value) return decimals;
  }
  return Number.POSITIVE_INFINITY;
}

/**
 * A measure is stored as a whole number of units of 10^-decimals, so that sums leave no residue. Its readers take
 * the columns of a cell, which start at `at` in `values`.
 */
export class Measure {
  readonly name: string;
  readonly decimals: number;
  /** Units in 1. */
  readonly scale: number;
  readonly wide: boolean;
  /** The columns of its sum, and that of the number of rows that lack it. */
  readonly limbs: readonly number[];
  readonly missingColumn: number;
  /** The first of the two columns of its extremes, or -1 if it keeps none. */
  readonly extremesColumn: number;

  constructor({ name, decimals = 0, wide = false }: MeasureSpec, columns: MeasureColumns) {
    this.name = name;
    this.decimals = decimals;
    this.scale = powerOfTen(decimals);
    this.wide = wide;
    this.limbs = columns.limbs;
    this.missingColumn = columns.missing;
    this.extremesColumn = columns.extremes ?? -1;
  }

  /** Writes one row's value, which may be null, into the measure's columns. */
  write(value: unknown, values: Float64Array): void {
    values[this.limbs[0]] = value === null ? 0 : this.encode(value);
    values[this.missingColumn] = value === null ? 1 : 0;
    if (this.extremesColumn >= 0) this.writeExtremes(value, values);
  }

  get keepsExtremes(): boolean {
    return this.extremesColumn >= 0;
  }

  exactUnits(values: ArrayLike<number>, at = 0): bigint {
    return BigInt(this.units(values, at));
  }

  /** The number nearest to the sum in units. */
  units(values: ArrayLike<number>, at = 0): number {
    return values[at + this.limbs[0]];
  }

  /** The number nearest to the sum. */
  total(values: ArrayLike<number>, at = 0): number {
    return this.units(values, at) / this.scale;
  }

  /** The sum with all of its decimals. */
  text(values: ArrayLike<number>, at = 0): string {
    return decimalText(this.exactUnits(values, at), this.decimals);
  }

  /** The mean of the values that `rows` rows have; null if they have none. */
  average(rows: number, values: ArrayLike<number>, at = 0): number | null {
    const present = rows - values[at + this.missingColumn];
    return present === 0 ? null : this.units(values, at) / (present * this.scale);
  }

  checkExtremes(which: Extreme): void {
    if (this.keepsExtremes) return;
    throw new CubeError(
      'INVALID_FILTER',
      `Measure ${show(this.name)} keeps no extremes, so its ${which} is not known. ` +
        'Load the rows into a cube in which it has extremes: true.',
    );
  }

  /** The least or the greatest value in units; null if there is none. The measure must keep extremes. */
  extremeUnits(which: Extreme, values: ArrayLike<number>, at = 0): number | null {
    const stored = values[at + this.extremesColumn + Number(which === 'min')];
    if (stored === 0) return null;
    return which === 'min' ? 0 - fromExtreme(stored) : fromExtreme(stored);
  }

  extreme(which: Extreme, values: ArrayLike<number>, at = 0): number | null {
    const units = this.extremeUnits(which, values, at);
    return units === null ? null : units / this.scale;
  }

  /** Follows the writing of a row's sum. */
  protected writeExtremes(value: unknown, values: Float64Array): void {
    const units = this.units(values);
    if (Math.abs(units) > MOST_EXTREME) throw this.refuse('OVERFLOW', value, TOO_EXTREME);
    values[this.extremesColumn] = value === null ? 0 : toExtreme(units);
    values[this.extremesColumn + 1] = value === null ? 0 : toExtreme(0 - units);
  }

  /** A value in units. Accepts the noise of float arithmetic and refuses real extra digits. */
  protected encode(value: unknown): number {
    const number = typeof value === 'bigint' ? Number(value) : value;
    if (typeof number === 'string') throw this.refuse('INVALID_ROW', value, 'is text, not a number');
    if (typeof number !== 'number' || !Number.isFinite(number)) {
      throw this.refuse('INVALID_ROW', value, 'is not a finite number. Use null for a missing value');
    }
    const { scale } = this;
    const scaled = number * scale;
    const units = Math.round(scaled);
    if (Math.abs(units) > Number.MAX_SAFE_INTEGER) {
      throw this.refuse(
        'OVERFLOW',
        value,
        'passes 2^53 units. Use a wide measure, fewer decimals or a larger unit',
      );
    }
    if (units / scale === number) return units + 0; // Adding 0 turns -0 into 0.
    // Near 2^53 the multiplication itself can be a unit off.
    if ((units - 1) / scale === number) return units - 1;
    if ((units + 1) / scale === number) return units + 1;
    const noise = Math.min(1 / 64, Math.max(1e-9, Math.abs(scaled) * 2 ** -48));
    if (Math.abs(scaled - units) <= noise) return units + 0;
    throw this.tooManyDecimals(value);
  }

  protected tooManyDecimals(value: unknown): CubeError {
    const problem = `has more than ${this.decimals} decimals. Round it, or give the measure more decimals`;
    return this.refuse('INVALID_ROW', value, problem);
  }

  protected refuse(code: 'INVALID_ROW' | 'OVERFLOW', value: unknown, problem: string): CubeError {
    return new CubeError(code, `Measure ${show(this.name)}: ${show(value)} ${problem}.`);
  }
}
