import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Progress } from '../../util/progress.js';
import { failureOf, type Outcome, outcomeOf, unwrap } from '../../util/threads.js';
import type { PartRecord } from '../base/part-record.js';
import type { Job } from './job.js';
import { returnThread, takeThread } from './spare-thread.js';

export interface JobListener {
  onProgress(progress: Progress): void;
  /** Called once, when the job no longer touches any file. */
  onDone(outcome: Outcome<PartRecord>): void;
}

export interface RunningJob {
  /** Calls `onDone` if the job has ended. For callers that never let the event loop turn. */
  poll(): void;
  /** Blocks until the job has ended, and calls `onDone`. */
  wait(): void;
  /** Asks the job to end early, with a failure. */
  cancel(): void;
  /** Keeps the process alive until the job has ended. */
  keepAlive(): void;
}

export type JobStarter = (job: Job, listener: JobListener) => RunningJob;

/** The words that the two threads share: the job's state, a count of its signs of life, and a stop flag. */
export const [STATE, BEATS, STOP] = [0, 1, 2];
export const [STARTING, RUNNING, ENDED] = [0, 1, 2];

export interface JobWork {
  readonly job: Job;
  readonly shared: Int32Array;
  readonly port: MessagePort;
}

export type JobMessage = { readonly progress: Progress } | { readonly outcome: Outcome<PartRecord> };

/** A blocked thread cannot hear that a worker has died, so it gives up after so long a silence. */
const SILENCE_MS = 60_000;

export const startJobThread: JobStarter = (job, listener) => {
  const shared = new Int32Array(new SharedArrayBuffer(12));
  const { port1: port, port2 } = new MessageChannel();
  const work: JobWork = { job, shared, port: port2 };
  // A process that may not start a thread gets a CubeError like any other.
  const worker = unwrap(outcomeOf(takeThread));
  worker.postMessage(work, [port2]);
  let ended = false;
  /**
   * Ends with the worker's own outcome if it has sent one. Not for the port's `close` event, during
   * which `receiveMessageOnPort` crashes Node.js 20.
   */
  const end = (otherwise: Outcome<PartRecord>): void => {
    if (ended) return;
    ended = true;
    let outcome = otherwise;
    for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port))
      outcome = got.message.outcome ?? outcome;
    port.close();
    worker.off('error', failed).off('exit', lost);
    // After a failure, the thread may be stuck or gone.
    if ('value' in outcome) returnThread(worker);
    else void worker.terminate();
    listener.onDone(outcome);
  };
  const failed = (error: Error): void => end(failureOf(error));
  const lost = (): void => end(failureOf('its thread ended without a result'));
  const cancel = (): void => {
    Atomics.store(shared, STOP, 1);
    // A worker that finds the job ended before it began touches nothing.
    Atomics.compareExchange(shared, STATE, STARTING, ENDED);
  };
  port.on('message', (message: JobMessage) => {
    if ('outcome' in message) end(message.outcome);
    else if (!ended) listener.onProgress(message.progress);
  });
  port.unref();
  worker.on('error', failed).on('exit', lost);
  return {
    cancel,
    keepAlive: () => worker.ref(),
    poll() {
      if (shared[STATE] === ENDED) lost();
    },
    wait() {
      for (let beats = -1; Atomics.load(shared, STATE) !== ENDED && beats !== Atomics.load(shared, BEATS); ) {
        beats = Atomics.load(shared, BEATS);
        for (const state of [STARTING, RUNNING]) Atomics.wait(shared, STATE, state, SILENCE_MS / 2);
      }
      cancel();
      lost();
    },
  };
};
