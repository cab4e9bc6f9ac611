import { strictEqual } from 'node:assert';
import type { DuckDBPreparedStatement } from '@duckdb/node-api';
import type { Duck } from './duck.js';

/** One question, put to both sides. */
export interface Question {
  /** Questions of one kind are averaged into one outcome. */
  readonly kind: string;
  readonly sql: string;
  readonly parameters: readonly (string | number)[];
  /** Asks the cube. The function that it returns gives the answer as DuckDB's rows, and is not timed. */
  readonly ask: () => () => unknown[][];
}

/** The mean microseconds for one kind of question. */
export interface Outcome {
  readonly ours: number;
  readonly theirs: number;
  /** How many of the questions DuckDB answered sooner. */
  readonly lost: number;
}

/** The sides take turns after so many questions, so that a drifting machine slows both alike. */
const TURN = 100;
const THREADS = ['RESET threads', 'SET threads = 1'];

/** Draws questions until it has `count` that are not among `asked`, which it adds them to. */
export function freshQuestions(count: number, asked: Set<string>, draw: () => Question): Question[] {
  const questions: Question[] = [];
  for (let tries = 0; questions.length < count && tries < 100 * count; tries++) {
    const question = draw();
    const key = JSON.stringify([question.sql, question.parameters]);
    if (!asked.has(key)) questions.push(question);
    asked.add(key);
  }
  return questions;
}

/** Lets both sides compile their code and fill their caches, on questions that are not timed. */
export async function warmUp(duck: Duck, questions: readonly Question[]): Promise<void> {
  for (const { ask } of questions) ask();
  await duel(duck, questions.slice(-TURN));
}

/**
 * Times each question once on the cube, and on DuckDB both with one thread and with all, and checks every answer.
 * For each kind of question, DuckDB's faster setting counts. Preparing its statements is not timed.
 */
export async function duel(duck: Duck, questions: readonly Question[]): Promise<Map<string, Outcome>> {
  const statements = new Map<string, DuckDBPreparedStatement>();
  for (const { sql } of questions) statements.set(sql, statements.get(sql) ?? (await duck.prepare(sql)));
  const ours: number[] = [];
  const theirs = THREADS.map((): number[] => []);
  for (let first = 0; first < questions.length; first += TURN) {
    const turn = questions.slice(first, first + TURN);
    const answers = turn.map(({ ask }) => {
      const start = performance.now();
      const answer = ask();
      ours.push(1000 * (performance.now() - start));
      return JSON.stringify(answer()); // As objects, the answers would burden the collector in later questions.
    });
    for (const [setting, threads] of THREADS.entries()) {
      await duck.run(threads);
      for (const [at, { sql, parameters }] of turn.entries()) {
        const statement = statements.get(sql) as DuckDBPreparedStatement;
        const start = performance.now();
        statement.bind([...parameters]);
        const result = await statement.run();
        theirs[setting].push(1000 * (performance.now() - start));
        strictEqual(answers[at], JSON.stringify(await result.getRowsJS()));
      }
    }
  }
  const outcomes = new Map<string, Outcome>();
  for (const kind of new Set(questions.map((question) => question.kind))) {
    const ofKind = (times: number[]): number[] => times.filter((_, at) => questions[at].kind === kind);
    const [best] = theirs.map(ofKind).sort((a, b) => mean(a) - mean(b));
    const lost = ofKind(ours).filter((time, at) => time > best[at]).length;
    outcomes.set(kind, { ours: mean(ofKind(ours)), theirs: mean(best), lost });
  }
  return outcomes;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
