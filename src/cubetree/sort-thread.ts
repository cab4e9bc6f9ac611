import { workerData } from 'node:worker_threads';
import { nodeFileSystem } from '../pager/node-file-system.js';
import { helpWithTasks } from '../util/share-tasks.js';
import { type Projection, sortProjection } from './projection.js';

export function main(): void {
  helpWithTasks<Projection>(workerData, (projection, tick) =>
    sortProjection(nodeFileSystem, projection, tick),
  );
}
