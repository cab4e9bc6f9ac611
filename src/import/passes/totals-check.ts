import { show } from '../../util/errors.js';
import type { Flaw } from '../batch.js';
import type { ImportOptions } from '../options.js';
import type { FileFindings, Findings } from '../profile/findings.js';
import type { TaskResult } from './task.js';
import { hintsAtTotals, type Row, type Suspect, summedColumn } from './totals-row.js';

/** What the end of a file calls for. Lines count as in the task's result. */
export interface TotalsVerdict {
  readonly refusal?: Flaw;
  readonly warning?: Pick<Flaw, 'line' | 'problem'>;
  /** Rows that were left out as bad ones. */
  readonly skipped?: number;
}

const ADVICE = 'Pass --totals-row drop to leave it out, or --totals-row keep if it is data.';

/** Judges the last rows of a file, once all of its rows are in the findings. */
export function judgeFooter(
  { footer, closing }: TaskResult,
  file: FileFindings,
  findings: Findings,
  action: ImportOptions['totalsRow'],
): TotalsVerdict {
  if (action === 'keep') return {};
  if (footer?.dropped) {
    const { rows, totals, line, cells } = footer;
    const what = totals ? `row of totals, ${show(cells.join(', '))}` : `footnote ${show(cells[0])}`;
    const below = rows === 1 ? '' : `, and the ${rows === 2 ? 'note' : `${rows - 1} notes`} below it`;
    return { warning: { line, problem: `left out the ${what}${below}.` }, skipped: action ? 0 : rows };
  }
  if (footer?.totals) {
    const field = footer.label ?? summedColumn(footer, file.sums, file.rows - footer.rows + 1);
    return field === undefined ? {} : refuse(footer, field);
  }
  const field = closing && summedColumn(closing, file.sums, file.rows - (footer?.rows ?? 0));
  if (closing && field !== undefined) {
    // A word in a column of dates or numbers is no key, whatever it means.
    const looks = findings.find(closing.names[closing.label])?.looks;
    const alien =
      looks !== undefined && looks.text === 1 + (footer?.rows ?? 0) && looks.date + looks.number > 1;
    if (alien || hintsAtTotals(closing)) return refuse(closing, closing.label);
    const problem = describeSum(closing, field);
    if (problem) return { warning: { line: closing.line, problem: `${problem} ${ADVICE}` } };
  }
  if (!footer) return {};
  const problem = `${show(footer.cells[0])} looks like a footnote, and was read as a row. ${ADVICE}`;
  return { warning: { line: footer.line, problem } };
}

/** The warning for a first row that holds the sum of the rest. */
export function judgeOpening(opening: Suspect, { sums, rows }: FileFindings): string | undefined {
  const field = summedColumn(opening, sums, rows);
  const problem = field === undefined ? undefined : describeSum(opening, field);
  return problem && `${problem} If so, take it out of the file.`;
}

/** Undefined for a single digit, which too often is a sum by chance. */
function describeSum({ cells, names, label }: Suspect, field: number): string | undefined {
  if (cells[field].length === 1) return undefined;
  const sum = `its ${show(cells[field])} is the sum of the other rows of ${show(names[field])}`;
  return `the row ${show(cells[label])} was imported, but may be totals: ${sum}.`;
}

function refuse({ line, names, cells }: Row, field: number): TotalsVerdict {
  const problem = `${show(cells[field])} makes the row look like totals, which would count everything twice. ${ADVICE}`;
  return { refusal: { line, column: names[field], problem } };
}
