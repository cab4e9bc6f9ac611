import type { Worker } from 'node:worker_threads';
import { startThread } from '../../util/threads.js';

/** A new thread loads and compiles for longer than a small compaction takes, so one waits so long for the next. */
const LINGER_MS = 3000;

let spare: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;

/** A thread for one compaction. It does not keep the process alive. */
export function takeThread(): Worker {
  const taken = spare;
  spare = undefined;
  clearTimeout(taken?.timer);
  if (taken) return taken.worker;
  const worker = startThread('store/compaction/worker.js');
  const forget = (): void => {
    if (spare?.worker === worker) spare = undefined;
  };
  return worker.on('error', forget).on('exit', forget);
}

/** Takes back a thread that has no job. */
export function returnThread(worker: Worker): void {
  const dismiss = (): void => {
    if (spare?.worker === worker) spare = undefined;
    void worker.terminate();
  };
  worker.unref();
  if (spare) dismiss();
  else spare = { worker, timer: setTimeout(dismiss, LINGER_MS).unref() };
}
