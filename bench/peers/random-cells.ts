import { join } from 'node:path';
import { Cube } from 'deltacube';
import { importFiles } from 'deltacube/import';
import { type Duck, quote } from '../support/duck.js';

/**
 * A cube of rows that are spread evenly over `side` values on the axes `x0`, `x1` and so on, and DuckDB's table
 * `name` of the same cells, sorted.
 */
export async function randomCells(
  duck: Duck,
  folder: string,
  name: string,
  axes: number,
  side: number,
  rows: number,
): Promise<Cube> {
  const [file, path] = [join(folder, `${name}.parquet`), join(folder, `${name}.cube`)];
  const names = Array.from({ length: axes }, (_, axis) => `x${axis}`);
  const draw = (column: number, count: number): string =>
    `(hash(i * ${axes + 1} + ${column}) % ${count})::INT`;
  const columns = [
    ...names.map((axis, at) => `${draw(at, side)} AS ${axis}`),
    `1 + ${draw(axes, 100)} AS value`,
  ];
  await duck.run(`COPY (SELECT ${columns} FROM range(${rows}) AS rows(i)) TO ${quote(file)};
    CREATE TABLE ${name} AS SELECT ${names}, sum(value)::INT AS value FROM ${quote(file)} GROUP BY ALL ORDER BY ALL`);
  await importFiles(path, file, { dimensions: names.map((axis) => `${axis}:1`), measures: ['value:0'] });
  return Cube.open(path);
}
