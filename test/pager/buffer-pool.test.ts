import { expect, test } from 'vitest';
import { PageBatch } from '../../src/pager/page.js';
import { BufferPool } from '../../src/structures.js';
import { forSeeds } from '../support/cells.js';
import { SimulatedDisk } from '../support/simulated-disk.js';
import { tempPath } from '../support/temp.js';

function filled(pool, path, pages) {
  const file = pool.create(path);
  for (let page = 0; page < pages; page++) file.memory.f64[file.modify(file.allocate()) + 1] = page;
  file.evictAll();
  return file;
}

test('reads and write-backs are those of a model LRU cache, and of the file system', () =>
  forSeeds(30, (random) => {
    const fs = new SimulatedDisk();
    const capacity = random.int(1, 8);
    const pool = new BufferPool({ cacheBytes: capacity * 600, fs });
    const files = ['a', 'b'].map((path) => filled(pool, path, 10));
    const contents = files.map(() => random.list(10, (page) => page));
    const expected = files.map(({ io }) => ({ ...io }));
    const calls = { a: { ...expected[0] }, b: { ...expected[1] } };
    fs.before = ({ kind, path }) => calls[path][`${kind}s`]++;
    let cached = [];
    for (let step = 0; step < 300; step++) {
      const [which, page] = [random.int(0, 1), random.int(0, 9)];
      const held = cached.find((frame) => frame.which === which && frame.page === page);
      const frame = held ?? { which, page, dirty: false };
      cached = [...cached.filter((other) => other !== frame), frame];
      const evicted = cached.length > capacity ? cached.shift() : undefined;
      if (evicted?.dirty) expected[evicted.which].writes++;
      if (!held) expected[which].reads++;
      expected[which].accesses++;
      const file = files[which];
      expect(file.memory.f64[file.access(page) + 1]).toBe(contents[which][page]);
      if (random.chance(0.4)) {
        frame.dirty = true;
        contents[which][page] = step;
        file.memory.f64[file.modify(page) + 1] = step;
      }
    }
    expect(files.map(({ io }) => io)).toEqual(expected);
    expect([calls.a, calls.b]).toMatchObject(expected.map(({ reads, writes }) => ({ reads, writes })));
  }));

test('a page fails its checksum after any flipped bit, in another place, and in another file', () => {
  const fs = new SimulatedDisk();
  const pool = new BufferPool({ fs });
  const file = filled(pool, 'a', 2);
  const sound = fs.readFile('a');
  for (let bit = 0; bit < 4800; bit++) {
    fs.writeFile('a', sound.with(bit >> 3, sound[bit >> 3] ^ (1 << (bit & 7))));
    expect(() => file.access(0)).toThrow(/page 0 fails its checksum/);
  }
  fs.writeFile('a', Uint8Array.of(...sound.slice(600), ...sound.slice(0, 600)));
  expect(() => file.access(0)).toThrow(/page 0 fails its checksum/);
  fs.writeFile('a', new Uint8Array(1200));
  expect(() => file.access(1)).toThrow(/page 1 fails its checksum/);
  fs.writeFile('a', sound);
  expect(file.memory.f64[file.access(1) + 1]).toBe(1);
  expect(() => pool.attach(fs.open('a', 'read'), 12_345, 2).access(0)).toThrow(/fails its checksum/);
});

test('a page whose write-back fails stays in the pool', () => {
  const fs = new SimulatedDisk();
  const file = filled(new BufferPool({ cacheBytes: 600, fs }), 'a', 2);
  file.memory.f64[file.modify(0) + 1] = 7;
  fs.before = () => {
    throw new Error('full');
  };
  expect(() => file.access(1)).toThrow('full');
  fs.before = () => {};
  file.access(1);
  expect(file.memory.f64[file.access(0) + 1]).toBe(7);
});

test('a page past 4 GiB lands where it should', () => {
  const path = tempPath('sparse');
  const pool = new BufferPool({ cacheBytes: 600 });
  const batch = new PageBatch(600, 1);
  batch.f64[1] = 42;
  const written = pool.create(path);
  written.writePages(batch, 7_200_000, 1);
  written.close();
  const file = pool.open(path);
  expect(file.pages).toBe(7_200_001);
  expect(file.memory.f64[file.access(7_200_000) + 1]).toBe(42);
  file.close();
  expect(() => file.access(7_200_000)).toThrow(/closed/);
});
