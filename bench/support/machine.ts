import { availableParallelism, cpus, platform, totalmem } from 'node:os';

/** The hardware and runtime, to print beside any figure. */
export function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0]?.model.trim() ?? 'unknown processor'}, ${availableParallelism()} cores, ${memory}, ${platform()}, Node.js ${process.versions.node}`;
}
