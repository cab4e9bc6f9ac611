import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { formatNumber } from '../../support/chart-spec.js';
import type { Claim, Row } from '../experiment.js';
import type { Chapter } from '../run.js';

/** Text to show: the heading, then the rows. */
export type Table = readonly (readonly string[])[];

/** `peakResidentMiB` becomes peak, resident and mib. */
function wordsOf(field: string): string[] {
  return field
    .replace('MiB', 'Mib')
    .split(/(?=[A-Z])/)
    .map((word) => word.toLowerCase());
}

export function tableOf(rows: readonly Row[]): Table {
  const cell = (value: Row[string]): string =>
    typeof value === 'number' ? formatNumber(value) : String(value ?? '–');
  return [
    Object.keys(rows[0]).map((field) => wordsOf(field).join(' ')),
    ...rows.map((row) => Object.values(row).map(cell)),
  ];
}

export const CLAIM_HEADING = ['source', 'claim', 'it holds if', 'measured', 'verdict'];

export function claimCells({ source, says, criterion, measured, holds, cause }: Claim): string[] {
  const verdict = holds ? 'holds' : 'fails';
  return [source, says, criterion, measured, cause ? `${verdict}. ${cause}` : verdict];
}

function csvOf(rows: readonly Row[]): string {
  const fields = Object.keys(rows[0]);
  const rounded = (value: Row[string]): Row[string] =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
  const data = rows.map((row) => fields.map((field) => rounded(row[field])));
  return `${Papa.unparse({ fields: fields.map((field) => wordsOf(field).join('_')), data }, { newline: '\n' })}\n`;
}

/** One for each figure, and claims.csv. */
export function writeCsvs(chapters: readonly Chapter[], folder: string): void {
  for (const { name, rows } of chapters.flatMap(({ figures }) => figures)) {
    writeFileSync(join(folder, `${name}.csv`), csvOf(rows));
  }
  const claims = chapters.flatMap(({ title, claims }) =>
    claims.map(({ cause = '', holds, ...claim }) => ({ paper: title, ...claim, cause, holds })),
  );
  if (claims.length > 0) writeFileSync(join(folder, 'claims.csv'), csvOf(claims));
}
