import { expect, test } from 'vitest';
import { Frames } from '../../src/pager/frames.js';
import { PageTable } from '../../src/pager/page-table.js';
import { forSeeds, memoryPool } from '../support/cells.js';

test('two page tables on the same frames equal two Maps, as their files grow', () =>
  forSeeds(40, (random) => {
    const capacity = random.pick([1, 2, 3, 8, 21]);
    const frames = new Frames(600, capacity, 'lru');
    const files = random.list(2, () => ({ table: new PageTable(frames), held: new Map(), pages: 1 }));
    const free = random.list(capacity, (frame) => frame);
    for (let step = 0; step < 200; step++) {
      const file = random.pick(files);
      const { table, held } = file;
      if (random.chance(0.2)) file.pages += random.int(1, 6);
      table.fit(file.pages);
      const page =
        random.chance(0.4) && held.size > 0 ? random.pick([...held.keys()]) : random.int(0, file.pages - 1);
      if (held.has(page)) {
        table.remove(page, held.get(page));
        free.unshift(held.get(page));
        held.delete(page);
      } else if (free.length > 0) {
        const frame = free.pop();
        frames.pages[frame] = page;
        table.add(page, frame);
        held.set(page, frame);
      }
      const offsets = random.list(file.pages, (at) => (held.has(at) ? frames.offsetOf(held.get(at)) : 0));
      expect(offsets.map((_, at) => table.find(at)).join()).toBe(offsets.join());
      if (file.pages <= capacity) expect(table.slots.subarray(0, file.pages).join()).toBe(offsets.join());
      expect(table.slots.length).toBeLessThan(4 * capacity);
    }
  }));

test('pages keep their contents while the open files outgrow the pool and fit it again', () =>
  forSeeds(30, (random) => {
    const pool = memoryPool(random.int(4, 12));
    const open = (name) => ({ name, file: pool.create(name), contents: [] });
    const files = ['a', 'b', 'c'].map(open);
    let changes = 0;
    for (let step = 0, fitted = true; step < 400; step++) {
      const which = random.int(0, 2);
      const { name, file, contents } = files[which];
      if (random.chance(0.06)) {
        file.close();
        files[which] = open(name);
      } else if (contents.length === 0 || random.chance(0.2)) {
        expect(file.allocate()).toBe(contents.push(0) - 1);
      } else {
        const page = random.int(0, contents.length - 1);
        expect(file.memory.f64[file.access(page) + 1]).toBe(contents[page]);
        if (random.chance(0.5)) file.memory.f64[file.modify(page) + 1] = contents[page] = step;
      }
      const fits = files.reduce((pages, other) => pages + other.file.pages, 0) <= pool.capacity;
      expect(files[0].file.offsets !== undefined).toBe(fits);
      if (fits !== fitted) changes++;
      fitted = fits;
    }
    expect(changes).toBeGreaterThan(1);
  }));
