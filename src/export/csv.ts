import { remembering } from '../util/remember.js';
import { csvKey, csvText } from './csv-cell.js';
import { NOTE_KEY, writeNote } from './note.js';
import type { ExportTable } from './table.js';

const BLOCK_CELLS = 8192;

/** The note heads a last column, which is empty, so that other programs still see plain CSV. */
export async function* csvOf(table: ExportTable): AsyncGenerator<string> {
  const { codec, names, note } = table;
  const spell = [
    ...codec.dimensions.map(({ axis }) =>
      remembering((coordinate: number) => csvKey(codec.key(axis, coordinate))),
    ),
    ...codec.measures.map(
      ({ decimals }) =>
        (units: number) =>
          decimalText(units, decimals),
    ),
  ];
  yield `${[...names, `${NOTE_KEY} ${writeNote(note)}`].map(csvText).join(',')}\n`;
  for await (const block of table.blocks(BLOCK_CELLS)) {
    let text = '';
    for (let cell = 0; cell < block[0].length; cell++) {
      for (let column = 0; column < block.length; column++) {
        const value = block[column][cell];
        text += value === null ? ',' : `${column < spell.length ? spell[column](value) : value},`;
      }
      text += '\n';
    }
    yield text;
  }
}

/** Dividing would lose the last digit of a sum near 2^53 units. */
function decimalText(units: number, decimals: number): string {
  if (decimals === 0) return String(units);
  const digits = String(Math.abs(units)).padStart(decimals + 1, '0');
  return `${units < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}
