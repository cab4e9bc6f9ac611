import { deepStrictEqual, strictEqual } from 'node:assert';
import { join } from 'node:path';
import { Cube } from '../../dist/index.js';
import { formatNumber } from '../support/chart-spec.js';
import { withTempFolder } from '../support/temp-folder.js';

const LABELS = 1_000_000;
const ROUNDS = 20;
const SCHEMA = { dimensions: [{ name: 'user', type: 'category' }], measures: [{ name: 'v' }] } as const;

function* users(): Generator<{ user: string; v: number }> {
  for (let at = 0; at < LABELS; at++) yield { user: `user ${(at * 7919) % LABELS}`, v: 1 };
}

/** What opening, one more label and a reader's refresh cost among a million labels. Each line is the slowest of its kind. */
export function run(): Promise<void> {
  return withTempFolder(async (folder) => {
    const path = join(folder, 'cube');
    const writer = Cube.create(path, SCHEMA);
    await writer.load(users());
    const slowest = new Map<string, number>();
    const timed = <T>(step: string, work: () => T): T => {
      const start = performance.now();
      const result = work();
      slowest.set(step, Math.max(slowest.get(step) ?? 0, performance.now() - start));
      return result;
    };
    const reader = timed('open', () => Cube.open<typeof SCHEMA>(path, { readOnly: true }));
    for (let round = 0; round < ROUNDS; round++) {
      const user = `new ${round}`;
      timed('a commit with a new label', () => writer.add({ user, v: 2 }));
      const compacted = round % 10 === 9;
      if (compacted) await writer.compact();
      timed(compacted ? 'refresh after a compaction' : 'refresh after that commit', () => reader.refresh());
      const groups = timed('then a group-by of two labels', () =>
        reader.groupBy(['user'], { user: ['user 5', user] }),
      );
      deepStrictEqual(
        groups.map(({ key, sum }) => [key.user, sum.v]),
        [
          [user, 2],
          ['user 5', 1],
        ],
      );
    }
    strictEqual(reader.sum('v'), LABELS + 2 * ROUNDS);
    for (const cube of [reader, writer]) cube.close();
    for (const [step, ms] of slowest) console.log(`${step}: ${formatNumber(ms)} ms`);
  });
}
