import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { importFiles } from 'deltacube/import';
import { ask, openDuck, quote } from '../../support/duck.js';
import { duel, freshQuestions, mean, warmUp } from '../../support/duel.js';
import { FLIGHTS, isoDay } from '../../support/flights.js';
import { Random } from '../../support/random.js';
import {
  histograms,
  WIDE_DIMENSIONS,
  WIDE_NAMES,
  wideImport,
  wideTableSql,
} from '../../support/wide-flights.js';
import { compare, type Result } from '../results.js';

const ROWS = 300_000;
const BATCH = 200;
const COMMITS = ROWS / BATCH;
/** A dashboard redraws a chart for each dimension but the filtered one. */
const QUESTIONS_PER_COMMIT = WIDE_NAMES.length - 1;

type Flight = [
  day: number,
  hour: number,
  late: number,
  distance: number,
  from: string,
  to: string,
  delay: number,
];

/** One-filter histograms of the six-dimensional flights while more arrive, beside DuckDB's table at rest. */
export async function run(folder: string): Promise<Result[]> {
  const path = join(folder, 'flights.cube');
  await importFiles(path, FLIGHTS, wideImport(WIDE_NAMES));
  const cube = Cube.open(path);
  const duck = await openDuck();
  const keys = WIDE_NAMES.map((name) => `${WIDE_DIMENSIONS[name].sql} AS ${name}`);
  await duck.run(`${wideTableSql(WIDE_NAMES)};
    CREATE TABLE arrivals AS SELECT ${keys}, delay::INT AS delay, 1 AS flights,
      (row_number() OVER (ORDER BY hash(file_row_number)) - 1) // ${BATCH} AS batch
    FROM read_parquet(${quote(FLIGHTS)}, file_row_number = true) QUALIFY batch < ${COMMITS}`);
  const rows = (await ask<Flight>(duck, `SELECT ${WIDE_NAMES}, delay FROM arrivals ORDER BY batch`)).map(
    ([day, hour, late, distance, origin, destination, delay]) => {
      return {
        day: isoDay(day),
        hour,
        late: 10 * late,
        distance: 100 * distance,
        origin,
        destination,
        delay,
      };
    },
  );
  const draw = await histograms(cube, duck, WIDE_NAMES, new Random(1));
  const asked = new Set<string>();
  const [questions, atRest, warming] = [COMMITS * QUESTIONS_PER_COMMIT, 500, 500].map((count) =>
    freshQuestions(count, asked, () => draw(1)),
  );
  await warmUp(duck, warming);
  const [{ theirs: DuckDB }] = (await duel(duck, atRest)).values();

  const times: number[] = [];
  const answers = questions.map((question, at) => {
    const first = (at / QUESTIONS_PER_COMMIT) * BATCH;
    if (at % QUESTIONS_PER_COMMIT === 0)
      cube.transaction(() => {
        for (let row = first; row < first + BATCH; row++) cube.add(rows[row]);
      });
    const start = performance.now();
    const answer = question.ask();
    times.push(1000 * (performance.now() - start));
    return JSON.stringify(answer());
  });
  cube.close();

  await duck.run('RESET threads; ALTER TABLE cells RENAME TO resting');
  for (const [at, { sql, parameters }] of questions.entries()) {
    const arrived = `SELECT * EXCLUDE batch FROM arrivals WHERE batch <= ${Math.floor(at / QUESTIONS_PER_COMMIT)}`;
    const result = await duck.run(`WITH cells AS (FROM resting UNION ALL ${arrived}) ${sql}`, [
      ...parameters,
    ]);
    strictEqual(answers[at], JSON.stringify(await result.getRowsJS()));
  }
  const average = mean(times);
  const slow = times.sort((a, b) => a - b)[Math.floor(0.99 * times.length)];
  return [
    compare('six dimensions: a histogram under 1 filter while rows arrive', average, { DuckDB }),
    compare("the 99th percentile of those, beside the peer's mean", slow, { DuckDB }),
  ];
}
