import { createPolicy } from '../../../src/pager/policies.js';
import type { PolicyOption } from '../../../src/pager/policy.js';
import type { Trace } from './trace.js';

/** The physical reads that a trace takes in a pool that starts empty. The policies are the pool's own. */
export function replay({ pages, accesses }: Trace, option: PolicyOption, capacity: number): number {
  const policy = createPolicy(option, capacity, { running: false });
  const frameOf = new Int32Array(pages.length).fill(-1);
  const held: number[] = [];
  let reads = 0;
  for (const place of accesses) {
    if (frameOf[place] >= 0) {
      policy.touch(frameOf[place]);
      continue;
    }
    const frame = held.length < capacity ? held.length : policy.evict();
    if (frame < held.length) frameOf[held[frame]] = -1;
    held[frame] = place;
    frameOf[place] = frame;
    policy.add(frame, pages[place].page, pages[place].path);
    reads++;
  }
  return reads;
}
