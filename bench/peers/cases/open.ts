import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { ends, randomBoxes } from '../boxes.js';
import {
  BY_TIME,
  duckCells,
  extentOf,
  flightCube,
  randomFlights,
  SUM_SQL,
  sqliteCells,
} from '../flight-cells.js';
import { race } from '../race.js';
import { compare, type Result } from '../results.js';
import { addRows } from '../runners.js';
import { loadSqlite } from '../sqlite.js';

/** A whole short visit to the flights, with a handle that could write. */
export async function run(folder: string): Promise<Result[]> {
  const [path, sqlitePath] = [join(folder, 'flights.cube'), join(folder, 'cells.sqlite')];
  (await flightCube(folder, BY_TIME)).close();
  const duck = await duckCells(BY_TIME);
  (await sqliteCells(sqlitePath, BY_TIME, duck)).close();
  const boxes = randomBoxes(await extentOf(duck), 20);
  const Database = loadSqlite();
  const visitCube = (): number[] =>
    boxes.map(({ lo, hi }) => {
      const cube = Cube.open(path);
      const sum = cube.grid.sum(lo, hi);
      cube.close();
      return sum;
    });
  const visitSqlite = (): unknown[] =>
    boxes.map((box) => {
      const sqlite = new Database(sqlitePath);
      const sum = sqlite.prepare(SUM_SQL).pluck().get(ends(box));
      sqlite.close();
      return sum;
    });
  deepStrictEqual(visitCube(), visitSqlite());
  const cubeRunner = { operations: boxes.length, run: visitCube };
  const { ours, SQLite } = await race({
    ours: cubeRunner,
    SQLite: { operations: boxes.length, run: visitSqlite },
  });
  const results: Result[] = [compare('open, one query and close', ours, { SQLite })];
  const updates = await randomFlights(duck, 100_000);
  let added = 0;
  for (const at of [1000, 10_000, 100_000]) {
    const cube = Cube.open(path, { autoCompact: false });
    addRows(cube, updates.slice(added, at));
    cube.close();
    added = at;
    const { value } = await race({ value: cubeRunner }, { rounds: 3 });
    results.push({ series: 'open, one query and close, by pending updates', at, value, unit: 'µs' });
  }
  return results;
}
