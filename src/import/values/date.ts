import { DAY } from '../../schema/calendar.js';
import { Period, parseIsoDate } from '../../schema/iso-date.js';
import type { DateFormat } from '../options.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
type CountFormat = Exclude<DateFormat, DateOrder>;

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');

const CLOCK = String.raw`(\d{1,2})(?::(\d\d)(:\d\d(?:[.,]\d+)?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?`;
const TIME = new RegExp(
  String.raw`(?:^|,? (?:at )?|(?<=\d)T)${CLOCK} ?(Z|UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)?$`,
  'i',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(\d{4})(?:[-/.年년] ?)(\d{1,2}|[a-z]{3,9})(?:[-/.月월] ?(\d{1,2})[.日일]?|[月월])?$/i;
const COMPACT = /^([12]\d{3})(\d\d)(\d\d)$/;
const THREE_NUMBERS = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const DAY_NAME_YEAR = /^(\d{1,2})(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)$/i;
const NAME_DAY_YEAR = /^([a-z]{3,9})\.?[- /](\d{1,2})(?:st|nd|rd|th)?(?:, ?|[- /])(\d{4})$/i;
const MONTH_YEAR = /^(?:([a-z]{3,9})\.?,?[- /]|(\d{1,2})\/)(\d{4})$/i;
const QUARTER = /^(?:Q([1-4])[- /]?(\d{4})|(\d{4})[- /]?Q([1-4]))$/i;
const LONGEST_DATE = 64;

/** The period of the date that was last recognised. */
export const lastPeriod = new Period();

/**
 * A date in any usual spelling as ISO text, or undefined. Three bare numbers, as in 03/04/2024, are
 * read only in the order that `format` gives.
 */
export function toIsoDate(text: string, format: DateFormat | undefined): string | undefined {
  if (parseIsoDate(text, lastPeriod)) return text;
  if (text.length > LONGEST_DATE || !/\d/.test(text)) return undefined;
  const { day, time } = splitTime(text);
  const date = time === undefined ? undefined : isoDay(day.replace(WEEKDAY, ''), format);
  return date !== undefined && parseIsoDate(date + time, lastPeriod) ? date + time : undefined;
}

/** The orders in which people write three bare numbers with this separator; none for other text. */
export function usualOrders(text: string): readonly DateOrder[] {
  const match = text.length <= LONGEST_DATE && THREE_NUMBERS.exec(splitTime(text).day.replace(WEEKDAY, ''));
  if (!match) return [];
  const [whole, , separator, , year] = match;
  // 1.2.10 is more likely a version than a date.
  if (separator === '.') return year.length === 4 || whole.length === 8 ? ['dmy'] : [];
  return separator === '-' && year.length === 2 ? DATE_ORDERS : ['dmy', 'mdy'];
}

/** The hour of a time without a date, such as 13:45 or 1:45 PM. */
export function hourOfClock(text: string): number | undefined {
  const { day, time } = splitTime(text);
  if (day !== '' || !time || !parseIsoDate(`2000-01-01${time}`, lastPeriod)) return undefined;
  return Number.isNaN(lastPeriod.offset) ? Number(time.slice(1, 3)) : undefined;
}

/** 1 for Monday, to 7. */
export function weekdayOfName(text: string): number | undefined {
  return numberOfName(text, WEEKDAYS) || undefined;
}

/** Whether dates are written as a count of days, seconds or milliseconds. */
export function isCountFormat(format: DateFormat | undefined): format is CountFormat {
  return format === 'excel' || format === 'unix' || format === 'unix-ms';
}

export function timeOfCount(count: number, format: CountFormat): number {
  if (format === 'unix') return Math.floor(count * 1000);
  if (format === 'unix-ms') return Math.floor(count);
  // Spreadsheets count a 29 February 1900 that never was, and keep times as inexact fractions of a day.
  return Math.round(((count - (count < 60 ? 25_568 : 25_569)) * DAY) / 1000) * 1000;
}

/** `time` is ISO text from the `T` on: empty if there is none, and undefined if it is impossible. */
function splitTime(written: string): { day: string; time: string | undefined } {
  const text = written.trim().replace(/\s+/g, ' ');
  const match = TIME.exec(text);
  if (!match) return { day: text, time: '' };
  const [, hours, minutes = '00', seconds = '', half, utc, offset] = match;
  const day = text.slice(0, match.index);
  if (half && Number(hours) > 12) return { day, time: undefined };
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  return { day, time: `T${pad(hour)}:${minutes}${seconds}${offset ?? (utc ? 'Z' : '')}` };
}

function isoDay(text: string, format: DateFormat | undefined): string | undefined {
  let match = THREE_NUMBERS.exec(text);
  if (match) {
    const [, a, , b, c] = match;
    if (format === 'ymd') return a.length === 2 ? join(a, b, c) : undefined;
    return format === 'dmy' ? join(c, b, a) : format === 'mdy' ? join(c, a, b) : undefined;
  }
  match = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  // 2024.5 is a number, and no month.
  if (match) return match[3] || text[4] !== '.' ? join(match[1], match[2], match[3]) : undefined;
  match = DAY_NAME_YEAR.exec(text);
  if (match) return join(match[3], match[2], match[1]);
  match = NAME_DAY_YEAR.exec(text);
  if (match) return join(match[3], match[1], match[2]);
  match = MONTH_YEAR.exec(text);
  if (match) return join(match[3], match[1] ?? match[2]);
  match = QUARTER.exec(text);
  return match ? `${match[2] ?? match[3]}-Q${match[1] ?? match[4]}` : undefined;
}

/** A year of two digits lies in 1969 to 2068, as in POSIX. */
function join(year: string, month: string, day?: string): string {
  const century = year.length === 4 ? '' : Number(year) < 69 ? '20' : '19';
  const monthNumber = /^\d/.test(month) ? month : numberOfName(month, MONTHS);
  return `${century}${year}-${pad(monthNumber)}${day === undefined ? '' : `-${pad(day)}`}`;
}

function numberOfName(text: string, names: readonly string[]): number {
  return text.length < 3 ? 0 : names.findIndex((name) => name.startsWith(text.toLowerCase())) + 1;
}

function pad(number: string | number): string {
  return String(number).padStart(2, '0');
}
