import { buildThreads } from '../../scripts/build/threads.js';

/** Threads run built code, even in a test of the source, so that code must be as new as the source is. */
export async function setup() {
  await buildThreads();
}
