/**
 * A shape's columns from `summed` on are not added up. Each keeps the greatest of its numbers other than 0, which
 * stands for none. So a new cell is all zeros here too, and a leaf packs these columns as tightly as sums.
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

/** A whole number as such a column holds it. The order is kept, and 0 is left free. */
export function toExtreme(units: number): number {
  return units < 0 ? units : units + 1;
}

export function fromExtreme(stored: number): number {
  return stored < 0 ? stored : stored - 1;
}
