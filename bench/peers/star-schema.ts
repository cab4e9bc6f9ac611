/** A flat table after O'Neil, O'Neil and Chen's Star Schema Benchmark at scale 1, and its 13 shapes of query. */
import type { Cube, Where } from 'deltacube';
import { quote } from '../support/duck.js';
import type { Question } from '../support/duel.js';
import { isoDay } from '../support/flights.js';
import type { Random } from '../support/random.js';

const ROWS = 6_000_000;
const FIRST_DAY = Date.UTC(1992, 0, 1) / 86_400_000;
const DAYS = 2406;
const MONTHS = 79;

/** Each level is a number below its count. Labels sort in an order of their own, as real names do. */
const LEVELS = { region: 5, nation: 25, city: 250, maker: 5, category: 25, brand: 1000 };
type Level = keyof typeof LEVELS;

const LABELS = [
  'c_region',
  'c_nation',
  'c_city',
  's_region',
  's_nation',
  's_city',
  'maker',
  'category',
  'brand',
] as const;

export const SALES_CUBE = { dimensions: ['day:day', 'discount:1', 'quantity:1'], measures: ['discounted:0'] };
export const PARTS_CUBE = {
  dimensions: ['year:1', 'month=day:month', ...LABELS.map((name) => `${name}:category`)],
  measures: ['revenue:0', 'profit:0'],
};

function levelOf(column: string): Level {
  return column.replace(/^[cs]_/, '') as Level;
}

/** A number's parent is the remainder by the parents' count. Brands are named so that a category's sort together. */
function label(level: Level, number: number): string {
  return level === 'brand' ? `brand ${number % 25}-${10 + Math.floor(number / 25)}` : `${level} ${number}`;
}

/** Writes the rows to a Parquet file. Each column is a hash of the row's number, so every run gets the same. */
export function generateSql(path: string): string {
  const draw = (column: number, count: number): string => `(hash(i * 8 + ${column}) % ${count})::INT`;
  const labels = LABELS.map((name) => {
    const [level, number] = [levelOf(name), /^[cs]_/.test(name) ? name[0] : 'p'];
    const text = level === 'brand' ? `p % 25 || '-' || 10 + p // 25` : `${number} % ${LEVELS[level]}`;
    return `'${level} ' || ${text} AS ${name}`;
  });
  return `COPY (
    SELECT day, year(day)::INT AS year, discount, quantity, ${labels}, price * discount AS discounted,
      price * (100 - discount) // 100 AS revenue, revenue - price // quantity * 6 // 10 AS profit
    FROM (
      SELECT DATE '1992-01-01' + ${draw(0, DAYS)} AS day, ${draw(1, 11)} AS discount, 1 + ${draw(2, 50)} AS quantity,
        ${draw(3, 250)} AS c, ${draw(4, 250)} AS s, ${draw(5, 1000)} AS p, quantity * (90000 + ${draw(6, 110_000)}) AS price
      FROM range(${ROWS}) AS rows(i))
  ) TO ${quote(path)}`;
}

/** Makes DuckDB's table `sales`, with labels as enums, and sorted by day so that it can skip blocks. */
export function tableSql(path: string): string {
  const types = Object.entries(LEVELS).map(([level, count]) => {
    const labels = Array.from({ length: count }, (_, number) => label(level as Level, number));
    return `CREATE TYPE ${level} AS ENUM (${labels.sort().map(quote)});`;
  });
  const labels = LABELS.map((name) => `${name}::${levelOf(name)} AS ${name}`);
  return `${types.join('\n')}
    CREATE TABLE sales AS SELECT * REPLACE (${labels}, (day - DATE '1970-01-01')::INT AS day)
    FROM ${quote(path)} ORDER BY day`;
}

/** One condition, for both sides. */
interface Term {
  readonly where: Where;
  readonly sql: string;
  readonly parameters: (string | number)[];
}

function among(column: string, numbers: readonly number[]): Term {
  const level = levelOf(column);
  const labels = numbers.map((number) => label(level, number));
  const sql = `(${labels.map(() => `${column} = ?::${level}`).join(' OR ')})`;
  return { where: { [column]: labels.length === 1 ? labels[0] : labels }, sql, parameters: labels };
}

function between(
  column: string,
  lo: number,
  count: number,
  key = (bin: number): string | number => bin,
): Term {
  const hi = lo + count - 1;
  return {
    where: { [column]: { gte: key(lo), lte: key(hi) } },
    sql: `${column} BETWEEN ? AND ?`,
    parameters: [lo, hi],
  };
}

function daysOf(firstMonth: number, months: number): Term {
  const [first, end] = [firstMonth, firstMonth + months].map(
    (month) => Date.UTC(1992, month, 1) / 86_400_000,
  );
  return between('day', first, end - first, isoDay);
}

/** For each shape, a function that draws its constants: the measure, the grouping, and the conditions. */
function shapes(random: Random): Record<string, () => [string, string[], ...Term[]]> {
  const any = (level: Level): number => random.int(0, LEVELS[level] - 1);
  const one = (column: string): Term => among(column, [any(levelOf(column))]);
  const years = (count: number): Term => between('year', random.int(1992, 1999 - count), count);
  const discounts = (): Term => between('discount', random.int(0, 8), 3);
  const quantities = (count: number): Term => between('quantity', random.int(1, 51 - count), count);
  const two = (count: number): number[] => random.shuffle(random.list(count, (at) => at)).slice(0, 2);
  const cities = (column: string, nation = any('nation')): Term =>
    among(
      column,
      two(10).map((city) => nation + 25 * city),
    );
  const month = (number = random.int(0, MONTHS - 1)): Term => ({
    ...daysOf(number, 1),
    where: { month: new Date(Date.UTC(1992, number)).toISOString().slice(0, 7) },
  });
  const brands = (first = any('category') + 25 * random.int(0, 32)): Term => {
    const [gte, lte] = [label('brand', first), label('brand', first + 25 * 7)];
    return {
      where: { brand: { gte, lte } },
      sql: 'brand BETWEEN ?::brand AND ?::brand',
      parameters: [gte, lte],
    };
  };
  const byCities = ['c_city', 's_city', 'year'];
  return {
    '1.1': () => ['discounted', [], daysOf(12 * random.int(0, 6), 12), discounts(), quantities(24)],
    '1.2': () => ['discounted', [], daysOf(random.int(0, MONTHS - 1), 1), discounts(), quantities(10)],
    '1.3': () => [
      'discounted',
      [],
      between('day', FIRST_DAY + 5 + 7 * random.int(0, 340), 7, isoDay),
      discounts(),
      quantities(10),
    ],
    '2.1': () => ['revenue', ['year', 'brand'], one('category'), one('s_region')],
    '2.2': () => ['revenue', ['year', 'brand'], brands(), one('s_region')],
    '2.3': () => ['revenue', ['year', 'brand'], one('brand'), one('s_region')],
    '3.1': () => ['revenue', ['c_nation', 's_nation', 'year'], one('c_region'), one('s_region'), years(6)],
    '3.2': () => ['revenue', byCities, one('c_nation'), one('s_nation'), years(6)],
    '3.3': () => ['revenue', byCities, cities('c_city'), cities('s_city'), years(6)],
    '3.4': () => ['revenue', byCities, cities('c_city'), cities('s_city'), month()],
    '4.1': () => [
      'profit',
      ['year', 'c_nation'],
      one('c_region'),
      one('s_region'),
      among('maker', two(5).sort()),
    ],
    '4.2': () => [
      'profit',
      ['year', 's_nation', 'category'],
      one('c_region'),
      one('s_region'),
      among('maker', two(5).sort()),
      years(2),
    ],
    '4.3': () => [
      'profit',
      ['year', 's_city', 'brand'],
      one('c_region'),
      one('s_nation'),
      one('category'),
      years(2),
    ],
  };
}

/** For each shape, a function that draws a question of it. */
export function starQuestions(sales: Cube, parts: Cube, random: Random): (() => Question)[] {
  return Object.entries(shapes(random)).map(([kind, draw]) => () => {
    const [measure, by, ...terms] = draw();
    const where: Where = Object.assign({}, ...terms.map((term) => term.where));
    const grouping = by.length > 0 ? `GROUP BY ${by} ORDER BY ${by}` : '';
    return {
      kind,
      sql: `SELECT ${[...by, `sum(${measure})::DOUBLE`]} FROM sales WHERE ${terms.map(({ sql }) => sql).join(' AND ')} ${grouping}`,
      parameters: terms.flatMap(({ parameters }) => parameters),
      ask() {
        if (by.length === 0) {
          const sum = sales.sum(measure, where);
          return () => [[sum]];
        }
        const groups = parts.groupBy(by, where);
        return () => groups.map(({ key, sum }) => [...by.map((name) => key[name]), sum[measure]]);
      },
    };
  });
}
