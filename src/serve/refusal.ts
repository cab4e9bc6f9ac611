import { CubeError } from '../util/errors.js';
import type { Failure } from './protocol.js';

/** A request that is turned away for a reason of HTTP's own. */
export class Refusal extends Error {
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/** The reply to a refusal. Any other error is a fault of our own, and is thrown on. */
export function failureJson(error: unknown): string {
  if (!(error instanceof Refusal || error instanceof CubeError)) throw error;
  return JSON.stringify({ error: { code: error.code, message: error.message } } satisfies Failure);
}
