import type { Cube, DimensionSpec, Schema, Where } from '../index.js';
import { show } from '../util/errors.js';
import { UsageError } from './failure.js';
import { isOddLabel, QUOTED, readValue, splitField, type Value } from './fields.js';

const BOUNDS = { '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' } as const;
const RANGE = new RegExp(`^(${QUOTED}|(?!${QUOTED}$).*?)\\s*\\.\\.(.*)$`, 's');

type Range = { [Bound in (typeof BOUNDS)[keyof typeof BOUNDS]]?: Value };

/** What the conditions say of one dimension. A row needs one of the values or ranges, and every bound. */
interface Terms {
  readonly values: (Value | null)[];
  readonly ranges: Range[];
  readonly bounds: Range[];
}

export interface Filter {
  readonly where: Where;
  /** The labels asked for by name, so that a misspelt one can be pointed out. */
  readonly labels: readonly (readonly [dimension: string, label: string])[];
}

/** Turns the `--where` conditions into a filter. */
export function readConditions(
  cube: Cube,
  { dimensions, measures }: Schema,
  conditions: readonly string[],
): Filter {
  const all = new Map<DimensionSpec, Terms>();
  for (const condition of conditions) {
    const parts = splitField(condition, [...dimensions, ...measures], 'dimension', dimensions);
    if (!parts) {
      throw new UsageError(
        `${show(condition)} is not a condition. Write NAME=VALUE, NAME=A..B or 'NAME>=A', ` +
          'in quotes where it has < or >, which the shell would take for a redirection.',
      );
    }
    if (!('type' in parts.field)) {
      throw new UsageError(`${show(parts.field.name)} is a measure, and only dimensions can be filtered on.`);
    }
    const terms = all.get(parts.field) ?? { values: [], ranges: [], bounds: [] };
    all.set(parts.field, terms);
    if (parts.operator !== '=') terms.bounds.push(readBound(cube, parts.field, parts.operator, parts.rest));
    else addAlternative(cube, parts.field, parts.rest, terms);
  }
  return {
    where: Object.fromEntries([...all].map(([{ name }, terms]) => [name, combine(cube, name, terms)])),
    labels: [...all].flatMap(([{ name, type }, { values }]) =>
      values.flatMap((value) => (type === 'category' && value !== null ? [[name, `${value}`] as const] : [])),
    ),
  };
}

function readBound(cube: Cube, dimension: DimensionSpec, operator: string, text: string): Range {
  const written = show(dimension.name + operator + text);
  if (!(operator in BOUNDS)) {
    throw new UsageError(
      `${written}: there is no ${operator}. List the values or ranges to keep, each with =.`,
    );
  }
  if (text.trim() === '') throw new UsageError(`${written} has no value after ${operator}.`);
  const value = isOddLabel(cube, dimension, text) ? text : readValue(dimension, text);
  return { [BOUNDS[operator as keyof typeof BOUNDS]]: value };
}

function addAlternative(cube: Cube, dimension: DimensionSpec, text: string, terms: Terms): void {
  const range = RANGE.exec(text.trim());
  if (isOddLabel(cube, dimension, text)) terms.values.push(text);
  else if (!range) terms.values.push(text.trim() === '' ? null : readValue(dimension, text));
  else {
    const [from, to] = [range[1], range[2].trim()];
    if (from + to === '' || to.startsWith('.') || RANGE.test(to)) {
      const hint = dimension.type === 'category' ? ' Put a label that holds ".." in double quotes.' : '';
      throw new UsageError(`${show(text)} is not a range. Write A..B, A.. or ..B.${hint}`);
    }
    const [gte, lte] = [from, to].map((end) => (end === '' ? undefined : readValue(dimension, end)));
    terms.ranges.push({ gte, lte });
  }
}

/** A filter takes one list or one range. Any other mix becomes the list of the keys that pass it. */
function combine(cube: Cube, name: string, { values, ranges, bounds }: Terms): Where[string] {
  if (bounds.length > 0 && values.includes(null)) {
    throw new UsageError(
      `${show(name)} cannot be both missing and within a bound. For one or the other, write the bound as A.. or ..B.`,
    );
  }
  const alternatives = values.length > 0 ? [values, ...ranges] : ranges;
  if (alternatives.length === 1 && bounds.length === 0) return alternatives[0];
  const merged: Range = Object.assign({}, ...bounds);
  if (alternatives.length === 0 && Object.keys(merged).length === bounds.length) return merged;

  const keysOf = (condition: Where[string]): (Value | null)[] =>
    cube.groupBy([name], { [name]: condition }).map(({ key }) => key[name]);
  return bounds.reduce(
    (keys, bound) => {
      const within = new Set(keysOf(bound));
      return keys.filter((key) => within.has(key));
    },
    (alternatives.length > 0 ? alternatives : [merged]).flatMap(keysOf),
  );
}
