import { runJob } from '../../src/store/compaction/job.js';
import { outcomeOf } from '../../src/util/threads.js';

/** A host's `startJob` that runs compactions on this thread, a turn of the event loop later. */
export function inlineJobs(fs) {
  return (job, listener) => {
    const turn = setImmediate(wait);
    function wait() {
      clearImmediate(turn);
      listener.onDone(outcomeOf(() => runJob(fs, job, listener.onProgress)));
    }
    return { wait, poll() {}, cancel() {}, keepAlive() {} };
  };
}
