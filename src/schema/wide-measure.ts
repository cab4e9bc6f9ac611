import { decimalText, readDecimal } from './decimal-text.js';
import { Measure } from './measure.js';

/**
 * With 14 bits in each of the two lower limbs, their sums stay exact for 2^39 rows without a carry, so the engine
 * adds limbs as it does any other column. The upper limb's 53 bits then hold 2^81 units.
 */
const LIMB_BITS = 14;
const LIMB = 2 ** LIMB_BITS;
/** How many times as much a wide measure holds as another. */
export const WIDE_GAIN = LIMB * LIMB;
const MOST_UNITS = BigInt(Number.MAX_SAFE_INTEGER) * BigInt(WIDE_GAIN);
export const WIDE_LIMIT = '2^81 units';

/** Undefined if it is too large. Each limb has the sign of the whole, so a negated value has the negated limbs. */
export function limbsOf(units: bigint): number[] | undefined {
  if (units > MOST_UNITS || units < -MOST_UNITS) return undefined;
  const limb = BigInt(LIMB);
  return [Number(units % limb), Number((units / limb) % limb), Number(units / (limb * limb))];
}

/** A measure whose sums may pass 2^53 units. */
export class WideMeasure extends Measure {
  override write(value: unknown, values: Float64Array): void {
    const { limbs } = this;
    if (value === null || (typeof value === 'number' && Math.abs(value * this.scale) < 2 ** 52)) {
      const units = value === null ? 0 : this.encode(value);
      const upper = Math.trunc(units / LIMB);
      values[limbs[0]] = (units % LIMB) + 0; // Adding 0 turns -0 into 0.
      values[limbs[1]] = (upper % LIMB) + 0;
      values[limbs[2]] = Math.trunc(upper / LIMB) + 0;
    } else {
      for (const [at, limb] of this.#readLimbs(value).entries()) values[limbs[at]] = limb;
    }
    values[this.missingColumn] = value === null ? 1 : 0;
    if (this.keepsExtremes) this.writeExtremes(value, values);
  }

  override exactUnits(values: ArrayLike<number>, at = 0): bigint {
    return this.limbs.reduceRight(
      (upper, column) => (upper << BigInt(LIMB_BITS)) + BigInt(values[at + column]),
      0n,
    );
  }

  override units(values: ArrayLike<number>, at = 0): number {
    const { limbs } = this;
    const low = values[at + limbs[0]];
    const middle = values[at + limbs[1]] * LIMB;
    const high = values[at + limbs[2]] * WIDE_GAIN;
    const exact = Math.abs(low) + Math.abs(middle) + Math.abs(high) <= Number.MAX_SAFE_INTEGER;
    return exact ? low + middle + high : Number(this.exactUnits(values, at));
  }

  override total(values: ArrayLike<number>, at = 0): number {
    const units = this.units(values, at);
    // Dividing a rounded number would round twice.
    return Number.isSafeInteger(units)
      ? units / this.scale
      : Number(decimalText(this.exactUnits(values, at), this.decimals));
  }

  #readLimbs(value: unknown): number[] {
    const readable = typeof value === 'string' || typeof value === 'bigint' || typeof value === 'number';
    const read = readable ? readDecimal(String(value), this.decimals) : undefined;
    if (!read)
      throw this.refuse('INVALID_ROW', value, 'is not a finite number, a bigint or text such as "-12.5"');
    // A number this large has no digits to spare, so what lies below a unit is noise.
    if (!read.exact && typeof value !== 'number') throw this.tooManyDecimals(value);
    const limbs = limbsOf(read.units);
    if (limbs) return limbs;
    throw this.refuse('OVERFLOW', value, `passes ${WIDE_LIMIT}. Use fewer decimals or a larger unit`);
  }
}
