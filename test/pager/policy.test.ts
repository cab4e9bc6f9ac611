import { expect, test } from 'vitest';
import { Random } from '../../bench/support/random.js';
import { BufferPool, DeltaTree } from '../../src/structures.js';
import { bruteSum, forSeeds, randomBox, randomCells } from '../support/cells.js';
import { refusal } from '../support/cubes.js';
import { SimulatedDisk } from '../support/simulated-disk.js';

const poolOf = (pages, policy, fs = new SimulatedDisk()) =>
  new BufferPool({ cacheBytes: pages * 600, policy, fs });
const read = (file, page) => file.memory.f64[file.access(page) + 1];
const idle = { add() {}, touch() {}, remove() {}, evict: () => 0 };

function write(file, page, value) {
  file.access(page);
  file.memory.f64[file.modify(page) + 1] = value;
}

function grow(file, pages) {
  while (file.pages < pages) file.allocate();
  return file;
}

test('the clock reads what a queue with second chances reads', () =>
  forSeeds(30, (random) => {
    const capacity = random.int(1, 8);
    const fs = new SimulatedDisk();
    grow(poolOf(12, 'lru', fs).create('a'), 12).close();
    const file = poolOf(capacity, 'clock', fs).open('a');
    const queue = [];
    let reads = 0;
    for (let step = 0; step < 300; step++) {
      const page = Math.min(random.int(0, 11), random.int(0, 11));
      const held = queue.find((entry) => entry.page === page);
      if (held) held.used = true;
      else {
        while (queue.length === capacity) {
          const oldest = queue.shift();
          if (oldest.used) queue.push({ ...oldest, used: false });
        }
        queue.push({ page, used: true });
        reads++;
      }
      file.access(page);
      expect(file.io.reads).toBe(reads);
    }
  }));

test('a policy is made only once the files outgrow the pool, and then hears of every frame', () => {
  const heard = [];
  const note =
    (name) =>
    (...args) => {
      heard.push([name, ...args].join(' '));
      return 1;
    };
  const pool = poolOf(2, (capacity) => {
    note('start')(capacity);
    return { add: note('add'), touch: note('touch'), remove: note('remove'), evict: note('evict') };
  });
  const a = grow(pool.create('a'), 2);
  a.access(1);
  expect(heard).toEqual([]);
  const b = grow(pool.create('b'), 1);
  a.access(0);
  a.evictAll();
  expect(heard).toEqual(['start 2', 'add 0 0 a', 'add 1 1 a', 'evict', 'add 1 0 b', 'touch 0', 'remove 0']);
  heard.length = 0;
  b.close();
  for (const page of [0, 1, 0]) a.access(page);
  expect(heard).toEqual([]);
});

test('a Δ-tree is right under any choice of pages', () =>
  forSeeds(12, (random) => {
    const sides = [200, 200];
    const cells = randomCells(random, sides, 1, 1500);
    const chancy = (capacity) => ({ ...idle, evict: () => random.int(0, capacity - 1) });
    const pool = poolOf(random.int(1, 9), random.pick(['clock', chancy, () => idle]));
    const tree = new DeltaTree(pool.create('delta'), { sides });
    for (const { point, values } of cells) tree.update(point, values);
    tree.verify();
    for (const { lo, hi } of random.list(10, () => randomBox(random, sides)))
      expect(tree.sum(lo, hi)).toBe(bruteSum(cells, lo, hi, 0));
  }));

const throwing = () => {
  throw new Error('oops');
};

test.each([
  ['evict', () => 3, /evict\(\) returned 3\. It must return a frame from 0 to 2/],
  ['evict', () => -1, /evict\(\) returned -1/],
  ['evict', () => 0.5, /evict\(\) returned 0.5/],
  ['evict', () => '1', /evict\(\) returned "1"/],
  ['evict', () => undefined, /evict\(\) returned undefined/],
  ['evict', async () => 1, /evict\(\) returned an object/],
  ['evict', throwing, /evict\(\) threw "oops"/],
  ['add', throwing, /add\(\) threw "oops"/],
  ['touch', throwing, /touch\(\) threw "oops"/],
  ['remove', throwing, /remove\(\) threw "oops"/],
  ['evict', (file) => file.close(), /evict\(\) threw .*must not use the pool/],
  ['add', (file) => file.access(0), /add\(\) threw .*must not use the pool/],
  ['touch', (file) => file.evictAll(), /touch\(\) threw .*must not use the pool/],
  ['remove', (file) => file.allocate(), /remove\(\) threw .*must not use the pool/],
])('a faulty %s (case %#) is named, and loses no page', (method, fault, message) => {
  const random = new Random(5);
  const fs = new SimulatedDisk();
  const sometimes = (...args) => (random.chance(0.2) ? fault(file) : idle[method](...args));
  const file = poolOf(3, () => ({ ...idle, [method]: sometimes }), fs).create('a');
  const contents = [];
  const refusals = random.list(500, (step) =>
    refusal(() => {
      if (contents.length < 4 || random.chance(0.05)) contents[file.allocate()] = 0;
      else if (random.chance(0.1)) file.evictAll();
      else {
        const page = random.int(0, contents.length - 1);
        write(file, page, step);
        contents[page] = step;
      }
    }),
  );
  const errors = refusals.filter((text) => text !== 'not refused');
  expect(errors.length).toBeGreaterThan(5);
  for (const error of errors) expect(error).toMatch(message);
  file.close();
  const reopened = poolOf(3, 'lru', fs).open('a');
  expect(random.list(reopened.pages, (page) => read(reopened, page))).toEqual(contents);
});

test.each([
  [throwing, /function threw "oops"/],
  [() => undefined, /function returned undefined with no method add/],
  [() => ({ ...idle, touch: 1 }), /no method touch/],
])('a function that makes no policy (case %#) is named, and loses no page', (policy, message) => {
  const fs = new SimulatedDisk();
  const file = grow(poolOf(1, policy, fs).create('a'), 1);
  write(file, 0, 7);
  expect(refusal(() => file.allocate())).toMatch(message);
  file.close();
  const reopened = poolOf(1, 'lru', fs).open('a');
  expect([reopened.pages, read(reopened, 0)]).toEqual([1, 7]);
});

test.each(['LRU', null, 3, idle])('the policy %s is refused', (policy) => {
  expect(refusal(() => poolOf(1, policy))).toMatch(
    /^INVALID_SCHEMA: policy must be "lru", "clock" or a function/,
  );
});
