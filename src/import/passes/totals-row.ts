import { type Batch, lineOf } from '../batch.js';
import { Decimal, parseNumber } from '../values/number.js';

/** A file's last row, where it is shaped like a row of totals. */
export interface TotalsRow {
  readonly line: number;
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

export function isTotalsLabel(label: string): boolean {
  return label.length < 100 && TOTALS_LABEL.test(label);
}

export function findTotalsRow(batch: Batch): TotalsRow | undefined {
  const cells = batch.lastRecord;
  if (!cells) return undefined;
  const decimal = new Decimal();
  const firstNumber = cells.findIndex((cell) => parseNumber(cell, '.', decimal));
  const words = cells.filter((cell) => cell !== '' && !parseNumber(cell, '.', decimal));
  const line = lineOf(batch, batch.rows - 1);
  const label = words.findIndex(isTotalsLabel);
  if (label === 0 || (label > 0 && cells.includes('')))
    return { line, cells, label: cells.indexOf(words[label]) };
  // Totals have no keys: before their first number comes a gap, or a few words such as "All regions".
  const keyless = cells
    .slice(0, Math.max(0, firstNumber))
    .some((cell) => cell === '' || TOTALS_WORD.test(cell));
  return keyless && words.length <= 1 ? { line, cells } : undefined;
}

/**
 * The column in which the row's number is the sum of all the rows above. `sums` include the row itself,
 * under each decimal mark.
 */
export function summedColumn(
  { cells }: TotalsRow,
  names: readonly string[],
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
