import { workerData } from 'node:worker_threads';
import { helpSort } from './parallel-sort.js';

helpSort(workerData);
