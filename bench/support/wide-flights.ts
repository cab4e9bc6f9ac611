import type { Cube, Where } from 'deltacube';
import { ask, type Duck, quote } from './duck.js';
import type { Question } from './duel.js';
import { AIRPORT_ENUM, FLIGHTS, isoDay } from './flights.js';
import type { Random } from './random.js';

/** A dimension of the flights: how it is imported, its bin in SQL, and the key of that bin. */
interface FlightDimension {
  readonly spec: string;
  readonly sql: string;
  /** Absent for an airport. */
  readonly key?: (bin: number) => string | number;
}

export const WIDE_DIMENSIONS = {
  day: { spec: 'day=date:day', sql: "(date::DATE - DATE '1970-01-01')::INT", key: isoDay },
  hour: { spec: 'hour=date:hour-of-day', sql: 'hour(date)::INT', key: (bin) => bin },
  late: { spec: 'late=delay:10', sql: 'floor(delay / 10)::INT', key: (bin) => 10 * bin },
  distance: { spec: 'distance:100', sql: '(distance // 100)::INT', key: (bin) => 100 * bin },
  origin: { spec: 'origin', sql: 'origin::airport' },
  destination: { spec: 'destination', sql: 'destination::airport' },
} satisfies Record<string, FlightDimension>;

type WideName = keyof typeof WIDE_DIMENSIONS;
export const WIDE_NAMES = Object.keys(WIDE_DIMENSIONS) as WideName[];

export function wideImport(names: readonly WideName[]): { dimensions: string[]; measures: string[] } {
  return { dimensions: names.map((name) => WIDE_DIMENSIONS[name].spec), measures: ['delay'] };
}

/** Makes DuckDB's table `cells`: the flights grouped to the same cells and sorted, with airports as an enum. */
export function wideTableSql(names: readonly WideName[]): string {
  const keys = names.map((name) => `${WIDE_DIMENSIONS[name].sql} AS ${name}`);
  return `${AIRPORT_ENUM};
    CREATE TABLE cells AS SELECT ${keys}, sum(delay)::INT AS delay, count(*)::INT AS flights
      FROM ${quote(FLIGHTS)} GROUP BY ALL ORDER BY ALL`;
}

/**
 * Returns a function that draws a histogram of one dimension under filters on so many others. A filter is one
 * airport, drawn as often as it has flights, or a range between two of the bins that hold flights.
 */
export async function histograms(
  cube: Cube,
  duck: Duck,
  names: readonly WideName[],
  random: Random,
): Promise<(filters: number) => Question> {
  const bins = new Map<WideName, [string | number, number][]>();
  for (const name of names)
    bins.set(name, await ask(duck, `SELECT ${name}, sum(flights)::INT FROM cells GROUP BY 1 ORDER BY 1`));
  const binsByKey = names.map((name) => {
    const { key }: FlightDimension = WIDE_DIMENSIONS[name];
    return new Map((bins.get(name) ?? []).map(([bin]) => [key ? key(Number(bin)) : bin, bin]));
  });
  const flights = cube.count();
  return (filters) => {
    const [by, ...others] = random.shuffle(names).slice(0, filters + 1);
    const terms = others.sort().map((name) => {
      const { key }: FlightDimension = WIDE_DIMENSIONS[name];
      const held = bins.get(name) ?? [];
      if (!key) {
        let left = random.int(1, flights);
        const [airport] = held.find(([, count]) => {
          left -= count;
          return left <= 0;
        }) ?? [''];
        return { name, condition: airport, sql: `${name} = ?::airport`, parameters: [airport] };
      }
      const [lo, hi] = random.list(2, () => Number(random.pick(held)[0])).sort((a, b) => a - b);
      return {
        name,
        condition: { gte: key(lo), lt: key(hi + 1) },
        sql: `${name} BETWEEN ? AND ?`,
        parameters: [lo, hi],
      };
    });
    const where: Where = Object.fromEntries(terms.map(({ name, condition }) => [name, condition]));
    const binOf = binsByKey[names.indexOf(by)];
    return {
      kind: `${filters} filter${filters === 1 ? '' : 's'}`,
      sql: `SELECT ${by}, sum(flights)::INT, sum(delay)::INT FROM cells
        WHERE ${terms.map(({ sql }) => sql).join(' AND ')} GROUP BY 1 ORDER BY 1`,
      parameters: terms.flatMap(({ parameters }) => parameters),
      ask() {
        const groups = cube.groupBy([by], where);
        return () => groups.map((group) => [binOf.get(group.key[by] ?? ''), group.count, group.sum.delay]);
      },
    };
  };
}
