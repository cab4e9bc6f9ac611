import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { chartSvg } from '../../bench/support/chart.js';

const parse = (chart) => new DOMParser().parseFromString(chartSvg([chart]), 'image/svg+xml');
const texts = (svg) => [...svg.querySelectorAll('text')].map(({ textContent }) => textContent);

test('bars are as long as their values, and names stay text', () => {
  const svg = parse({
    title: '<b>title</b>',
    x: { label: 'a & b' },
    categories: ['<i>', 'second'],
    bars: [
      { name: '"one"', values: [10, 40] },
      { name: '<two>', values: [undefined, 20] },
    ],
  });
  const widths = [...svg.querySelectorAll('[aria-label=rect] rect')].map((bar) =>
    Number(bar.getAttribute('width')),
  );
  expect(widths.map((width) => Math.round((10 * width) / widths[0]))).toEqual([10, 40, 20]);
  expect(texts(svg)).toEqual(expect.arrayContaining(['<b>title</b>', 'a & b', '<i>', '"one"', '<two>']));
});

test('a logarithmic axis says so, and leaves out what it cannot show', () => {
  const points = [0, 1, 10, 100].map((y, x) => [x, y]);
  const svg = parse({
    title: 't',
    x: { label: 'x' },
    y: { label: 'y', log: true },
    lines: [{ name: 'l', points }],
  });
  const heights = [...svg.querySelectorAll('circle')].map((dot) => Number(dot.getAttribute('cy')));
  expect(heights).toHaveLength(3);
  expect(heights[0] - heights[1]).toBeCloseTo(heights[1] - heights[2], 1);
  expect(texts(svg)).toContain('y (log scale)');
});
