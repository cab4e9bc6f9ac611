import { mkdtempSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { BY_ROUTE, BY_TIME, duckCells, flightCube, sqliteCells } from '../flight-cells.js';
import { compareBytes, type Result } from '../results.js';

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
    results.push(compareBytes(shape.name, cube.info().bytes, statSync(duckPath).size), {
      series: "SQLite's bytes on disk",
      at: shape.name,
      value: statSync(sqlitePath).size,
      unit: 'bytes',
    });
    cube.close();
  }
  return results;
}
