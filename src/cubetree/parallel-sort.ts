import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { FileSystem } from '../pager/file-system.js';
import { nodeFileSystem } from '../pager/node-file-system.js';
import type { Runs } from '../sort/run-file.js';
import { CubeError } from '../util/errors.js';
import { type Outcome, outcomeOf, startThread, unwrap } from '../util/threads.js';
import { type Projection, sortProjection } from './projection.js';

/** Below this many projected points, starting a thread takes longer than the sort. */
const POINTS_FOR_THREADS = 500_000;
/** Each thread holds a run in memory. */
const MOST_THREADS = 4;

/** The words that the threads share: the next projection to take, how many workers have done, and a stop flag. */
const [NEXT, FINISHED, STOPPED] = [0, 1, 2];

export interface SortWork {
  readonly projections: readonly Projection[];
  readonly shared: Int32Array;
  readonly port: MessagePort;
}

interface Report {
  readonly index: number;
  readonly outcome: Outcome<Runs>;
}

/**
 * Sorts the projections on this thread and on workers, each of which takes the next one when it is
 * free. It blocks, and neither returns nor throws while a worker still touches a file.
 */
export function sortProjections(
  fs: FileSystem,
  projections: readonly Projection[],
  tick: () => void,
  threads = defaultThreads(projections),
): Runs[] {
  const shared = new Int32Array(new SharedArrayBuffer(12));
  const workers = fs === nodeFileSystem ? Math.min(threads, projections.length) - 1 : 0;
  const ports = Array.from({ length: Math.max(0, workers) }, () => {
    const { port1, port2: port } = new MessageChannel();
    // A worker that cannot start takes no projection, so this thread does its share.
    startThread('cubetree/sort-thread.js', { projections, shared, port } satisfies SortWork, port).on(
      'error',
      () => {},
    );
    return port1;
  });
  const sorted: Runs[] = [];
  let own = 0;
  const waitForWorkers = (taken: number, meanwhile?: () => void): void => {
    for (
      let done = Atomics.load(shared, FINISHED);
      done < taken - own;
      done = Atomics.load(shared, FINISHED)
    ) {
      Atomics.wait(shared, FINISHED, done, 10);
      meanwhile?.();
    }
  };
  try {
    for (
      let index = Atomics.add(shared, NEXT, 1);
      index < projections.length;
      index = Atomics.add(shared, NEXT, 1)
    ) {
      own++;
      sorted[index] = sortProjection(fs, projections[index], tick);
    }
    waitForWorkers(projections.length, tick);
    for (const port of ports) {
      for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port)) {
        const { index, outcome }: Report = got.message;
        sorted[index] = unwrap(outcome);
      }
    }
    return sorted;
  } finally {
    Atomics.store(shared, STOPPED, 1);
    waitForWorkers(Math.min(projections.length, Atomics.exchange(shared, NEXT, projections.length)));
    for (const port of ports) port.close();
  }
}

/** A worker's side of `sortProjections`. */
export function helpSort({ projections, shared, port }: SortWork): void {
  const tick = (): void => {
    if (Atomics.load(shared, STOPPED) === 1) throw new CubeError('CLOSED', 'The sort was stopped.');
  };
  for (
    let index = Atomics.add(shared, NEXT, 1);
    index < projections.length;
    index = Atomics.add(shared, NEXT, 1)
  ) {
    const outcome = outcomeOf(() => sortProjection(nodeFileSystem, projections[index], tick));
    port.postMessage({ index, outcome } satisfies Report);
    Atomics.add(shared, FINISHED, 1);
    Atomics.notify(shared, FINISHED);
  }
}

function defaultThreads(projections: readonly Projection[]): number {
  const points = projections.reduce((sum, { input, tree }) => sum + input.cells * tree.groupBys.length, 0);
  return points < POINTS_FOR_THREADS ? 1 : Math.min(MOST_THREADS, availableParallelism());
}
