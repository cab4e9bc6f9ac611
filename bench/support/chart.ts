import { DASHES, type Drawing, plotBars, plotLines } from './chart-plot.js';
import { type Chart, colourOf, escapeMarkup, FONT_SIZE, textWidth } from './chart-spec.js';

const PADDING = 12;
const LINE_HEIGHT = 18;
const KEY_WIDTH = 30;

export interface ChartLayout {
  /** Of the whole picture: 880 unless given, or 640 for a single chart. */
  readonly width?: number;
  /** Charts in a row, 2 unless given. */
  readonly columns?: number;
}

/**
 * Draws charts, each with its title and legend, as one standalone SVG. It has its own white ground,
 * so that it reads the same on a light page and a dark one.
 *
 * @example
 * chartSvg([{ title: 'Range sum', x: { label: 'µs', log: true }, categories: ['small', 'large'],
 *   bars: [{ name: 'tree', values: [2, 30] }, { name: 'scan', values: [400, 900] }] }]);
 */
export function chartSvg(charts: readonly Chart[], layout: ChartLayout = {}): string {
  const columns = Math.min(charts.length, layout.columns ?? 2);
  const width = layout.width ?? (charts.length === 1 ? 640 : 880);
  const panelWidth = Math.floor((width - PADDING) / columns) - PADDING;
  const parts: string[] = [];
  let top = PADDING;
  for (let first = 0; first < charts.length; first += columns) {
    const row = charts.slice(first, first + columns);
    const headings = row.map((chart) => heading(chart, panelWidth));
    const plots = row.map((chart) =>
      'lines' in chart ? plotLines(chart, panelWidth) : plotBars(chart, panelWidth),
    );
    for (const band of [headings, plots]) {
      parts.push(
        ...band.map(({ markup }, column) => moved(markup, PADDING + column * (panelWidth + PADDING), top)),
      );
      top += Math.max(...band.map(({ height }) => height));
    }
    top += PADDING;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top}" viewBox="0 0 ${width} ${top}" role="img"`,
    ` font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" color="#222" fill="currentColor">`,
    `<title>${escapeMarkup(charts.map(({ title }) => title).join('; '))}</title>`,
    `<rect width="${width}" height="${top}" rx="6" fill="white"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}

/** Plot makes its legends of HTML, which a standalone SVG cannot hold. A single series needs none. */
function heading(chart: Chart, width: number): Drawing {
  const series = 'lines' in chart ? chart.lines : chart.bars;
  const parts = [`<text y="14" font-size="14" font-weight="bold">${escapeMarkup(chart.title)}</text>`];
  let [left, baseline] = [width, 16];
  for (const [index, one] of series.length > 1 ? series.entries() : []) {
    const length = KEY_WIDTH + textWidth(one.name);
    if (left + length > width) [left, baseline] = [0, baseline + LINE_HEIGHT];
    const stroke = `stroke="${colourOf(one, index)}" stroke-width="${'lines' in chart ? 2.5 : 10}"`;
    const key = `<path d="M0,-4h23" ${stroke}${one.dashed ? ` stroke-dasharray="${DASHES}"` : ''}/>`;
    parts.push(moved(`${key}<text x="${KEY_WIDTH - 2}">${escapeMarkup(one.name)}</text>`, left, baseline));
    left += Math.ceil(length) + 8;
  }
  return { markup: parts.join(''), height: baseline + 8 };
}

function moved(markup: string, x: number, y: number): string {
  return `<g transform="translate(${x},${y})">${markup}</g>`;
}
