import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Cube } from '../../../dist/index.js';
import { outcomeOf } from '../../support/command.js';

export interface Host {
  readonly command: readonly string[];
  readonly cwd: string;
  /** For a server, which runs the scenario when it is asked to and never ends by itself. */
  readonly request?: () => Promise<unknown>;
  /** Whether the host refuses threads, so that a warning is due. */
  readonly threadless?: boolean;
}

/** Enough for an import to start its workers. */
const CSV_ROWS = 100_000;
const CSV_ROW = (at: number) => `2025-01-${10 + (at % 20)},${'a long name '.repeat(8)}${at % 7},0.75\n`;

const EXPECTED = {
  rival: 'LOCKED',
  second: 'LOCKED',
  compacted: [1.5, 0],
  loaded: [5001.5, 0],
  automatic: [5501.5, 0],
  csv: [CSV_ROWS, 75_000],
  parquet: [22_001, 5501.5],
  missing: 'NOT_FOUND',
  pool: 1200,
};

/** Runs the scenario under a host, with this process as its rival for locks. Throws at the first fault. */
export async function checkHost(host: Host) {
  const folder = mkdtempSync(join(tmpdir(), 'deltacube-'));
  const held = Cube.create(join(folder, 'held.cube'), {
    dimensions: [{ name: 'x', type: 'integer' }],
    measures: [],
  });
  const children: ChildProcess[] = [];

  /** Resolves once the step has written `file`, or its process has ended. */
  async function start(step: string, file: string) {
    const [program, ...args] = host.command;
    const env = { ...process.env, SCENARIO_FOLDER: folder, SCENARIO_STEP: step };
    const child = spawn(program, args, { cwd: host.cwd, env, timeout: 100_000, killSignal: 'SIGKILL' });
    children.push(child);
    const outcome = outcomeOf(child);
    const ask = async () => {
      while (isRunning(child) && !(await host.request?.().catch(() => false))) await setTimeout(100);
    };
    if (host.request) void ask().then(() => child.kill('SIGKILL'));
    const path = join(folder, file);
    while (isRunning(child) && !existsSync(path)) await setTimeout(20);
    if (!existsSync(path)) assert.fail(`The step "${step}" failed:\n${(await outcome).stderr}`);
    return { child, outcome };
  }

  try {
    const rows = Array.from({ length: CSV_ROWS }, (_, at) => CSV_ROW(at));
    writeFileSync(join(folder, 'large.csv'), `day,shop,amount\n${rows.join('')}`);
    const { status, stderr } = await (await start('work', 'report.json')).outcome;
    assert.deepEqual(JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')), EXPECTED);
    // A cube is left open, and a thread waits for more work. Neither may keep the process alive.
    if (!host.request) assert.equal(status, 0, stderr);
    assert.equal(stderr.includes('cannot start a worker thread'), host.threadless ?? false, stderr);

    const { child, outcome } = await start('hold', 'holding');
    const written = join(folder, 'written.cube');
    assert.throws(() => Cube.open(written), { code: 'LOCKED' });
    child.kill('SIGKILL');
    await outcome;
    const cube = Cube.open(written);
    assert.equal(cube.sum('amount'), 5501.5);
    cube.close();
  } finally {
    for (const child of children) child.kill('SIGKILL');
    held.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function isRunning({ exitCode, signalCode }: ChildProcess) {
  return exitCode === null && signalCode === null;
}
