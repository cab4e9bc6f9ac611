import { DAY } from '../../schema/calendar.js';
import { Period, parseIsoDate } from '../../schema/iso-date.js';
import { remembering } from '../../util/remember.js';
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

/** The part of a date before its time. */
export interface Day {
  /** As ISO text: under `any` if it has one reading, and else under each order in which it is a date. */
  readonly iso: Partial<Record<DateOrder | 'any', string>>;
  /** For three bare numbers, those of its orders in which people write them with this separator. */
  readonly orders: readonly DateOrder[];
  /** Whether those read it as different days. */
  readonly doubtful: boolean;
}

/**
 * Reads a date in any usual spelling into `lastPeriod`, and returns it as ISO text. Three bare numbers,
 * as in 03/04/2024, are read only in the order that `format` gives.
 */
export function toIsoDate(text: string, format: DateFormat | undefined): string | undefined {
  if (parseIsoDate(text, lastPeriod)) return text;
  const date = splitDate(text);
  return date && joinDate(date, isCountFormat(format) ? undefined : format);
}

/** The day of a date that is not ISO text, in any usual order. `lastPeriod` gets the first reading. */
export function recogniseDay(text: string): Day | undefined {
  const date = splitDate(text);
  return date && joinDate(date, date.day.orders[0]) ? date.day : undefined;
}

interface SplitDate {
  readonly day: Day;
  readonly time: string;
}

function joinDate({ day, time }: SplitDate, order: DateOrder | undefined): string | undefined {
  const iso = day.iso[order ?? 'any'] ?? day.iso.any;
  const text = iso && iso + time;
  return text && parseIsoDate(text, lastPeriod) ? text : undefined;
}

/** Timestamps seldom repeat, but their days and their times of day do, so each half is read once. */
function splitDate(text: string): SplitDate | undefined {
  if (text.length > LONGEST_DATE || !/\d/.test(text)) return undefined;
  const space = text.lastIndexOf(' ', text.indexOf(':'));
  const clock = space > 0 ? readClock(text.slice(space + 1)) : undefined;
  const day = clock?.time && clock.day === '' ? readDay(text.slice(0, space)) : undefined;
  if (day && clock?.time && (day.iso.any || day.orders.length > 0)) return { day, time: clock.time };
  const parts = splitTime(text);
  return parts.time === undefined ? undefined : { day: readDay(parts.day), time: parts.time };
}

const readClock = remembering(splitTime);

const readDay = remembering((written: string): Day => {
  const text = written.replace(WEEKDAY, '');
  const numbers = THREE_NUMBERS.exec(text);
  const read = (order?: DateOrder): string | undefined => {
    const iso = isoDay(text, order);
    return iso && parseIsoDate(iso, lastPeriod) ? iso : undefined;
  };
  if (!numbers) return { iso: { any: read() }, orders: [], doubtful: false };
  const iso = { dmy: read('dmy'), mdy: read('mdy'), ymd: read('ymd') };
  const orders = usualOrders(numbers).filter((order) => iso[order]);
  return { iso, orders, doubtful: orders.some((order) => iso[order] !== iso[orders[0]]) };
});

function usualOrders([whole, , separator, , year]: RegExpExecArray): readonly DateOrder[] {
  // 1.2.10 is more likely a version than a date.
  if (separator === '.') return year.length === 4 || whole.length === 8 ? ['dmy'] : [];
  return separator === '-' && year.length === 2 ? DATE_ORDERS : ['dmy', 'mdy'];
}

/** The hour of a time without a date, such as 13:45 or 1:45 PM. */
export function hourOfClock(text: string): number | undefined {
  if (text.length > LONGEST_DATE || !/^\s*\d/.test(text)) return undefined;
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

function isoDay(text: string, format: DateOrder | undefined): string | undefined {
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
