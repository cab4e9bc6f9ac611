import { show } from '../../errors.js';
import { addFlaw, type Batch, type Column, type FlawCount, isWanted, type Wanted } from '../batch.js';
import type { CsvDialect } from './csv-dialect.js';
import { CsvRecords } from './csv-records.js';
import { FieldDictionary } from './field-dictionary.js';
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
  const fields = names.flatMap((name, field) => (note || isWanted(name, wanted) ? [field] : []));
  const dictionaries = fields.map(() => new FieldDictionary(bytes));
  // A row takes at least a byte for each field and one more.
  const capacity = Math.ceil((bytes.length + 1) / (names.length + 1));
  const codes = fields.map(() => new Int32Array(capacity));
  const lines = new Int32Array(capacity);
  const malformed: FlawCount = { count: 0 };
  const records = new CsvRecords(bytes, delimiter, chunk.start);
  const { edges } = records;
  let rows = 0;
  let lastStart = 0;
  while (records.next()) {
    if (records.isBlank()) continue;
    if (
      records.broken ||
      ((records.fields !== width || width > names.length) && !fits(records, chunk.dialect))
    ) {
      addFlaw(malformed, malformed.first ?? describe(records, names));
      continue;
    }
    for (let column = 0; column < fields.length; column++) {
      codes[column][rows] = dictionaries[column].codeOf(edges[fields[column]] + 1, edges[fields[column] + 1]);
    }
    lines[rows++] = records.line;
    lastStart = edges[0] + 1;
  }
  const span = records.nextLine;
  const columns = fields.map(
    (field, column): Column => ({
      name: names[field],
      type: 'any',
      values: dictionaries[column].values,
      codes: codes[column],
    }),
  );
  records.at = lastStart;
  const lastRecord = chunk.last && rows > 0 && records.next() ? records.cells() : undefined;
  return { rows, columns, names, lines, span, malformed, lastRecord, note };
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
