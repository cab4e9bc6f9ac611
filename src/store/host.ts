import type { FileSystem } from '../pager/file-system.js';
import { nodeFileSystem } from '../pager/node-file-system.js';
import { type JobStarter, startJobThread } from './compaction/job-thread.js';

/** What a store needs of the world: a disk, and somewhere to run compactions. Tests simulate both. */
export interface Host {
  readonly fs: FileSystem;
  readonly startJob: JobStarter;
}

export const nodeHost: Host = { fs: nodeFileSystem, startJob: startJobThread };
