import type { Progress } from '../index.js';
import { showBytes } from '../util/errors.js';
import { paint } from './terminal.js';

/** Also the wait before the first drawing, so that a quick job shows none. */
const REDRAW_MS = 100;
const MOST_WIDTH = 30;

const PHASES: Readonly<Record<string, { readonly title: string; readonly bytes?: boolean }>> = {
  start: { title: 'Starting' },
  scan: { title: 'Scanning', bytes: true },
  read: { title: 'Reading', bytes: true },
  copy: { title: 'Copying', bytes: true },
  survey: { title: 'Counting' },
  sort: { title: 'Sorting' },
  pack: { title: 'Packing' },
  views: { title: 'Grouping' },
  write: { title: 'Writing' },
};

/** One line of a terminal that shows how far a job has come, and is erased when it ends. */
export class ProgressBar {
  readonly #terminal: NodeJS.WriteStream;
  readonly #started = performance.now();
  /** Keeps the clock going between reports. A job that blocks the timer draws through `update`. */
  readonly #timer = setInterval(() => this.update(this.#latest), 5 * REDRAW_MS).unref();
  #drawnAt = this.#started;
  #latest: Progress = { phase: 'start', done: 0 };

  constructor(terminal: NodeJS.WriteStream) {
    this.#terminal = terminal;
  }

  readonly update = (progress: Progress): void => {
    const now = performance.now();
    this.#latest = progress;
    if (now - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = now;
    this.#terminal.write(`\r${this.#line(progress, (now - this.#started) / 1000)}\x1b[K`);
  };

  erase(): void {
    clearInterval(this.#timer);
    if (this.#drawnAt > this.#started) this.#terminal.write('\r\x1b[K');
  }

  /** Narrower than the terminal, since a line that has wrapped cannot be drawn over. */
  #line({ phase, done, total }: Progress, seconds: number): string {
    const room = (this.#terminal.columns || 80) - 1;
    const { title, bytes } = PHASES[phase] ?? { title: phase };
    const head = `${title.padEnd(8)} `;
    const clock = `${seconds.toFixed(0).padStart(3)} s`;
    if (!total) return `${head}${done > 0 ? done.toLocaleString('en-US') : ''}  ${clock}`.slice(0, room);
    const share = Math.min(1, done / total);
    const percent = `${Math.floor(100 * share)}%`.padStart(4);
    const tail = ` ${percent}${bytes ? ` of ${showBytes(total)}` : ''}  ${clock}`;
    const width = Math.min(MOST_WIDTH, room - head.length - tail.length);
    if (width <= 0) return `${head}${percent}`.slice(0, room);
    const filled = Math.round(share * width);
    return head + paint('cyan', '█'.repeat(filled) + '░'.repeat(width - filled), this.#terminal) + tail;
  }
}
