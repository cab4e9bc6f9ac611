import { mkdtempSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { BY_ROUTE, BY_TIME, duckCells, flightCube, sqliteCells } from '../flight-cells.js';
import type { Result } from '../results.js';

/** Bytes on disk, beside the peers' tables of the same cells. */
export async function run(parent: string): Promise<Result[]> {
  const results: Result[] = [];
  for (const shape of [BY_TIME, BY_ROUTE]) {
    const folder = mkdtempSync(join(parent, 'size'));
    const [duckPath, sqlitePath] = [join(folder, 'flights.duckdb'), join(folder, 'flights.sqlite')];
    const cube = await flightCube(folder, shape);
    const duck = await duckCells(shape, duckPath);
    await duck.run('CHECKPOINT');
    (await sqliteCells(sqlitePath, shape, duck)).close();
    const sizes = {
      deltacube: cube.info().bytes,
      DuckDB: statSync(duckPath).size,
      SQLite: statSync(sqlitePath).size,
    };
    cube.close();
    for (const [at, value] of Object.entries(sizes))
      results.push({ series: `${shape.name} on disk`, at, value, unit: 'bytes' });
  }
  return results;
}
