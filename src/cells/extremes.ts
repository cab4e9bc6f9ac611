/**
 * How many of a shape's leading columns are sums. The later ones are extremes: each keeps the greatest number
 * that it is given, and 0 means that it has none yet. So an empty cell is all zeros in both kinds of column.
 */
export function summedOf({
  summed,
  columns,
}: {
  readonly summed?: number;
  readonly columns: number;
}): number {
  return summed === undefined || summed > columns ? columns : summed;
}

/** The greater of two stored extremes, where 0 means none. */
export function greaterOf(a: number, b: number): number {
  return a === 0 || (b !== 0 && b > a) ? b : a;
}

/** For a kernel's source: the statement that takes a number into a cell's column. */
export function mergeSource(column: number, summed: number, into: string, from: string): string {
  if (column < summed) return `${into} += ${from};`;
  return `if (${into} === 0 || (${from} !== 0 && ${from} > ${into})) ${into} = ${from};`;
}

/** Takes `added`, which may lack the last columns, into the cell whose columns start at `at`. */
export function mergeInto(values: Float64Array, at: number, added: Float64Array, summed: number): void {
  for (let column = 0; column < added.length; column++) {
    if (column < summed) values[at + column] += added[column];
    else values[at + column] = greaterOf(values[at + column], added[column]);
  }
}

/** Encodes a whole number for an extreme's column. Those from 0 up move up by one, since 0 means none. */
export function toExtreme(units: number): number {
  return units < 0 ? units : units + 1;
}

export function fromExtreme(stored: number): number {
  return stored < 0 ? stored : stored - 1;
}
