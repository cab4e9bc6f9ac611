import { CubeError, show } from '../util/errors.js';
import { CheckedPolicy, type PolicyGuard } from './checked-policy.js';
import { ClockPolicy } from './clock-policy.js';
import { LruPolicy } from './lru-policy.js';
import type { PolicyOption, ReplacementPolicy } from './policy.js';

export function checkPolicy(policy: unknown): asserts policy is PolicyOption {
  if (policy === 'lru' || policy === 'clock' || typeof policy === 'function') return;
  const rule = `"lru", "clock" or a function that returns { add, touch, remove, evict }`;
  throw new CubeError('INVALID_SCHEMA', `policy must be ${rule}, not ${show(policy)}.`);
}

export function createPolicy(option: PolicyOption, capacity: number, guard: PolicyGuard): ReplacementPolicy {
  if (option === 'lru') return new LruPolicy(capacity);
  if (option === 'clock') return new ClockPolicy(capacity);
  return new CheckedPolicy(option, capacity, guard);
}
