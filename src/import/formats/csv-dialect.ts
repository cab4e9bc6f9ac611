import { restoreText } from '../../export/csv-cell.js';
import { noteIn } from '../../export/note.js';
import { show } from '../../util/errors.js';
import { fileRefusal } from '../batch.js';
import type { ImportOptions } from '../options.js';
import { recogniseDay, toIsoDate } from '../values/date.js';
import { Decimal, parseNumber } from '../values/number.js';
import { CsvRecords, MAX_COLUMNS } from './csv-records.js';
import { lineEnd, nextLine } from './text-stream.js';

export interface CsvDialect {
  readonly delimiter: string;
  readonly names: readonly string[];
  /** How many fields a row has: as many as `names`, but for a delimiter at the end of either. */
  readonly width: number;
  readonly note?: string;
}

/** A record that is not blank. `end` is where the next one starts. */
interface Sample {
  readonly cells: string[];
  readonly line: number;
  readonly end: number;
}

/** What flags call a column that the header gives no name. */
export const UNNAMED = /^column \d+$/;

const DELIMITERS = [',', '\t', ';', '|'];
const SAMPLED_RECORDS = 100;

/** Finds the delimiter and the header in the start of a file, and where its rows start. */
export function sniffCsv(
  file: string,
  head: Buffer,
  options: ImportOptions,
  warn: (warning: string) => void,
): { dialect: CsvDialect; start: number } {
  const declared = /^"?sep=([^"\r\n])"?(?:\r\n?|\n)/i.exec(head.toString('latin1', 0, 10));
  let from = declared?.[0].length ?? 0;
  if (options.headerLine !== undefined) {
    from = 0;
    for (let line = 1; line < options.headerLine && from < head.length; line++) {
      from = nextLine(head, lineEnd(head, from));
    }
  }
  const given = options.delimiter ?? declared?.[1];
  const { delimiter, samples, width } = (given ? [given] : DELIMITERS)
    .map((candidate) => split(head, candidate, from))
    .reduce((best, next) => (next.score > best.score ? next : best));
  if (options.columns) {
    return { dialect: { delimiter, names: options.columns, width: options.columns.length }, start: from };
  }
  if (samples.length === 0) throw fileRefusal(file, 'has no header: there is no text where it should be.');
  const index =
    options.headerLine === undefined && !noteIn(samples[0].cells.at(-1))
      ? findHeader(file, samples, width)
      : 0;
  const { cells, line, end } = samples[index];
  if (cells.length > MAX_COLUMNS || end > Math.max(head.length, 1 << 20)) {
    throw fileRefusal(file, `has a header past the limit of ${MAX_COLUMNS} columns and 1 MB.`, 'LIMIT');
  }
  if (index > 0) {
    const title = show(samples[0].cells.filter(Boolean).join(delimiter));
    warn(
      `${show(file, 1000)}: took line ${line + 1} as the header, and left out what is above it (${title}).`,
    );
  }
  const note = noteIn(cells.at(-1));
  if (note)
    return {
      dialect: { delimiter, names: cells.slice(0, -1).map(restoreText), width: cells.length, note },
      start: end,
    };
  const names = nameColumns(options.count === undefined ? cells : cells.map(restoreText), (name, other) =>
    warn(
      `${show(file, 1000)} has more than one column ${show(name)}. The later one is called ${show(other)}.`,
    ),
  );
  return { dialect: { delimiter, names, width: rowWidth(cells, samples.slice(index + 1)) }, start: end };
}

function nameColumns(header: readonly string[], onRepeat: (name: string, other: string) => void): string[] {
  const seen = new Set<string>();
  return header.map((cell, field) => {
    const name = cell.normalize();
    const own = name === '' || seen.has(name) ? `${name || 'column'} ${field + 1}` : name;
    if (name !== '' && own !== name) onRepeat(name, own);
    seen.add(own);
    return own;
  });
}

/** A delimiter scores by how many records it splits into the same number of fields. */
function split(head: Buffer, delimiter: string, from: number) {
  const records = new CsvRecords(head, delimiter, from);
  const samples: Sample[] = [];
  const widths = new Map<number, number>();
  while (samples.length < SAMPLED_RECORDS && records.next()) {
    if (records.isBlank()) continue;
    samples.push({ cells: records.cells(), line: records.line, end: records.at });
    if (!records.broken) widths.set(records.fields, (widths.get(records.fields) ?? 0) + 1);
  }
  // Titles and notes have one field, so that width counts only if nearly every record has it.
  const weight = ([fields, count]: [number, number]): number => (fields === 1 ? count / 10 : count);
  const [width, count] = [...widths].reduce((a, b) => (weight(b) > weight(a) ? b : a), [1, 0]);
  const headed = samples.some(
    ({ cells }) => cells.length > 1 && cells.length >= width - 1 && !holdsData(cells),
  );
  const score = width === 1 ? 0 : count + (headed ? SAMPLED_RECORDS / 2 : 0) + width / (2 * MAX_COLUMNS);
  return { delimiter, samples, width, score };
}

/** Whether a record has a number or a date, as a header seldom does. */
function holdsData(cells: readonly string[]): boolean {
  const decimal = new Decimal();
  return cells.some(
    (cell) => parseNumber(cell, '.', decimal) || toIsoDate(cell, undefined) || recogniseDay(cell),
  );
}

/** The first cell counts even if empty, since data frames give their index no name. */
function filled({ cells }: Sample): number {
  return cells.filter((cell, field) => cell !== '' || field === 0).length;
}

/** The fullest record of words that comes before the data. Titles and group headings have gaps. */
function findHeader(file: string, samples: readonly Sample[], width: number): number {
  const isWide = ({ cells }: Sample): boolean =>
    cells.length >= width || (cells.length === width - 1 && samples.at(-1)?.cells.at(-1) === '');
  const isFull = (sample: Sample): boolean => isWide(sample) && 2 * filled(sample) > width;
  const isWords = ({ cells }: Sample): boolean => !holdsData(cells);
  const data = samples.findIndex(
    (sample, index) => isFull(sample) && !isWords(sample) && !isNoteAbove(sample, samples[index + 1]),
  );
  const candidates = (data < 0 ? samples : samples.slice(0, data)).filter((s) => isWide(s) && isWords(s));
  const fullest = Math.max(...candidates.map(filled));
  const header = candidates.find((sample) => (data < 0 ? isFull(sample) : filled(sample) === fullest));
  if (header && !(data > 0 && filled(header) === 1 && filled(samples[data]) > 2)) {
    const index = samples.indexOf(header);
    const above = samples[index - 1];
    // A header with a gap, or one that is short of a name, must not pass for a title.
    const rival = above?.line === header.line - 1 && isWords(above) && 2 * filled(above) > Math.max(2, width);
    if (!rival || (data >= 0 && !isWide(above))) return index;
    throw fileRefusal(
      file,
      `has no clear header: it may be line ${above.line + 1} (${show(above.cells.join(', '))}) or ` +
        `line ${header.line + 1} (${show(header.cells.join(', '))}). Say which with --header-line.`,
    );
  }
  if (isWords(samples[0]) && (data !== 1 || filled(samples[0]) > 1)) return 0;
  const { cells, line } = samples[Math.max(data, 0)];
  throw fileRefusal(
    file,
    `has no clear header: line ${line + 1} holds numbers or dates (${show(cells.join(', '))}). ` +
      `If it names the columns, pass --header-line ${line + 1}. If nothing does, name them with --columns a,b,c.`,
  );
}

/** Whether a record such as `Exported,2025-03-01` stands above a blank line and a row of words. */
function isNoteAbove(sample: Sample, next: Sample | undefined): boolean {
  return filled(sample) === 2 && next !== undefined && next.line > sample.line + 1 && !holdsData(next.cells);
}

function rowWidth(names: readonly string[], rows: readonly Sample[]): number {
  const width = rows[0]?.cells.length;
  if (width === names.length - 1 && names.at(-1) === '') return width;
  const padded = rows.filter(({ cells }) => cells.length === names.length + 1 && cells.at(-1) === '');
  return 2 * padded.length > rows.length ? names.length + 1 : names.length;
}
