import { Cube, type JobOptions } from '../index.js';
import { ProgressBar } from './progress-bar.js';
import { isTerminal, remark } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Under npx one Ctrl-C arrives twice, so only a signal this much later counts as a second one. */
const SECOND_SIGNAL_MS = 1000;

/** Lends `use` a cube. Reading takes no lock, so it works while another process writes. */
export async function withCube<T>(
  path: string,
  mode: 'read' | 'write',
  use: (cube: Cube) => T | Promise<T>,
): Promise<T> {
  const cube = Cube.open(path, { readOnly: mode === 'read' });
  try {
    return await use(cube);
  } finally {
    cube.close();
  }
}

/**
 * Runs a long job, with a progress bar on a terminal. A signal aborts it; once it has cleared up,
 * the process ends by that signal, so that a shell's loop stops too. A second signal does not wait.
 */
export async function runJob<T>(job: (options: JobOptions) => Promise<T>, showProgress = true): Promise<T> {
  const bar = showProgress && isTerminal(process.stderr) ? new ProgressBar(process.stderr) : undefined;
  const controller = new AbortController();
  let first: { readonly signal: NodeJS.Signals; readonly time: number } | undefined;
  const release = (): void => {
    bar?.erase();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    first ??= { signal, time: performance.now() };
    controller.abort();
    if (performance.now() - first.time < SECOND_SIGNAL_MS) return;
    release();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await job({ signal: controller.signal, onProgress: bar?.update }).finally(release);
  } catch (error) {
    if (first) {
      remark(['Stopped. Nothing was changed.']);
      process.kill(process.pid, first.signal);
    }
    throw error;
  }
}
