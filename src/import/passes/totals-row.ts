import { type Batch, type Column, footerRows, isTime, lineOf } from '../batch.js';
import { Decimal, parseNumber } from '../values/number.js';

/** The end of a file that may not be data: a row shaped like totals, footnotes, or the one above the others. */
export interface Footer {
  readonly rows: number;
  /** Whether it starts with totals. */
  readonly totals: boolean;
  /** The line, the columns and the cells of its first row. */
  readonly line: number;
  readonly names: readonly string[];
  readonly cells: readonly string[];
  /** The cell that says so. Without one, the row is totals only if its numbers are the sums of the others. */
  readonly label?: number;
}

const TOTAL =
  'totals?|totale|totaal|totalt|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|suma|razem|celkem|итого|всего|合計|総計|合计|总计|합계';
const TOTALS_LABEL = new RegExp(
  String.raw`^(?:(?:grand|overall|sub)[ -]?)?(?:${TOTAL})(?: (?:general|général|geral|result|all|\(.*\)))? ?:?$`,
  'iu',
);
const TOTALS_WORD = new RegExp(`(?:^| )(?:${TOTAL}|all|alle|overall)(?: |$)`, 'iu');
const SUBTOTAL_WORD = new RegExp(`^(?:sub)?(?:${TOTAL}) | (?:(?:sub)?(?:${TOTAL})|ergebnis|result)$`, 'iu');
/** A mark, a heading such as "Source:", or a sentence. */
const FOOTNOTE = /^(?:[*†©#]|\(?\d\) |[\p{L} ]+: |(?:notes?|sources?):|(?:\S+ ){4})/iu;

function isTotalsLabel(label: string): boolean {
  return label.length < 100 && TOTALS_LABEL.test(label);
}

/** A label such as "Total", or such as "East Total" where "East" is one too. */
export function findTotalsLabel(labels: readonly string[]): string | undefined {
  let known: Set<string> | undefined;
  return labels.find((label) => {
    if (!label.includes(' ') || !SUBTOTAL_WORD.test(label)) return isTotalsLabel(label);
    known ??= new Set(labels);
    return isTotalsLabel(label) || known.has(label.replace(SUBTOTAL_WORD, ''));
  });
}

/** `batch` is the last of its file. */
export function findFooter(batch: Batch): Footer | undefined {
  const { lastRecords, columns } = batch;
  const names = lastRecords ? batch.names : columns.map(({ name }) => name);
  const records =
    lastRecords ?? footerRows(batch.rows).map((row) => columns.map((column) => cellOf(column, row)));
  let footnotes: Footer | undefined;
  for (const [below, cells] of records.toReversed().entries()) {
    const rows = below + 1;
    const footer = { rows, line: lineOf(batch, batch.rows - rows), names, cells };
    const shape = totalsShape(cells);
    if (shape) return { ...footer, ...shape, totals: true };
    // A spreadsheet pads a line of text with empty cells.
    if (!lastRecords || cells.length === 1 || cells.slice(1).some((cell) => cell !== '')) break;
    if (FOOTNOTE.test(cells[0])) footnotes = { ...footer, totals: false };
  }
  return footnotes;
}

function cellOf(column: Column, row: number): string {
  const value = column.values[column.codes[row]];
  // A time is a key, and must not pass for a number.
  return value === null ? '' : isTime(column) ? `@${value}` : String(value);
}

function totalsShape(cells: readonly string[]): Pick<Footer, 'label'> | undefined {
  const decimal = new Decimal();
  const firstNumber = cells.findIndex((cell) => parseNumber(cell, '.', decimal));
  const words = cells.filter((cell) => cell !== '' && !parseNumber(cell, '.', decimal));
  const label = words.findIndex(isTotalsLabel);
  if (label === 0 || (label > 0 && cells.includes(''))) return { label: cells.indexOf(words[label]) };
  // Totals have no keys: before their first number comes a gap, or a few words such as "All regions".
  const keyless = cells
    .slice(0, Math.max(0, firstNumber))
    .some((cell) => cell === '' || TOTALS_WORD.test(cell));
  return keyless && words.length <= 1 ? {} : undefined;
}

/**
 * The column in which the row's number is the sum of all the rows above. `sums` include the row itself,
 * under each decimal mark.
 */
export function summedColumn(
  { cells, names }: Footer,
  sums: ReadonlyMap<string, readonly number[]>,
): number | undefined {
  const decimal = new Decimal();
  const at = cells.findIndex((cell, field) =>
    (['.', ','] as const).some((mark, reading) => {
      const sum = sums.get(names[field])?.[reading] ?? 0;
      return (
        sum !== 0 &&
        parseNumber(cell, mark, decimal) &&
        Math.abs(sum / 2 - decimal.value) < 1e-10 * Math.abs(sum)
      );
    }),
  );
  return at < 0 ? undefined : at;
}
