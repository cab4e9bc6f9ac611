import { DASHES, type Drawing, plotBars, plotLines } from './chart-plot.js';
import { type Chart, colourOf, escapeMarkup, FONT_SIZE, textWidth } from './chart-spec.js';

const PADDING = 12;
const LINE_HEIGHT = 18;
const KEY_WIDTH = 28;

export interface ChartLayout {
  /** Of the whole picture: 880 unless given, or 640 for a single chart. */
  readonly width?: number;
  /** How many charts stand in a row. Unless given it is 2, or 3 if there are exactly three. */
  readonly columns?: number;
}

/**
 * Draws charts, with their titles and legends, as one standalone SVG. It has its own white ground,
 * so that it reads the same on a light page and a dark one.
 *
 * @example
 * chartSvg([{ title: 'Range sum', x: { label: 'µs', log: true }, categories: ['small', 'large'],
 *   bars: [{ name: 'tree', values: [2, 30] }, { name: 'scan', values: [400, 900] }] }]);
 */
export function chartSvg(charts: readonly Chart[], layout: ChartLayout = {}): string {
  const columns = Math.min(charts.length, layout.columns ?? (charts.length === 3 ? 3 : 2));
  const width = layout.width ?? (charts.length === 1 ? 640 : 880);
  const panelWidth = Math.floor((width - PADDING) / columns) - PADDING;
  const legends = charts.map((chart) => legend(chart, width - 2 * PADDING));
  const shared = charts.length > 1 && legends.every(({ markup }) => markup === legends[0].markup);
  const bands: Drawing[][] = shared ? [[legends[0]]] : [];
  for (let first = 0; first < charts.length; first += columns) {
    const row = charts.slice(first, first + columns);
    bands.push(
      row.map(heading),
      shared ? [] : row.map((chart) => legend(chart, panelWidth)),
      row.map((chart) => ('lines' in chart ? plotLines(chart, panelWidth) : plotBars(chart, panelWidth))),
    );
  }
  const parts: string[] = [];
  let top = PADDING;
  for (const band of bands) {
    parts.push(
      ...band.map(({ markup }, column) => moved(markup, PADDING + column * (panelWidth + PADDING), top)),
    );
    top += Math.max(0, ...band.map(({ height }) => height));
  }
  const height = top + PADDING;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img"`,
    ` font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" color="#222" fill="currentColor">`,
    `<title>${escapeMarkup(charts.map(({ title }) => title).join('; '))}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="white"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}

function heading({ title }: Chart): Drawing {
  return {
    markup: `<text y="20" font-size="14" font-weight="bold">${escapeMarkup(title)}</text>`,
    height: 26,
  };
}

/** Plot makes its legends of HTML, which a standalone SVG cannot hold. A single series needs none. */
function legend(chart: Chart, width: number): Drawing {
  const series = 'lines' in chart ? chart.lines : chart.bars;
  if (series.length < 2) return { markup: '', height: 0 };
  const lengths = series.map(({ name }) => Math.ceil(KEY_WIDTH + textWidth(name)) + 14);
  const across = (count: number): number => lengths.slice(0, count).reduce((sum, length) => sum + length, 0);
  // Keys that do not fit one line go into even columns.
  const widest = Math.max(...lengths);
  const lines =
    across(series.length) <= width ? 1 : Math.ceil(series.length / Math.max(1, Math.floor(width / widest)));
  const perLine = Math.ceil(series.length / lines);
  const keys = series.map((one, index) => {
    const stroke = `stroke="${colourOf(one, index)}" stroke-width="${'lines' in chart ? 2.5 : 10}"`;
    const key = `<path d="M0,-4h23" ${stroke}${one.dashed ? ` stroke-dasharray="${DASHES}"` : ''}/>`;
    const left = lines === 1 ? across(index) : (index % perLine) * widest;
    const baseline = 13 + LINE_HEIGHT * Math.floor(index / perLine);
    return moved(`${key}<text x="${KEY_WIDTH}">${escapeMarkup(one.name)}</text>`, left, baseline);
  });
  return { markup: keys.join(''), height: LINE_HEIGHT * lines };
}

function moved(markup: string, x: number, y: number): string {
  return `<g transform="translate(${x},${y})">${markup}</g>`;
}
