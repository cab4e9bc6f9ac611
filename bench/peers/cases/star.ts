import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { openDuck } from '../../support/duck.js';
import { duel, freshQuestions, type Question, warmUp } from '../../support/duel.js';
import { Random } from '../../support/random.js';
import { runDuck, runImport } from '../processes.js';
import { compare, compareBytes, type Result } from '../results.js';
import { generateSql, PARTS_CUBE, SALES_CUBE, starQuestions, tableSql } from '../star-schema.js';

/** The timed rounds are few because no question is asked twice, and shape 3.1 has only 50 different ones. */
const [WARM_UP, ROUNDS] = [200, 30];

/** The Star Schema Benchmark's queries on two cubes, beside DuckDB's flat table. */
export async function run(folder: string): Promise<Result[]> {
  const [file, salesPath, partsPath, duckPath] = [
    'rows.parquet',
    'sales.cube',
    'parts.cube',
    'star.duckdb',
  ].map((name) => join(folder, name));
  const duck = await openDuck();
  await duck.run(generateSql(file));
  const imports = [
    await runImport(salesPath, file, SALES_CUBE),
    await runImport(partsPath, file, PARTS_CUBE),
  ];
  const load = await runDuck(duckPath, tableSql(file));

  await duck.run(tableSql(file));
  const cubes = [Cube.open(salesPath), Cube.open(partsPath)];
  const shapes = starQuestions(cubes[0], cubes[1], new Random(1));
  const asked = new Set<string>();
  const rounds = (count: number): Question[] =>
    Array.from({ length: count }, () => shapes.flatMap((draw) => freshQuestions(1, asked, draw))).flat();
  const timed = rounds(ROUNDS);
  await warmUp(duck, rounds(WARM_UP));
  const outcomes = [...(await duel(duck, timed))];
  const bytes = cubes[0].info().bytes + cubes[1].info().bytes;
  for (const cube of cubes) cube.close();
  const total = (side: 'ours' | 'theirs'): number =>
    outcomes.reduce((sum, [, outcome]) => sum + outcome[side], 0);
  const [[closest, { ours, theirs }]] = outcomes.toSorted(
    ([, a], [, b]) => a.theirs / a.ours - b.theirs / b.ours,
  );
  return [
    compare('star schema: the 13 queries', total('ours'), { DuckDB: total('theirs') }),
    compare(`star schema: the query with the least lead, ${closest}`, ours, { DuckDB: theirs }),
    compare('star schema: import of both cubes', imports[0].microseconds + imports[1].microseconds, {
      DuckDB: load.microseconds,
    }),
    compareBytes('star schema, both cubes', bytes, statSync(duckPath).size),
  ];
}
