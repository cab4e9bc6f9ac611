import { expect, test } from 'vitest';
import { randomRows } from '../../bench/papers/cubetree/relations.js';
import { SCALES } from '../../bench/papers/scales.js';
import { queriesOf, zipf } from '../../bench/papers/update-cube/workload.js';
import { Random } from '../../bench/support/random.js';

test.each([0.1, 0.2, 0.5])('the first %d of a self-similar attribute gets the rest of the rows', (h) => {
  const rows = randomRows(new Random(1), [1000], h, 20_000);
  const drawn = [];
  while (rows.next()) drawn.push(rows.point[0]);
  expect(drawn).toHaveLength(20_000);
  expect(drawn.filter((value) => value < 1000 * h).length / drawn.length).toBeCloseTo(1 - h, 1);
  expect(Math.max(...drawn)).toBeLessThan(1000);
});

test('Zipf draws the first coordinate 10^0.9 times as often as the tenth', () => {
  const draw = zipf(new Random(1), 16);
  const counts = Array(16).fill(0);
  for (let step = 0; step < 200_000; step++) counts[draw()]++;
  expect(Math.log10(counts[0] / counts[9])).toBeCloseTo(0.9, 1);
});

test("queries lie in the paper's cubes, and cover their share of them", () => {
  for (const [d, [side]] of Object.entries(SCALES.paper.sides)) {
    for (const size of SCALES.paper.querySizes) {
      const boxes = queriesOf({ scale: SCALES.paper, seed: 1 }, Number(d), size);
      expect(boxes.every(({ lo, hi }) => Math.min(...lo) >= 0 && Math.max(...hi) < side)).toBe(true);
      const covered = ((boxes[0].hi[0] - boxes[0].lo[0] + 1) / side) ** Number(d);
      expect(Math.abs(covered / size.selectivity - 1)).toBeLessThan(0.1);
    }
  }
});
