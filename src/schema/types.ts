export const DATE_UNITS = [
  'year',
  'quarter',
  'month',
  'week',
  'day',
  'hour',
  'minute',
  'hour-of-day',
  'day-of-week',
] as const;

export type DateUnit = (typeof DATE_UNITS)[number];

/** One axis of a cube. `step` is the width of a bin, 1 unless given; `timeZone` is UTC unless given. */
export type DimensionSpec =
  | { readonly name: string; readonly type: 'integer' | 'number'; readonly step?: number }
  | { readonly name: string; readonly type: 'date'; readonly unit: DateUnit; readonly timeZone?: string }
  | { readonly name: string; readonly type: 'category' };

/** A value that is summed, exactly, with up to `decimals` digits after the point: 0 unless given. */
export interface MeasureSpec {
  readonly name: string;
  readonly decimals?: number;
}

export interface Schema {
  readonly dimensions: readonly DimensionSpec[];
  readonly measures: readonly MeasureSpec[];
}

export type DimensionName<S extends Schema> = S['dimensions'][number]['name'];
export type MeasureName<S extends Schema> = S['measures'][number]['name'];

type Cycle = 'hour-of-day' | 'day-of-week';

type KeyOf<D> = D extends { type: 'category' }
  ? string
  : D extends { unit: infer Unit }
    ? Unit extends Cycle
      ? number
      : string
    : number;

type ValueOf<D> = KeyOf<D> | (D extends { type: 'date' } ? string | Date : never);
type BoundOf<D> = D extends { unit: Cycle } ? number : ValueOf<D>;

/** A value, a list of values, `null` for missing, or a range. */
export type Condition<T> =
  T | null | readonly (T | null)[] | { readonly gt?: T; readonly gte?: T; readonly lt?: T; readonly lte?: T };

/** The dimension of that name. Where the names are not known, it may be any. */
type SpecOf<S extends Schema, Name> =
  string extends DimensionName<S> ? DimensionSpec : Extract<S['dimensions'][number], { name: Name }>;

/** A field that is `null` or left out is a missing value. */
export type Row<S extends Schema = Schema> = {
  readonly [Name in DimensionName<S> | MeasureName<S>]?:
    | (Name extends DimensionName<S> ? ValueOf<SpecOf<S, Name>> : number)
    | null;
};

/** Conditions on dimensions, all of which must hold. */
export type Where<S extends Schema = Schema> = {
  readonly [Name in DimensionName<S>]?: Condition<BoundOf<SpecOf<S, Name>>>;
};

/** What names a bin of a dimension: its label, its lower edge or its period. */
export type Key<S extends Schema, Name> = KeyOf<SpecOf<S, Name>>;

export interface Group<S extends Schema = Schema, By extends string = DimensionName<S>> {
  key: { [Name in By]: Key<S, Name> | null };
  count: number;
  sum: Record<MeasureName<S>, number>;
  average: Record<MeasureName<S>, number | null>;
}
