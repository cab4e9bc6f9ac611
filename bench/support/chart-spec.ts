export interface Axis {
  readonly label: string;
  /** A logarithmic axis leaves out values that are not above zero. A linear y axis starts at zero. */
  readonly log?: boolean;
  readonly ticks?: readonly number[];
}

export interface Series {
  readonly name: string;
  /** A place in the palette; the series' own place unless given. */
  readonly colour?: number;
  /** Lines only. */
  readonly dashed?: boolean;
}

export interface LineSeries extends Series {
  readonly points: readonly (readonly [x: number, y: number])[];
}

export interface LineChart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly lines: readonly LineSeries[];
}

export interface BarSeries extends Series {
  /** One for each category; `undefined` draws no bar. */
  readonly values: readonly (number | undefined)[];
}

/** Horizontal bars, grouped by category, each with its value written beside it. */
export interface BarChart {
  readonly title: string;
  readonly x: Axis;
  readonly categories: readonly string[];
  readonly bars: readonly BarSeries[];
  /** Writes a bar's value. */
  readonly format?: (value: number) => string;
  /** Where the bars start, so that a lesser value points left. The axis's start unless given. */
  readonly origin?: number;
}

export type Chart = LineChart | BarChart;

/** Okabe and Ito's colours, which stay apart for colour-blind readers, less the yellow. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#444444'];

export function colourOf(series: Series, index: number): string {
  return PALETTE[(series.colour ?? index) % PALETTE.length];
}

/** Three significant digits, or a whole number with separators. */
export function formatNumber(value: number): string {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

/** Makes text safe in SVG and HTML. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const FONT_SIZE = 12;

/** No font is at hand to measure with, so this errs on the wide side. */
export function textWidth(text: string): number {
  const narrow = text.match(/[ ,.:'()fijlrt]/g)?.length ?? 0;
  return FONT_SIZE * (0.62 * (text.length - narrow) + 0.32 * narrow);
}
