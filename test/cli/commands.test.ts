import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Cube } from '../../src/index.js';
import { deltacube, MAIN, outputOf, ROOT, runProgram } from '../support/command.js';
import { tempPath } from '../support/temp.js';

const SALES = [
  { region: 'north', price: 5, amount: 0.1 },
  { region: 'north', price: 12, amount: 0.2 },
  { region: '東京', price: 5, amount: 1.2 },
  { region: '=1+1', price: 20, amount: -0.6 },
  { region: '\x1b[2J\u009b', price: 20, amount: null },
  { region: null, price: null, amount: 0.05 },
];

/** A cube that stays open for writing, as under a service. */
function openSales(rows = SALES) {
  const path = tempPath();
  const cube = Cube.create(path, {
    dimensions: [
      { name: 'region', type: 'category' },
      { name: 'price', type: 'number', step: 5 },
    ],
    measures: [{ name: 'amount', decimals: 2 }],
  });
  onTestFinished(() => cube.close());
  cube.transaction(() => {
    for (const row of rows) cube.add(row);
  });
  return { path, cube };
}

const json = async (...args) => JSON.parse(await outputOf(deltacube([...args, '--format', 'json'])));

describe('query', () => {
  test('prints the last digit of a sum that a number cannot tell', async () => {
    const { path } = openSales([{ amount: 80_000_000_000_000 }, { amount: 0.01 }]);
    expect(await outputOf(deltacube(['query', path, '--format', 'csv']))).toContain(',80000000000000.01,');
  });

  test('orders and limits the groups of a roll-up', async () => {
    const flags = [
      '--where',
      'region!=東京',
      '--by',
      'price:10',
      '--order-by',
      'sum(amount)',
      '--descending',
    ];
    const { rows } = await json('query', openSales().path, ...flags, '--limit', '2');
    expect(rows.map(({ key, sum }) => [key['price:10'], sum.amount])).toEqual([
      [10, 0.2],
      [0, 0.1],
    ]);
  });

  test('aligns a table, with bars, exact sums and harmless labels', async () => {
    expect((await outputOf(deltacube(['query', openSales().path, '--by', 'region']))).split('\n')).toEqual([
      'region             count  sum(amount)                    average(amount)',
      '"\\u001b[2J\\u009b"      1         0.00',
      '=1+1                   1        -0.60  ░░░░░░░░                  -0.6000',
      'north                  2         0.30  ████                       0.1500',
      '東京                   1         1.20  ████████████████           1.2000',
      '(missing)              1         0.05  ▋                          0.0500',
      '',
    ]);
  });

  test('writes CSV without formulas, and its page counts apart from it', async () => {
    const run = await deltacube([
      'query',
      openSales().path,
      '--by',
      'region,price',
      '--format',
      'csv',
      '--io',
    ]);
    expect(run.stdout.split('\n')).toEqual([
      'region,price,count,sum(amount),average(amount)',
      "'\\u001b[2J\\u009b,20,1,0.00,",
      "'=1+1,20,1,-0.60,-0.6",
      'north,5,1,0.10,0.1',
      'north,10,1,0.20,0.2',
      '東京,5,1,1.20,1.2',
      ',,1,0.05,0.05',
      '',
    ]);
    expect(run.stderr).toMatch(/^Δ-tree +[1-9]/m);
  });

  test("writes groupBy's rows and trace's counts as JSON", async () => {
    const { path, cube } = openSales();
    const stdout = await outputOf(
      deltacube(['query', path, '--by', 'price', '--by', 'region', '--io', '--format=json']),
    );
    const { result, io } = cube.trace(() => cube.groupBy(['price', 'region']));
    expect(JSON.parse(stdout)).toMatchObject({
      rows: result,
      io: { delta: { accesses: io.delta.accesses } },
    });
    expect(stdout).not.toMatch(/[^\P{Cc}\n]/u);
  });

  test('prints one row when nothing matches, and points out a misspelt label', async () => {
    const run = await deltacube(['query', openSales().path, '--where', 'region=nort', '--format', 'json']);
    expect(JSON.parse(run.stdout)).toEqual({
      rows: [{ key: {}, count: 0, sum: { amount: 0 }, average: { amount: null } }],
    });
    expect(run).toMatchObject({ status: 0, stderr: expect.stringContaining('Did you mean "north"?') });
  });

  test('--level trades pages for bounds that hold the exact sum', async () => {
    const { path } = openSales(Array.from({ length: 2000 }, (_, at) => ({ price: 5 * at, amount: at % 7 })));
    const exact = await json('query', path, '--where', 'price<4005', '--io');
    const { rows, io } = await json('query', path, '--where', 'price<4005', '--io', '--level', '2');
    expect(io.delta.accesses).toBeLessThan(exact.io.delta.accesses);
    for (const sum of [exact.rows[0].sum.amount, rows[0].sum.amount]) {
      expect(sum).toBeGreaterThan(rows[0].low.amount);
      expect(sum).toBeLessThan(rows[0].high.amount);
    }
  });

  test('ends quietly when its reader closes the pipe', async () => {
    const { path } = openSales(Array.from({ length: 20_000 }, (_, at) => ({ price: 5 * at, amount: 1 })));
    const child = spawn(process.execPath, [MAIN, 'query', path, '--by', 'price']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
  });

  test('colours a terminal unless NO_COLOR is set', async () => {
    const terminal = 'data:text/javascript,process.stdout.isTTY=true';
    const args = ['--import', terminal, MAIN, 'query', openSales().path];
    const run = (NO_COLOR) =>
      outputOf(runProgram(process.execPath, args, { env: { ...process.env, TERM: 'xterm', NO_COLOR } }));
    expect(await run('')).toContain('\x1b[1mcount');
    expect(await run('1')).toMatch(/^count {2}sum/);
  });
});

test('beside a writer, info, verify and backup work and add is refused', async () => {
  const { path, cube } = openSales();
  const copy = tempPath();
  expect(await json('info', path)).toMatchObject({ schema: cube.info().schema, rows: 6, pendingCells: 6 });
  expect(await outputOf(deltacube(['verify', path]))).toContain('is sound: 6 rows');
  await outputOf(deltacube(['backup', path, copy]));
  expect((await json('query', copy, '--by', 'region')).rows).toEqual(cube.groupBy(['region']));
  expect(await deltacube(['add', path, 'amount=1'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: .* is open for writing elsewhere\. Try again[^\n]*\n$/),
  });
});

test('add, remove and compact change a cube, and verify finds damage to it', async () => {
  const { path, cube } = openSales();
  cube.close();
  await outputOf(deltacube(['add', path, 'region=007', 'price=-2.5', 'amount=19.99']));
  expect(await outputOf(deltacube(['remove', path, 'region=東京', 'price=5', 'amount=1.2']))).toContain(
    '6 rows',
  );
  await outputOf(deltacube(['compact', path]));
  expect(await outputOf(deltacube(['info', path]))).toMatch(/^pending cells +0$.*^price +number +step 5$/ms);
  expect((await json('query', path, '--io')).io.base).toEqual({ accesses: 1, reads: 1, writes: 0 });
  expect((await json('query', path, '--where', 'price<10', '--by', 'region')).rows).toMatchObject([
    { key: { region: '007' }, sum: { amount: 19.99 } },
    { key: { region: 'north' }, sum: { amount: 0.1 } },
  ]);

  const base = join(
    path,
    readdirSync(path).find((name) => name.startsWith('base')),
  );
  const bytes = readFileSync(base);
  bytes[20] ^= 1;
  writeFileSync(base, bytes);
  expect(await deltacube(['verify', path])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('damaged'),
  });
});

test.each([
  [['qery'], 2, 'Did you mean query?'],
  [['query', 'CUBE', '--\x1b[2J'], 2, "unknown option '--\\u001b[2J'"],
  [['query', 'CUBE', '--by', 'regoin'], 2, 'Did you mean "region"?'],
  [['query', 'CUBE', '--by', 'price:7'], 2, 'Give a multiple of that, such as 10'],
  [['query', 'CUBE', '--order-by', 'amount'], 2, '--order-by is "amount", which is not a column'],
  [['query', 'CUBE', '--limit', 'ten'], 2, 'Give a whole number'],
  [['query', 'CUBE', '--where', 'price>7'], 2, 'edges are 5 and 10: use >= or <'],
  [['query', 'CUBE', '--level', '1', '--by', 'region'], 2, 'cannot be used with'],
  [['query', 'CUBE', '--measure', 'amonut'], 2, 'Did you mean "amount"?'],
  [['import', MAIN, 'CUBE'], 2, 'Name the cube first'],
  [['import', 'CUBE', '-', '--time-zone', 'Berlin'], 2, 'error: --time-zone must be'],
  [['info', 'no-such.cube'], 1, 'make one with "deltacube import"'],
])('%j exits with %i and says why, without a stack', async (args, status, message) => {
  const { path } = openSales();
  const run = await deltacube(args.map((arg) => (arg === 'CUBE' ? path : arg)));
  expect(run).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(run.stderr).not.toMatch(/^\s+at /m);
});

test('--view keeps a group-by, which info lists and --io names', async () => {
  const path = tempPath();
  const load = (...flags) => deltacube(['import', path, join(ROOT, 'data', 'sample.csv'), ...flags]);
  expect(await load('--view', 'region,prodcut')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "product"?'),
  });
  expect(await outputOf(load('--view', 'region, product', '--layout', 'cubetree'))).toContain(
    '--view region,product',
  );
  const view = { dimensions: ['region', 'product'], points: 16 };
  expect((await json('info', path)).views).toMatchObject([
    { dimensions: ['day', 'region', 'product'] },
    view,
  ]);
  expect((await json('query', path, '--by', 'region', '--io')).views).toMatchObject([view]);
  for (const args of [
    ['info', path],
    ['query', path, '--by', 'region', '--io'],
  ])
    expect(await outputOf(deltacube(args))).toMatch(/^region, product +\w+ +16 +600 bytes$/m);
  expect((await load('--view', 'day')).stderr).toContain('--view has no effect');
  expect(await load('--view', 'dya')).toMatchObject({ status: 2 });
});

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await outputOf(deltacube(['--version']))).toBe(`${version}\n`);
  expect(await outputOf(deltacube(['query', '--help']))).toMatch(/Examples:\n {2}deltacube query/);
});
