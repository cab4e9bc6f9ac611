import { CubeError, show } from '../../util/errors.js';
import type { ImportOptions } from '../options.js';
import type { ColumnProfile, Example } from '../profile/column-profile.js';
import type { Findings } from '../profile/findings.js';
import { DATE_ORDERS, type DateOrder } from '../values/date.js';
import type { DecimalMark } from '../values/number.js';
import type { Source } from './plan.js';

const MARKS = ['.', ','] as const;
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/**
 * Settles how 1.234 and 03/04/2024 are read: by an option, by the column's other values, or by the
 * other columns. What none of them settles is refused.
 */
export class Spellings {
  readonly #options: ImportOptions;
  readonly #findings: Findings;
  readonly #warn: (warning: string) => void;

  constructor(options: ImportOptions, findings: Findings, warn: (warning: string) => void) {
    this.#options = options;
    this.#findings = findings;
    this.#warn = warn;
  }

  numbers(profile: ColumnProfile): Source {
    const signs = [...profile.signs].map((sign) => show(sign));
    if (signs.length > 1) {
      this.#warn(
        `Column ${show(profile.name)} mixes the signs ${signs.join(' and ')}. Nothing was converted.`,
      );
    } else if (profile.signs.has('%')) {
      this.#warn(`Column ${show(profile.name)} holds percentages: 12% was read as 12.`);
    }
    return { column: profile.name, decimalMark: this.#options.decimalMark ?? this.#mark(profile) };
  }

  dates(profile: ColumnProfile): Source {
    return { column: profile.name, dateFormat: this.#options.dateFormat ?? this.#order(profile) };
  }

  #mark(profile: ColumnProfile): DecimalMark | undefined {
    const { examples } = profile;
    const doubtful = examples.get(',?') ?? examples.get('.?');
    if (!doubtful) {
      const comma = examples.has('.') && examples.get(',');
      if (comma)
        this.#warn(`${cite(profile, comma)} was read with a decimal comma, and others with a point.`);
      return undefined;
    }
    const { columns, files } = this.#findings;
    const provenBy = (witnesses: readonly ColumnProfile[]): DecimalMark[] =>
      MARKS.filter((mark) => witnesses.some((witness) => witness.examples.has(mark)));
    const own = provenBy([profile]);
    const proven = own.length > 0 ? own : provenBy(columns.filter(({ looks }) => looks.number > looks.text));
    if (proven.length === 1) return proven[0];
    // Where commas are decimal marks, spreadsheets part cells with semicolons.
    if (own.length === 0 && files.every(({ delimiter }) => delimiter !== ';')) {
      const commas = examples.has(',?');
      const others = files.some(({ delimiter = ',' }) => delimiter !== ',');
      if (!commas && !others) return '.';
      if (!commas || !(others || examples.has('.?'))) {
        const mark = commas ? 'a thousands separator' : 'a decimal point';
        this.#warn(
          `${cite(profile, doubtful)} was read with ${mark}. If it has none, pass --decimal-mark ','.`,
        );
        return '.';
      }
    }
    const advice = "Say which mark comes before decimals: --decimal-mark '.' or --decimal-mark ','.";
    throw refusal(profile, doubtful, `may have decimals or a thousands separator. ${advice}`);
  }

  #order(profile: ColumnProfile): DateOrder | undefined {
    const own = datesOf(profile);
    if (own.length === 0) return undefined;
    const possible = ordersFitting(own);
    if (possible.length === 0) {
      const [first] = own.filter(({ orders }) => orders.length < 2).concat(own);
      const other = own.find(({ orders }) => !orders.includes(first.orders[0])) ?? first;
      const clash = `${show(first.example.value)} (${first.example.place}) has the ${ORDER_NAMES[first.orders[0]]}`;
      const advice = 'Write them all one way, or choose one with --date-format and pass --skip-bad-rows.';
      throw refusal(
        profile,
        other.example,
        `has the ${ORDER_NAMES[other.orders[0]]}, but ${clash}. ${advice}`,
      );
    }
    const doubtful = profile.examples.get('date?');
    if (possible.length === 1 || !doubtful) return possible[0];
    const shared = ordersFitting(this.#findings.columns.flatMap(datesOf));
    if (shared.length === 1) return shared[0];
    const flags = possible.map((order) => `--date-format ${order} for ${ORDER_NAMES[order]}`).join(', or ');
    throw refusal(
      profile,
      doubtful,
      `can be read as more than one date, and no other settles it. Pass ${flags}.`,
    );
  }
}

export function hasDoubtfulDates(profile: ColumnProfile): boolean {
  return profile.examples.has('date?') && ordersFitting(datesOf(profile)).length !== 1;
}

/** An example of each set of orders that the column's dates allow. */
function datesOf({ examples }: ColumnProfile): { orders: DateOrder[]; example: Example }[] {
  return Array.from(examples, ([kind, example]) => ({
    orders: DATE_ORDERS.filter((order) => kind.includes(order)),
    example,
  })).filter(({ orders }) => orders.length > 0);
}

function ordersFitting(dates: readonly { orders: DateOrder[] }[]): DateOrder[] {
  return DATE_ORDERS.filter((order) => dates.every(({ orders }) => orders.includes(order)));
}

function cite({ name }: ColumnProfile, { place, value }: Example): string {
  return `${place}, column ${show(name)}: ${show(value)}`;
}

function refusal(profile: ColumnProfile, example: Example, problem: string): CubeError {
  return new CubeError('INVALID_ROW', `${cite(profile, example)} ${problem}`);
}
