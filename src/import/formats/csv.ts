import { show } from '../../util/errors.js';
import {
  addFlaw,
  type Batch,
  type Column,
  type FlawCount,
  footerRows,
  isWanted,
  type Wanted,
} from '../batch.js';
import type { CsvDialect } from './csv-dialect.js';
import { CsvRecords } from './csv-records.js';
import { CsvRows } from './csv-rows.js';
import { codeFields } from './field-dictionary.js';
import { checkedBytes, type TextPiece } from './text-stream.js';

export interface CsvChunk extends TextPiece {
  readonly format: 'csv';
  readonly dialect: CsvDialect;
  /** Where the rows start: after the header, in a file's first chunk. */
  readonly start: number;
}

export function readCsv(chunk: CsvChunk, wanted: Wanted): Batch {
  const bytes = checkedBytes(chunk);
  const { delimiter, width, note } = chunk.dialect;
  const names = chunk.dialect.names.slice(0, width);
  const malformed: FlawCount = { count: 0 };
  const records = new CsvRecords(bytes, delimiter, chunk.start);
  const rows = new CsvRows(bytes.length, names.length);
  for (;;) {
    const before = rows.size;
    records.at = rows.addPlain(bytes, records.at, records.nextLine, delimiter.charCodeAt(0));
    records.nextLine += rows.size - before;
    if (!records.next()) break;
    if (records.isBlank()) continue;
    if (!records.broken && fits(records, chunk.dialect)) rows.add(records.edges, records.line);
    else addFlaw(malformed, malformed.first ?? describe(records, names));
  }
  const repeatedHeaders = removeHeaders(bytes, rows, names);
  const { edges, stride, size } = rows;
  const columns = names.flatMap((name, field): Column[] =>
    note || isWanted(name, wanted)
      ? [{ name, type: 'any', ...codeFields(bytes, edges, field, stride, size) }]
      : [],
  );
  const lastRecords = footerRows(chunk.last ? size : 0).map((row) =>
    names.map((_, field) => rows.cell(bytes, row, field)),
  );
  const lines = rows.lines.slice(0, size);
  return {
    rows: size,
    columns,
    names,
    lines,
    span: records.nextLine,
    malformed,
    lastRecords,
    repeatedHeaders,
    note,
  };
}

/** Files that were joined end to end have the header again. Only a chunk that has a name in it needs a look. */
function removeHeaders(bytes: Buffer, rows: CsvRows, names: readonly string[]): number {
  const longest = names.reduce((a, b) => (b.length > a.length ? b : a));
  if (names.length === 1 || !bytes.includes(longest, rows.edges[0] + 1)) return 0;
  return rows.removeWhere((row) => names.every((name, field) => rows.cell(bytes, row, field) === name));
}

/** Where rows end with a delimiter and the header does not, or the reverse, a row may do either. */
function fits(records: CsvRecords, { names, width }: CsvDialect): boolean {
  if (records.fields === Math.min(width, names.length)) return true;
  return records.fields === Math.max(width, names.length) && records.cell(records.fields - 1) === '';
}

function describe(records: CsvRecords, names: readonly string[]) {
  const { line, fields } = records;
  const row = show(records.text());
  if (records.broken) {
    const problem = `a quote in ${row} opens and does not close at the end of its cell. Close it, and double any quote inside.`;
    return { line, column: names[fields - 1], problem };
  }
  const advice =
    fields < names.length
      ? 'Fill in the rest, or check --delimiter and --header-line.'
      : 'Put quotes around cells that hold the delimiter.';
  const problem = `the row ${row} has ${fields} ${fields === 1 ? 'cell' : 'cells'}, and the header has ${names.length}. ${advice}`;
  return { line, column: names[fields], problem };
}
