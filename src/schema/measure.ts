import { CubeError, show } from '../util/errors.js';
import type { MeasureSpec } from './types.js';

export const MAX_DECIMALS = 15;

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

/** A measure is stored as a whole number of units of 10^-decimals, so that sums leave no residue. */
export class Measure {
  readonly name: string;
  readonly decimals: number;
  /** Units in 1. */
  readonly scale: number;

  constructor({ name, decimals = 0 }: MeasureSpec) {
    this.name = name;
    this.decimals = decimals;
    this.scale = powerOfTen(decimals);
  }

  /** A value in units. Accepts the noise of float arithmetic and refuses real extra digits. */
  encode(value: unknown): number {
    const number = typeof value === 'bigint' ? Number(value) : value;
    if (typeof number === 'string') throw this.#refuse('INVALID_ROW', value, 'is text, not a number');
    if (typeof number !== 'number' || !Number.isFinite(number)) {
      throw this.#refuse('INVALID_ROW', value, 'is not a finite number. Use null for a missing value');
    }
    const { scale } = this;
    const scaled = number * scale;
    const units = Math.round(scaled);
    if (Math.abs(units) > Number.MAX_SAFE_INTEGER) {
      throw this.#refuse('OVERFLOW', value, 'passes 2^53 units. Use fewer decimals or a larger unit');
    }
    if (units / scale === number) return units + 0; // Adding 0 turns -0 into 0.
    // Near 2^53 the multiplication itself can be a unit off.
    if ((units - 1) / scale === number) return units - 1;
    if ((units + 1) / scale === number) return units + 1;
    const noise = Math.min(1 / 64, Math.max(1e-9, Math.abs(scaled) * 2 ** -48));
    if (Math.abs(scaled - units) <= noise) return units + 0;
    const problem = `has more than ${this.decimals} decimals. Round it, or give the measure more decimals`;
    throw this.#refuse('INVALID_ROW', value, problem);
  }

  /** The mean of `values` values that add up to `units`; null if there are none. */
  average(units: number, values: number): number | null {
    return values === 0 ? null : units / (values * this.scale);
  }

  #refuse(code: 'INVALID_ROW' | 'OVERFLOW', value: unknown, problem: string): CubeError {
    return new CubeError(code, `Measure ${show(this.name)}: ${show(value)} ${problem}.`);
  }
}
