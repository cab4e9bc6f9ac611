import { execFileSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ProgressBar } from '../../src/cli/progress-bar.js';
import { widthOf } from '../../src/cli/table.js';
import { fixedNumber, plainNumber, shellWords } from '../../src/cli/text.js';

test('a sum under 2^52 units is printed as its exact decimal', () => {
  const units = fc.bigInt(1n - 2n ** 52n, 2n ** 52n - 1n);
  const scaled = fc.tuple(units, fc.bigInt(0n, 15n)).map(([value, power]) => value / 10n ** power);
  fc.assert(
    fc.property(scaled, fc.integer({ min: 1, max: 15 }), (sum, decimals) => {
      const digits = String(sum < 0n ? -sum : sum).padStart(decimals + 1, '0');
      const exact = `${sum < 0n ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
      expect(fixedNumber(Number(sum) / Number(`1e${decimals}`), decimals)).toBe(exact);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('numbers have no exponent, residue or negative zero', () => {
  expect([1e-7, -1.25e-9, 2 ** 53].map(plainNumber)).toEqual([
    '0.0000001',
    '-0.00000000125',
    '9007199254740992',
  ]);
  expect(fixedNumber(0.1, 17)).toBe('0.10000000000000000');
  expect(fixedNumber(-0.001, 2)).toBe('0.00');
  expect(fixedNumber(2 / 3, 2)).toBe('0.67');
});

test.each([
  ['Zürich', 6],
  ['Zu\u0308rich', 6],
  ['東京タワー', 10],
  ['ﾄｳｷｮｳ', 5],
  ['서울', 4],
  ['👩‍👩‍👧🇩🇪❤️', 6],
  ['a\u200bb', 2],
])('%s takes %i columns', (text, width) => {
  expect(widthOf(text)).toBe(width);
});

test('a shell reads printed flags back as they were', () => {
  const words = [
    '--dim',
    'day=date:day',
    'Unit Price:2',
    "it's",
    '$HOME `id` *',
    '',
    '~',
    'größe',
    "a\t'\\\n\x1b[2J\u202e",
  ];
  const printed = shellWords(words);
  expect(printed).toMatch(/^--dim day=date:day 'Unit Price:2' [^\p{Cc}\u202e]*$/u);
  const read = execFileSync('bash', ['-c', `printf '%s\\0' ${printed}`], { encoding: 'utf8' });
  expect(read.split('\0').slice(0, -1)).toEqual(words);
});

test.each([12, 40, 200])(
  'the progress bar fits %i columns, waits before it shows, and is erased',
  (columns) => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => vi.useRealTimers());
    const written = [];
    const bar = new ProgressBar({ columns, isTTY: true, write: (text) => written.push(text) });
    bar.update({ phase: 'read', done: 1, total: 4e6 });
    bar.erase();
    expect(written).toEqual([]);
    for (const progress of [
      { phase: 'read', done: 2e6, total: 4e6 },
      { phase: 'sort', done: 1234567 },
    ]) {
      vi.advanceTimersByTime(1000);
      bar.update(progress);
    }
    bar.erase();
    const lines = written.map((text) => stripVTControlCharacters(text).slice(1));
    expect(lines).toEqual([expect.stringMatching(/^Reading/), expect.stringMatching(/^Sorting +1,/), '']);
    expect(lines[0].includes('50% of 4 MB')).toBe(columns >= 40);
    expect(Math.max(...lines.map(widthOf))).toBeLessThan(columns);
  },
);
