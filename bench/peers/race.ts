import { Bench } from 'tinybench';

/** One side of a race. `run` does `operations` of the work, each different, in a loop of its own. */
export interface Runner {
  readonly operations: number;
  readonly run: () => unknown;
}

const ROUNDS = 7;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Microseconds for each operation. The sides take turns, so that a drifting machine slows all alike. */
export async function race<Name extends string>(
  runners: Record<Name, Runner>,
  { time = 150, rounds = ROUNDS } = {},
): Promise<Record<Name, number>> {
  const entries = Object.entries<Runner>(runners);
  const laps = entries.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    const bench = new Bench({ time, iterations: 1, warmup: round === 0, warmupIterations: 1, throws: true });
    for (const [name, { run }] of entries)
      bench.add(name, run, { async: run.constructor.name === 'AsyncFunction' });
    for (const [at, { result }] of (await bench.run()).entries()) {
      if (result.state !== 'completed') throw new Error(`${entries[at][0]} ended as ${result.state}.`);
      laps[at].push((1000 * result.latency.p50) / entries[at][1].operations);
    }
  }
  return Object.fromEntries(entries.map(([name], at) => [name, median(laps[at])])) as Record<Name, number>;
}

/** Microseconds for one call of work that cannot be repeated at will. */
export async function once(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return 1000 * (performance.now() - start);
}
