import { paint, type Style } from './terminal.js';

/** A list, or what stands for one that is too long to be held as text. */
export interface Cells {
  readonly length: number;
  at(row: number): string | undefined;
}

export interface Column {
  readonly title: string;
  /** Safe to print already. */
  readonly cells: Cells;
  readonly alignRight?: boolean;
  readonly style?: Style;
}

/** A longer cell sticks out of its own row, so that one long label does not widen them all. */
const MOST_PADDING = 60;
const BAR_WIDTH = 16;
const EIGHTHS = ['', ...'▏▎▍▌▋▊▉'];

const NARROW = /^[ -~¡-¬®-ɏΑ-ω▀-▟]*$/;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Default_Ignorable_Code_Point}]+$/u;
/** Emoji, and the blocks that Unicode's East Asian Width calls wide or full-width. */
const WIDE =
  /^[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]|\ufe0f/u;
let graphemes: Intl.Segmenter | undefined;

/** How many of a terminal's columns text takes. */
export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  graphemes ??= new Intl.Segmenter('en');
  let width = 0;
  for (const { segment } of graphemes.segment(text)) {
    if (!INVISIBLE.test(segment)) width += WIDE.test(segment) ? 2 : 1;
  }
  return width;
}

/** The lines of an aligned table. It has a header unless every title is empty. */
export function* tableLines(columns: readonly Column[]): Generator<string> {
  const widths = columns.map(columnWidth);
  const line = (texts: readonly string[], rowStyle?: Style): string =>
    texts
      .map((text, at) => {
        const { alignRight, style = rowStyle } = columns[at];
        const padding = ' '.repeat(Math.max(0, widths[at] - widthOf(text)));
        const painted = style ? paint(style, text) : text;
        return alignRight ? padding + painted : painted + padding;
      })
      .join('  ')
      .trimEnd();
  const titles = columns.map(({ title }) => title);
  if (titles.some((title) => title !== '')) yield line(titles, 'bold');
  for (let row = 0; row < columns[0].cells.length; row++)
    yield line(columns.map(({ cells }) => cells.at(row) ?? ''));
}

function columnWidth({ title, cells }: Column): number {
  let width = widthOf(title);
  for (let row = 0; row < cells.length; row++)
    width = Math.max(width, Math.min(MOST_PADDING, widthOf(cells.at(row) ?? '')));
  return width;
}

/** Cells that are spelt when they are read. */
export function cellsOf<Row>(rows: readonly Row[], text: (row: Row) => string): Cells {
  return { length: rows.length, at: (row) => text(rows[row]) };
}

/** A bar for each value, in proportion to its magnitude. Those of negative values are shaded. */
export function barColumn<Row>(rows: readonly Row[], size: (row: Row) => number): Column {
  const most = rows.reduce((largest, row) => Math.max(largest, Math.abs(size(row))), 0);
  const cells = cellsOf(rows, (row) => {
    const value = size(row);
    if (value === 0) return '';
    const eighths = Math.max(1, Math.round((8 * BAR_WIDTH * Math.abs(value)) / most));
    return value < 0 ? '░'.repeat(Math.ceil(eighths / 8)) : '█'.repeat(eighths >> 3) + EIGHTHS[eighths % 8];
  });
  return { title: '', cells, style: 'cyan' };
}
