import { spawn } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test, vi } from 'vitest';
import { FLIGHTS } from '../../bench/support/flights.js';
import { deltacube, MAIN, outcomeOf, outputOf, runProgram } from '../support/command.js';
import { tempPath } from '../support/temp.js';

const rowsOf = async (...args) =>
  JSON.parse(await outputOf(deltacube(['query', ...args, '--format=json']))).rows;

/** Runs the command through a shell, with printed flags pasted after its arguments. */
const paste = (args, flags, options) =>
  outputOf(runProgram('bash', ['-c', `"$@" ${flags}`, 'bash', process.execPath, MAIN, ...args], options));

test('3,000,000 flights give the answer that DuckDB gives', async () => {
  const path = tempPath();
  const schema = '--dim day=date:day --dim hour=date:hour-of-day --dim distance:100 --measure delay';
  expect(await deltacube(['import', path, FLIGHTS, ...schema.split(' ')])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('3,000,000 rows'),
    stderr: '', // No progress bar, since this is no terminal.
  });
  const where = ['day=2001-02-01..2001-03-15', 'hour>=17', 'distance<1000'].flatMap((text) => [
    '--where',
    text,
  ]);
  const table = await outputOf(deltacube(['query', path, ...where, '--io']));

  const duckdb = await DuckDBInstance.create();
  const expected = await (await duckdb.connect()).runAndReadAll(
    `SELECT count(*), sum(delay), round(avg(delay), 2) FROM read_parquet(?)
     WHERE date::DATE BETWEEN '2001-02-01' AND '2001-03-15' AND hour(date) >= 17 AND distance < 1000`,
    [FLIGHTS],
  );
  duckdb.closeSync();
  expect(table.split('\n')[1].trim().split(/ +/).map(Number)).toEqual(expected.getRows()[0].map(Number));
  expect(table).toMatch(/^base +[1-8] +[1-8] +0\nΔ-tree +0 +0 +0$/m);
});

test('the flags that import and export print can be pasted into a shell', async () => {
  const input = `Buyer's "town",Unit $ price\n=cmd(),1.25\n東京,-0.5\n=cmd(),\n,3\n`;
  const [first, second, third] = [tempPath(), tempPath(), tempPath()];
  const inferred = /^Inferred: (.*)$/m.exec(await outputOf(deltacube(['import', first, '-'], { input })))[1];
  expect(await paste(['import', second, '-'], inferred, { input })).not.toContain('Inferred');
  const exported = await deltacube(['export', second, '-']);
  expect(exported.stdout).not.toMatch(/^=/m);
  await paste(['import', third, '-'], /^Import with: (.*)$/m.exec(exported.stderr)[1], {
    input: exported.stdout,
  });
  expect(await rowsOf(third, '--by', `Buyer's "town"`)).toEqual(
    [
      ['=cmd()', 2, 1.25],
      ['東京', 1, -0.5],
      [null, 1, 3],
    ].map(([town, count, price]) => ({
      key: { 'Buyer\'s "town"': town },
      count,
      sum: { 'Unit $ price': price },
      average: { 'Unit $ price': price },
    })),
  );
});

test('each flag for reading a file reaches the importer', async () => {
  const [path, file] = [tempPath(), tempPath('odd.txt')];
  writeFileSync(
    file,
    Buffer.from('03/04/2024\tZ\xfcrich\t1.250\n04/04/2024\t?\t2,5\nsoon\tBern\t1\n', 'latin1'),
  );
  const flags = `--columns day,town,amount --delimiter tab --encoding windows-1252 --decimal-mark , --date-format dmy
    --missing ? --skip-bad-rows --layout cubetree --time-zone Europe/Zurich --dim day:day --dim town --measure amount:1`;
  expect(await outputOf(deltacube(['import', path, file, ...flags.split(/\s+/)]))).toContain(
    'skipped 1 bad row',
  );
  expect(await rowsOf(path, '--by', 'day,town')).toMatchObject([
    { key: { day: '2024-04-03', town: 'Zürich' }, sum: { amount: 1250 } },
    { key: { day: '2024-04-04', town: null }, sum: { amount: 2.5 } },
  ]);
});

test('a refused file exits with 1, names its line, and leaves nothing', async () => {
  const path = tempPath();
  const run = await deltacube(['import', path, '-', '--dim', 'a', '--no-measures'], {
    input: 'a,b\nx,1\n"y,2\n',
  });
  expect(run).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^error: .*line 3.*\n$/),
  });
  expect(readdirSync(dirname(path))).toEqual([]);
});

test('Ctrl-C stops an import, and leaves neither a cube nor scratch files', async () => {
  const folder = dirname(tempPath());
  const env = { ...process.env, TMPDIR: folder };
  // Its input stays open, so it cannot finish first.
  const child = spawn(process.execPath, [MAIN, 'import', join(folder, 'new.cube'), '-'], { env });
  child.stdin.write('a,b\nx,1\n');
  await vi.waitUntil(() => readdirSync(folder).length > 0, { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await outcomeOf(child)).toMatchObject({
    signal: 'SIGINT',
    stderr: 'Stopped. Nothing was changed.\n',
  });
  expect(readdirSync(folder)).toEqual([]);
});
