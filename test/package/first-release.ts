// Uses only what the first release had, in the ways that a change of its types would break. Compiled, and never run.
import {
  type CreateOptions,
  Cube,
  type Group,
  type MeasureSpec,
  type RollingPoint,
  type Row,
  type Schema,
  type Where,
} from 'deltacube';

const schema = {
  dimensions: [
    { name: 'day', type: 'date', unit: 'day' },
    { name: 'age', type: 'integer' },
    { name: 'region', type: 'category' },
  ],
  measures: [{ name: 'amount', decimals: 2 }],
} as const satisfies Schema;
type Sales = typeof schema;
const cube: Cube<Sales> = Cube.create('sales.cube', schema);

export function totals<S extends Schema>(
  of: Cube<S>,
  by: S['dimensions'][number]['name'],
  measure: S['measures'][number]['name'],
  where: Where<S>,
): number[] {
  const groups: Group<S>[] = of.groupBy([by], where);
  return [of.sum(measure, where), ...groups.map(({ sum }) => sum[measure])];
}

export function addAll<S extends Schema>(to: Cube<S>, rows: Row<S>[]): Promise<void> {
  to.add(rows[0]);
  return to.load(rows);
}

export function without(where: Where<Sales>, name: keyof Where<Sales>): Group<Sales>[] {
  const { [name]: _, ...others } = where;
  return cube.groupBy([name], others);
}

export const brushes: Record<keyof Where<Sales>, boolean> = { day: true, age: false, region: false };
export const parameter: Parameters<typeof cube.count>[0] = { region: ['north', null] };
export const made: Group<Sales, 'region'> = {
  key: { region: null },
  count: 0,
  sum: { amount: 0 },
  average: { amount: null },
};
export const loose: Group = { key: {}, count: 0, sum: {}, average: {} };
export const amount: number | null | undefined = ({} as Row<Sales>).amount;
export const weekly: RollingPoint<string>[] = cube.rolling('amount', { along: 'day', window: 7 });
export const measures: readonly MeasureSpec[] = cube.info().schema.measures;

const untyped = Cube.open('sales.cube');
const filter: Where = Object.fromEntries([['region', 'north']]);
export const names: (string | number | null)[] = untyped
  .groupBy(['region'] as string[], filter)
  .map(({ key }) => key.region);
export const values: (string | number | Date | null | undefined)[] = Object.values({} as Row);
export const make = <T extends Schema>(given: T, options: CreateOptions): Cube<T> =>
  Cube.create('p', given, options);
