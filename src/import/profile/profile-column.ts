import { DAY, HOUR } from '../../schema/calendar.js';
import { parseIsoDate } from '../../schema/iso-date.js';
import { type Batch, type Column, countValues, isTime, lineOf } from '../batch.js';
import { hourOfClock, lastPeriod, recogniseDay, toIsoDate } from '../values/date.js';
import { Decimal, isPlaceholder, parseNumber } from '../values/number.js';
import { type ColumnProfile, emptyProfile, type NumberRange } from './column-profile.js';
import { addDistinct } from './distinct.js';

const decimal = new Decimal();

/** Looks at each distinct value of a batch's column once. `inferring` adds what only inference needs. */
export function profileColumn(batch: Batch, column: Column, inferring: boolean): ColumnProfile {
  const profiler = new Profiler(batch, column, inferring);
  const counts = countValues(column, batch.rows);
  for (let code = 0; code < counts.length; code++) if (counts[code] > 0) profiler.add(code, counts[code]);
  return profiler.profile;
}

class Profiler {
  readonly profile: ColumnProfile;
  readonly #batch: Batch;
  readonly #column: Column;
  readonly #inferring: boolean;

  constructor(batch: Batch, column: Column, inferring: boolean) {
    this.profile = emptyProfile(column.name, column.type, column.decimals);
    this.#batch = batch;
    this.#column = column;
    this.#inferring = inferring;
  }

  add(code: number, rows: number): void {
    const { profile } = this;
    const value = this.#column.values[code];
    if (value === null) return;
    if (this.#inferring) addDistinct(profile.distinct, value);
    if (isTime(this.#column)) {
      this.#addTime(value as number, 1, rows);
    } else if (typeof value === 'string' && value.length > 4 && parseIsoDate(value, lastPeriod)) {
      this.#addLastPeriod(rows);
    } else if (parseNumber(value, '.', decimal)) {
      this.#addNumber(value, code, rows);
    } else if (typeof value === 'string' && !isPlaceholder(value) && !this.#addDate(value, code, rows)) {
      profile.looks[hourOfClock(value) === undefined ? 'text' : 'clock'] += rows;
      profile.longestText = Math.max(profile.longestText, value.length);
    }
  }

  #addNumber(value: string | number, code: number, rows: number): void {
    const { profile } = this;
    profile.looks.number += rows;
    if (decimal.sign !== '') profile.signs.add(decimal.sign);
    if (decimal.mark) this.#note(decimal.mark, code);
    if (this.#inferring) {
      if (typeof value === 'string' && /^[0+]\d+$/.test(value)) profile.padded += rows;
      const eightDigits = decimal.value >= 19e6 && decimal.value < 22e6;
      if (eightDigits && toIsoDate(String(value), undefined)) profile.compactDates += rows;
    }
    widen(profile.ranges[decimal.ambiguous ? '.' : 'plain'], rows);
    if (!decimal.ambiguous) return;
    this.#note(String(value).includes(',') ? ',?' : '.?', code);
    parseNumber(value, ',', decimal);
    widen(profile.ranges[','], rows);
  }

  #addDate(text: string, code: number, rows: number): boolean {
    const day = recogniseDay(text);
    if (!day) return false;
    if (day.orders.length > 0) this.#note(day.orders.join(' '), code);
    if (day.doubtful) this.#note('date?', code);
    this.#addLastPeriod(rows);
    return true;
  }

  #addLastPeriod(rows: number): void {
    this.#addTime(lastPeriod.start, lastPeriod.end - lastPeriod.start, rows);
  }

  #addTime(start: number, length: number, rows: number): void {
    const { profile } = this;
    profile.looks.date += rows;
    profile.period = Math.min(profile.period, length);
    profile.hours |= 1 << ((start - Math.floor(start / DAY) * DAY) / HOUR);
  }

  #note(kind: string, code: number): void {
    const { examples } = this.profile;
    if (examples.has(kind)) return;
    const { values, codes } = this.#column;
    examples.set(kind, { value: String(values[code]), line: lineOf(this.#batch, codes.indexOf(code)) });
  }
}

/** Adds the number that was last parsed. */
function widen(range: NumberRange, rows: number): void {
  const { value } = decimal;
  if (value < range.least) range.least = value;
  if (value > range.most) range.most = value;
  range.sum += value * rows;
  range.magnitude += Math.abs(value) * rows;
  const places = decimal.meantPlaces();
  if (places > range.places) range.places = places;
  if (!decimal.isLong) range.writtenPlaces = Math.max(range.writtenPlaces, decimal.writtenPlaces);
  else if (places === decimal.places) range.long = true;
}
