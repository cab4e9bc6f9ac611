import type { Failure, TimedAnswer } from '../protocol.js';
import { fetchJson } from './client.js';
import { columnOf } from './format.js';
import type { State } from './state.js';

/** A part of the page that shows answers. */
export interface Panel {
  readonly element: HTMLElement;
  /** Whether it may fall behind until a drag rests. */
  readonly waits?: boolean;
  /** Shows at once what needs no answer, such as a selection, and says what it needs for the rest. */
  update(): Request;
  refuse(message: string): void;
}

export interface Request {
  readonly questions: readonly string[];
  draw(answers: readonly TimedAnswer[]): void;
}

const REST_MS = 150;

/**
 * Keeps the panels up with the state. One batch is under way at a time. When it returns, the next asks for the
 * state as it is then, so the states in between are never asked for.
 */
export class Updater {
  /** Hears of all the answers that are on the page. */
  onAnswers: (answers: readonly TimedAnswer[]) => void = () => {};
  onError: (error: unknown) => void = () => {};
  readonly #state: State;
  readonly #panels: readonly Panel[];
  /** What each panel's picture is of, and the answers in it. */
  readonly #shown = new Map<Panel, { subject: string; answers: readonly TimedAnswer[] }>();
  #wanted: (Request & { panel: Panel; subject: string })[] = [];
  #busy = false;
  #moving = false;
  #restTimer = 0;

  constructor(state: State, panels: readonly Panel[]) {
    this.#state = state;
    this.#panels = panels;
  }

  update(): void {
    const { info, metric, dragging } = this.#state;
    this.#wanted = this.#panels.map((panel) => {
      const request = panel.update();
      return { ...request, panel, subject: [info.commit, columnOf(metric), ...request.questions].join(' ') };
    });
    this.#moving = dragging;
    clearTimeout(this.#restTimer);
    if (dragging) {
      this.#restTimer = window.setTimeout(() => {
        this.#moving = false;
        void this.#send();
      }, REST_MS);
    }
    void this.#send();
  }

  /** Asks for everything again, as after a lost connection. */
  reset(): void {
    this.#shown.clear();
    this.update();
  }

  async #send(): Promise<void> {
    const stale = this.#wanted.filter(({ panel, subject }) => this.#shown.get(panel)?.subject !== subject);
    for (const wanted of this.#wanted) wanted.panel.element.ariaBusy = String(stale.includes(wanted));
    // What waits goes in a batch of its own, so that a large table never holds up the charts.
    const urgent = stale.filter(({ panel }) => !panel.waits);
    const batch = urgent.length > 0 || this.#moving ? urgent : stale;
    if (this.#busy || batch.length === 0) return;
    this.#busy = true;
    let replies: (TimedAnswer | Failure)[];
    try {
      replies = await fetchJson(
        'batch',
        batch.flatMap(({ questions }) => questions),
      );
    } catch (error) {
      this.onError(error);
      return;
    } finally {
      this.#busy = false;
    }
    for (const { panel, subject, questions, draw } of batch) {
      const own = replies.splice(0, questions.length);
      const failure = own.find((reply) => 'error' in reply);
      const answers = own.filter((reply) => 'answer' in reply);
      if (failure) panel.refuse(failure.error.message);
      else draw(answers);
      this.#shown.set(panel, { subject, answers });
    }
    this.onAnswers([...this.#shown.values()].flatMap(({ answers }) => answers));
    void this.#send();
  }
}
