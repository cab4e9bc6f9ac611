import { expect, test } from 'vitest';
import { BeladyPolicy } from '../../bench/papers/replacement/belady.js';
import { replay } from '../../bench/papers/replacement/replay.js';
import { TraceRecorder } from '../../bench/papers/replacement/trace.js';
import { BufferPool } from '../../src/structures.js';
import { forSeeds } from '../support/cells.js';
import { SimulatedDisk } from '../support/simulated-disk.js';

/** Makes the accesses to a real file of 8 pages, and returns how many it read. */
function readsInPool(accesses, policy, capacity) {
  const fs = new SimulatedDisk();
  const written = new BufferPool({ fs, cacheBytes: 6000 }).create('a');
  while (written.pages < 8) written.allocate();
  written.close();
  const file = new BufferPool({ fs, policy, cacheBytes: 600 * capacity }).open('a');
  for (const page of accesses) file.access(page);
  return file.io.reads;
}

function record(accesses) {
  const recorder = new TraceRecorder();
  readsInPool(accesses, () => recorder, 1);
  return recorder.trace;
}

/** Tries every choice of page to evict. */
function fewestReads([page, ...rest], held, capacity) {
  if (page === undefined) return 0;
  if (held.includes(page)) return fewestReads(rest, held, capacity);
  const choices = held.length < capacity ? [[...held, page]] : held.map((_, at) => held.with(at, page));
  return 1 + Math.min(...choices.map((next) => fewestReads(rest, next, capacity)));
}

test('a trace has every access, and its replay reads what a real pool reads', () =>
  forSeeds(30, (random) => {
    const accesses = random.list(200, () => random.int(0, 7));
    const trace = record(accesses);
    expect(trace.accesses.map((place) => trace.pages[place].page)).toEqual(accesses);
    const capacity = random.int(1, 9);
    for (const policy of ['lru', 'clock'])
      expect(replay(trace, policy, capacity)).toBe(readsInPool(accesses, policy, capacity));
  }));

test("Belady's policy reads as little as the best of all choices", () =>
  forSeeds(100, (random) => {
    const accesses = random.list(14, () => random.int(0, 7));
    const trace = record(accesses);
    const capacity = random.int(1, 5);
    expect(replay(trace, (frames) => new BeladyPolicy(trace, frames), capacity)).toBe(
      fewestReads(accesses, [], capacity),
    );
  }));
