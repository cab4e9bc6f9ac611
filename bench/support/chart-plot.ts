import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { type Axis, type BarChart, colourOf, formatNumber, type LineChart, textWidth } from './chart-spec.js';

/** SVG elements, and the height that they take. */
export interface Drawing {
  readonly markup: string;
  readonly height: number;
}

export const DASHES = '5 4';
const BAR_HEIGHT = 15;
const GRID = { stroke: '#e2e2e2', strokeOpacity: 1 };

export function plotLines({ x, y, lines }: LineChart, width: number): Drawing {
  const shown = lines.map(({ points }) => points.filter(([a, b]) => fits(x, a) && fits(y, b)));
  const [xs, ys] = [0, 1].map((axis) => shown.flat().map((point) => point[axis]));
  const xScale = x.log ? logScale(xs, x.ticks) : { ticks: x.ticks ?? 5 };
  const yScale = y.log ? logScale(ys, y.ticks) : { zero: true, nice: 5, ticks: y.ticks ?? 5 };
  return draw(width, 250, {
    marginLeft: 62,
    marginRight: 24,
    x: { ...xScale, inset: 8 },
    y: yScale,
    marks: [
      Plot.gridY({ ...GRID, ticks: yScale.ticks }),
      Plot.axisX({ ...axisOptions(x), ticks: xScale.ticks, labelOffset: 38 }),
      Plot.axisY({ ...axisOptions(y), ticks: yScale.ticks, labelOffset: 58 }),
      Plot.frame({ anchor: 'bottom' }),
      lines.map((line, index) => {
        const stroke = colourOf(line, index);
        return [
          Plot.line(shown[index], {
            stroke,
            strokeWidth: 2,
            strokeDasharray: line.dashed ? DASHES : undefined,
          }),
          Plot.dot(shown[index], { stroke, r: 2.5, fill: line.dashed ? 'white' : stroke }),
        ];
      }),
    ],
  });
}

export function plotBars(
  { x, categories, bars, format = formatNumber, origin }: BarChart,
  width: number,
): Drawing {
  // The y axis counts bars, with an empty place between categories.
  const pitch = bars.length + 0.7;
  const drawn = bars.flatMap((series, index) =>
    series.values.flatMap((value, category) =>
      value !== undefined && fits(x, value)
        ? [{ value, top: category * pitch + index, fill: colourOf(series, index), text: format(value) }]
        : [],
    ),
  );
  const values = drawn.map(({ value }) => value);
  // Starting below the least value gives that one a bar too.
  const scale = x.log
    ? logScale([0.7 * Math.min(...values), ...values], x.ticks)
    : { domain: [0, Math.max(...values)], ticks: x.ticks ?? 4 };
  const rows = categories.length * pitch;
  return draw(width, 54 + rows * BAR_HEIGHT, {
    marginLeft: 16 + Math.max(...categories.map(textWidth)),
    marginRight: 12 + Math.max(...drawn.map(({ text }) => textWidth(text))),
    x: scale,
    y: { domain: [rows - 0.35, -0.35], axis: null },
    marks: [
      Plot.gridX({ ...GRID, ticks: scale.ticks }),
      Plot.axisX({ ...axisOptions(x), ticks: scale.ticks, labelOffset: 38 }),
      Plot.rect(drawn, {
        x1: origin ?? scale.domain[0],
        x2: 'value',
        y1: 'top',
        y2: ({ top }) => top + 0.9,
        fill: 'fill',
      }),
      Plot.text(drawn, {
        x: ({ value }) => Math.max(value, origin ?? value),
        y: ({ top }) => top + 0.45,
        text: 'text',
        textAnchor: 'start',
        dx: 4,
      }),
      Plot.text(categories, {
        y: (_, category) => category * pitch + bars.length / 2,
        text: (name) => name,
        frameAnchor: 'left',
        textAnchor: 'end',
        dx: -8,
      }),
      origin === undefined ? Plot.frame({ anchor: 'left' }) : Plot.ruleX([origin]),
    ],
  });
}

function fits(axis: Axis, value: number): boolean {
  return Number.isFinite(value) && (!axis.log || value > 0);
}

/** Starts at a round number below `values`. The ticks are powers of ten, and 2 and 5 times them on a short axis. */
function logScale(
  values: readonly number[],
  given?: readonly number[],
): { type: 'log'; domain: number[]; ticks: readonly number[] } {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (given)
    return { type: 'log', domain: [Math.min(least, ...given), Math.max(most, ...given)], ticks: given };
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const steps = most / least < 50 ? [1, 2, 5] : [1];
  const round = Array.from({ length: last - first + 2 }, (_, at) =>
    steps.map((step) => Number(`${step}e${first + at}`)),
  ).flat();
  const start = round.findLastIndex((tick) => tick <= least);
  const top = 1.3 * most;
  const ticks = round.slice(start).filter((tick) => tick <= top);
  const stride = Math.ceil(ticks.length / 7);
  return { type: 'log', domain: [round[start], top], ticks: ticks.filter((_, at) => at % stride === 0) };
}

function axisOptions({ label, log }: Axis): Plot.AxisOptions {
  return {
    label: log ? `${label} (log scale)` : label,
    labelAnchor: 'center',
    labelArrow: 'none',
    // With `tickFormat`, a logarithmic scale would blank the ticks that it does not find round.
    text: (tick: number) =>
      tick.toLocaleString('en-US', {
        notation: tick >= 1e4 && tick % 1000 === 0 ? 'compact' : 'standard',
        maximumSignificantDigits: 6,
      }),
  };
}

function draw(width: number, height: number, options: Plot.PlotOptions): Drawing {
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({ document, width, height, marginTop: 10, marginBottom: 44, ...options });
  svg.querySelector('style')?.remove();
  // Hundredths of a pixel are enough, and halve the file.
  const markup = svg.innerHTML.replace(/="[^"]*"/g, (value) => value.replace(/(\.\d\d)\d+/g, '$1'));
  return { markup: `<g text-anchor="middle">${markup}</g>`, height: Math.ceil(height) };
}
