import { type MessagePort, Worker } from 'node:worker_threads';
import { CubeError, type CubeErrorCode } from './errors.js';

/** A result or a failure, in a form that can cross threads. A `CubeError` would lose its code. */
export type Outcome<T> = { readonly value: T } | { readonly code: CubeErrorCode; readonly message: string };

export function failureOf(error: unknown): Outcome<never> {
  if (error instanceof CubeError) return { code: error.code, message: error.message };
  return { code: 'IO', message: `A background job failed: ${String(error)}` };
}

export function outcomeOf<T>(work: () => T): Outcome<T> {
  try {
    return { value: work() };
  } catch (error) {
    return failureOf(error);
  }
}

export function unwrap<T>(outcome: Outcome<T>): T {
  if ('value' in outcome) return outcome.value;
  throw new CubeError(outcome.code, outcome.message);
}

/** Starts a worker that does not keep the process alive. `script` is a path within the built package. */
export function startThread(script: string, workerData?: unknown, port?: MessagePort): Worker {
  // The path holds from src/ as from dist/. The host's own flags, such as --input-type, could break a worker.
  const worker = new Worker(new URL(`../../dist/${script}`, import.meta.url), {
    workerData,
    transferList: port ? [port] : [],
    execArgv: [],
  });
  worker.unref();
  return worker;
}
