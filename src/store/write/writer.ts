import { Compactor } from '../compaction/compactor.js';
import { LIMITS } from '../compaction/limits.js';
import { Scheduler } from '../compaction/scheduler.js';
import type { Host } from '../host.js';
import type { Settings } from '../options.js';
import { Queries } from '../query/queries.js';
import type { Snapshot } from '../state/snapshot.js';
import { Committer, type Cutoff } from './committer.js';
import { Transactions } from './transactions.js';

/** The objects that write one snapshot. A `delete` or an `alter` brings a new snapshot, and so a new set of them. */
export interface Writer {
  readonly snapshot: Snapshot;
  readonly queries: Queries;
  readonly committer: Committer;
  readonly transactions: Transactions;
  readonly compactor: Compactor;
  readonly scheduler: Scheduler;
}

export function createWriter(
  snapshot: Snapshot,
  settings: Settings,
  host: Host,
  cutoffs: Set<Cutoff>,
): Writer {
  const queries = new Queries(snapshot);
  const committer = new Committer(snapshot, settings, cutoffs);
  const transactions = new Transactions(snapshot, queries, committer);
  const compactor = new Compactor(snapshot, committer, transactions, host.startJob);
  const scheduler = new Scheduler(snapshot, committer, compactor, settings, host.limits ?? LIMITS);
  return { snapshot, queries, committer, transactions, compactor, scheduler };
}
