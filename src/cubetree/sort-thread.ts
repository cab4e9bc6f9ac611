import { workerData } from 'node:worker_threads';
import { nodeFileSystem } from '../pager/node-file-system.js';
import { helpWithTasks } from '../util/share-tasks.js';
import { type Projection, sortProjection } from './projection.js';

/** The entry point of a worker thread that helps `sortProjections`. */
export function main(): void {
  helpWithTasks<Projection>(workerData, (projection, tick) =>
    sortProjection(nodeFileSystem, projection, tick),
  );
}
