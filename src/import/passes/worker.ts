import { type MessagePort, workerData } from 'node:worker_threads';
import { failureOf } from '../../util/threads.js';
import { type Task, TaskRunner } from './task.js';

const port: MessagePort = workerData;
const runner = new TaskRunner();
let previous = Promise.resolve();

// Results go back in the order of their tasks, which is how the pool tells them apart.
port.on('message', (task: Task) => {
  previous = previous
    .then(() => runner.run(task))
    .then((value) => ({ value }), failureOf)
    .then((outcome) => port.postMessage(outcome));
});
