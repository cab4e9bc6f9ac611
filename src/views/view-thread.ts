import { workerData } from 'node:worker_threads';
import { nodeFileSystem } from '../pager/node-file-system.js';
import { helpWithTasks } from '../util/share-tasks.js';
import { type ViewTask, writeViewsAside } from './view-tasks.js';

/** The entry point of the worker thread that helps `writeViews`. */
export function main(): void {
  helpWithTasks<ViewTask>(workerData, (task, tick) => writeViewsAside(nodeFileSystem, task, tick));
}
