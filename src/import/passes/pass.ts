import { MISSING } from '../../cells/box.js';
import type { LoadBuffer } from '../../store/write/load-buffer.js';
import { CubeError, show } from '../../util/errors.js';
import { unwrap } from '../../util/threads.js';
import type { Flaw } from '../batch.js';
import { type Chunk, chunksOf } from '../formats/chunks.js';
import type { Input } from '../inputs.js';
import type { ImportOptions } from '../options.js';
import type { Needs } from '../plan/needs.js';
import type { Plan } from '../plan/plan.js';
import { type FileFindings, Findings } from '../profile/findings.js';
import type { Cells } from './aggregator.js';
import type { Task, TaskResult } from './task.js';
import { summedColumn } from './totals-row.js';
import type { PendingTask, WorkerPool } from './worker-pool.js';

/** What all the passes of one import share. */
export interface Reading {
  readonly inputs: readonly Input[];
  readonly options: ImportOptions;
  readonly needs: Needs;
  readonly workers: WorkerPool;
}

/** Where a pass puts its cells. */
export interface Target {
  readonly plan: Plan;
  readonly buffer: LoadBuffer;
  /** Called with the first value that the plan refuses. If it returns, the pass goes on without summing. */
  onRefusal(error: CubeError): void;
}

interface Pending {
  readonly input: Input;
  readonly chunk: Pick<Chunk, 'format' | 'last'> & { readonly delimiter?: string };
  readonly pendingTask: PendingTask;
  readonly bytesDone: number;
}

/** Bounds the memory of results that wait for an earlier one. */
const MOST_PENDING = 8;

/** One reading of the files. Chunks are worked on in any order, and their results are taken in the files' order. */
export class Pass {
  readonly findings = new Findings();
  readonly warnings = new Set<string>();
  skippedRows = 0;
  firstSkipped: string | undefined;
  /** By measure. */
  readonly rounded: number[] = [];
  readonly #reading: Reading;
  readonly #profile: boolean;
  #target: Target | undefined;
  #input: Input | undefined;
  /** The lines of the current file that came before the current chunk. */
  #lines = 0;

  constructor(reading: Reading, profile: boolean, target?: Target) {
    this.#reading = reading;
    this.#profile = profile;
    this.#target = target;
  }

  /** With `sample`, reads only the start of the first file. */
  async run(sample = false): Promise<this> {
    const { inputs, options, workers } = this.#reading;
    const total = inputs.reduce((sum, { size }) => sum + size, 0);
    const queue: Pending[] = [];
    const drain = async (most: number): Promise<void> => {
      while (queue.length > most || queue[0]?.pendingTask.outcome) {
        const pending = queue.shift() as Pending;
        this.#take(pending, await pending.pendingTask.done);
        if (!sample)
          options.onProgress?.({ phase: this.#target ? 'read' : 'scan', done: pending.bytesDone, total });
        options.signal?.throwIfAborted();
      }
    };
    if (sample) options.onProgress?.({ phase: 'scan', done: 0, total });
    let before = 0;
    for (const input of inputs) {
      for await (const { chunk, position } of chunksOf(input, options, (text) => this.warnings.add(text))) {
        const pendingTask = await workers.start(this.#taskFor(input, chunk), sample);
        const delimiter = chunk.format === 'csv' ? chunk.dialect.delimiter : undefined;
        const { format, last } = chunk;
        queue.push({ input, chunk: { format, last, delimiter }, pendingTask, bytesDone: before + position });
        await drain(MOST_PENDING);
        if (sample) return this;
      }
      before += input.size;
    }
    await drain(0);
    return this;
  }

  #taskFor({ partitions }: Input, chunk: Chunk): Task {
    const { needs, options } = this.#reading;
    const { missing = [], count, totalsRow, skipBadRows } = options;
    const drop = totalsRow === 'drop' ? 'shaped' : skipBadRows && !totalsRow ? 'labelled' : 'none';
    const plan = this.#target?.plan;
    return {
      chunk,
      partitions,
      needs,
      missing,
      grouped: count !== undefined,
      drop,
      profile: this.#profile,
      plan,
    };
  }

  #take({ input, chunk }: Pending, outcome: Awaited<PendingTask['done']>): void {
    const { files } = this.findings;
    if (input !== this.#input) {
      const { format, delimiter } = chunk;
      files.push({ name: input.name, format, delimiter, columns: new Set(), sums: new Map(), rows: 0 });
      this.#input = input;
      this.#lines = 0;
    }
    const file = files[files.length - 1];
    const result = unwrap(outcome);
    if ('fatal' in result) throw this.#refusal(file, result.fatal);
    file.rows += result.rows;
    file.note = result.note;
    for (const name of result.names) file.columns.add(name);
    this.findings.add(result.profiles, (line) => this.#place(file, line));
    if (result.repeatedHeaders)
      this.warnings.add(`${show(file.name, 1000)} repeats its header. Left those lines out.`);
    if (chunk.last) this.#takeFooter(file, result);
    this.#takeFlaws(file, result);
    if (this.#target && result.cells) this.#takeCells(this.#target.buffer, result.cells);
    this.#lines += result.span;
  }

  #takeFooter(file: FileFindings, { footer }: TaskResult): void {
    const { totalsRow } = this.#reading.options;
    if (totalsRow === 'drop' && !footer) {
      this.warnings.add(`Kept the last row of ${show(file.name, 1000)}, which does not look like totals.`);
    }
    if (!footer || totalsRow === 'keep') return;
    const { rows, totals, line, names, cells, dropped } = footer;
    const place = this.#place(file, line);
    if (dropped) {
      const what = totals ? `row of totals, ${show(cells.join(', '))}` : `footnote ${show(cells[0])}`;
      const below = rows === 1 ? '' : `, and the ${rows === 2 ? 'note' : `${rows - 1} notes`} below it`;
      this.warnings.add(`${place}: left out the ${what}${below}.`);
      if (totalsRow === undefined) this.skippedRows += rows;
      return;
    }
    const advice = 'Pass --totals-row drop to leave it out, or --totals-row keep if it is data.';
    if (!totals) {
      this.warnings.add(
        `${place}: ${show(cells[0])} looks like a footnote, and was read as a row. ${advice}`,
      );
      return;
    }
    const field = footer.label ?? (file.rows - rows > 1 ? summedColumn(footer, file.sums) : undefined);
    if (field === undefined) return;
    const problem = `${show(cells[field])} makes the row look like totals, which would count everything twice. ${advice}`;
    throw this.#refusal(file, { line, column: names[field], problem });
  }

  #takeFlaws(file: FileFindings, { malformed, cells }: TaskResult): void {
    const bad = (this.#target && cells?.bad) || { count: 0 };
    const first =
      (bad.first?.line ?? Infinity) < (malformed.first?.line ?? Infinity) ? bad.first : malformed.first;
    if (!first) return;
    if (this.#reading.options.skipBadRows) {
      this.skippedRows += malformed.count + bad.count;
      this.firstSkipped ??= this.#refusal(file, first).message;
      return;
    }
    const refusal = (flaw: Flaw): CubeError =>
      this.#refusal(file, flaw, ' Or pass --skip-bad-rows to leave such rows out.');
    if (first === bad.first) this.#target?.onRefusal(refusal(first));
    if (malformed.first) throw refusal(malformed.first);
    this.#target = undefined;
  }

  #takeCells(buffer: LoadBuffer, { size, points, values, labels, rounded }: Cells): void {
    for (const [measure, count] of rounded.entries())
      this.rounded[measure] = (this.rounded[measure] ?? 0) + count;
    const { dimensions, columns } = buffer.codec.shape;
    for (const category of buffer.codec.categories) {
      const own = labels[category.axis] ?? [];
      // A label is encoded when a cell has it, so that those of skipped rows stay out of the cube.
      const coordinates = new Int32Array(own.length).fill(MISSING);
      for (let at = category.axis; at < points.length; at += dimensions) {
        const label = points[at];
        if (label === MISSING) continue;
        if (coordinates[label] === MISSING) coordinates[label] = category.encode(own[label]);
        points[at] = coordinates[label];
      }
    }
    buffer.addAll({ dimensions, columns, size, points, values });
  }

  #place({ name, format }: FileFindings, line: number): string {
    return `${show(name, 1000)}, ${format === 'parquet' ? 'row' : 'line'} ${this.#lines + line + 1}`;
  }

  #refusal(
    file: FileFindings,
    { line, column, problem, code = 'INVALID_ROW' }: Flaw,
    advice = '',
  ): CubeError {
    const where = column === undefined ? '' : `, column ${show(column)}`;
    return new CubeError(code, `${this.#place(file, line)}${where}: ${problem}${advice}`);
  }
}
