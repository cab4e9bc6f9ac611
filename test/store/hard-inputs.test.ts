import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Cube } from '../../src/index.js';
import { LAYOUTS, refusal, tempCube } from '../support/cubes.js';

const X = [{ name: 'x', type: 'integer' }];
const LABEL = [{ name: 'label', type: 'category' }];
const CENTS = [{ name: 'v', decimals: 2 }];
const date = (unit, timeZone) => [{ name: 't', type: 'date', unit, timeZone }];

describe.each(LAYOUTS)('on the %s layout', (layout) => {
  /** Checks the answers as written, after reopening, after compaction, and after reopening again. */
  const holds = (name, dimensions, measures, write, check) =>
    test(name, async () => {
      const { cube, reopen } = tempCube(dimensions, measures, { layout });
      await write(cube);
      check(cube);
      const reopened = reopen();
      check(reopened);
      await reopened.compact();
      check(reopened);
      check(reopen({ readOnly: true }));
    });
  const adding = (rows) => (cube) => cube.transaction(() => rows.map((row) => cube.add(row)));

  holds(
    'floats leave no residue',
    X,
    CENTS,
    (cube) => {
      for (const call of ['add', 'remove']) for (const v of [0.1, 0.2]) cube[call]({ x: 1, v });
    },
    (cube) => expect(cube.sum('v')).toBe(0),
  );

  holds(
    'a large neighbour costs no digits',
    X,
    CENTS,
    adding([
      { x: 1, v: 80_000_000_000.01 },
      { x: 2, v: 0.07 },
    ]),
    (cube) => expect(cube.sum('v', { x: 2 })).toBe(0.07),
  );

  holds(
    'a total past 2^53 is refused',
    X,
    undefined,
    (cube) => cube.add({ x: 1, v: 9_007_199_254_740_991 }),
    (cube) => {
      if (!cube.info().readOnly) expect(refusal(() => cube.add({ x: 2, v: 2 }))).toMatch(/^OVERFLOW/);
      expect([cube.sum('v'), cube.count()]).toEqual([9_007_199_254_740_991, 1]);
    },
  );

  holds(
    'null is not 0',
    X,
    undefined,
    adding([
      { x: 0, v: 5 },
      { x: null, v: 7 },
    ]),
    (cube) =>
      expect([{ x: 0 }, { x: null }, { x: { gte: 0 } }, {}].map((where) => cube.sum('v', where))).toEqual([
        5, 7, 5, 12,
      ]),
  );

  holds(
    'NaN is refused',
    X,
    undefined,
    (cube) => {
      cube.add({ x: 1, v: 2 });
      expect(refusal(() => cube.add({ x: 1, v: Number.NaN }))).toMatch(/^INVALID_ROW: Measure "v": NaN/);
      cube.add({ x: 1, v: 4 });
    },
    (cube) => expect([cube.sum('v'), cube.count()]).toEqual([6, 2]),
  );

  holds(
    'a missing measure counts, and is left out of the mean',
    X,
    undefined,
    adding([2, 4, null].map((v) => ({ x: 1, v }))),
    (cube) => expect([cube.count(), cube.sum('v'), cube.average('v')]).toEqual([3, 6, 3]),
  );

  holds(
    'an average is no mean of means',
    date('hour'),
    undefined,
    adding(
      [
        ['09:10', 10],
        ['09:50', 20],
        ['10:00', 60],
      ].map(([time, v]) => ({ t: `2024-05-01T${time}`, v })),
    ),
    (cube) => expect(cube.average('v', { t: '2024-05-01' })).toBe(30),
  );

  holds(
    'an emptied group is gone, and one that sums to 0 stays',
    LABEL,
    undefined,
    (cube) => {
      adding([
        { label: 'A', v: 1 },
        { label: 'B', v: 5 },
        { label: 'B', v: -5 },
      ])(cube);
      cube.remove({ label: 'A', v: 1 });
    },
    (cube) =>
      expect(cube.groupBy(['label'])).toEqual([
        { key: { label: 'B' }, count: 2, sum: { v: 0 }, average: { v: 0 } },
      ]),
  );

  holds(
    'a late label sorts in its place',
    LABEL,
    undefined,
    async (cube) => {
      await cube.load([
        { label: 'b', v: 1 },
        { label: 'd', v: 2 },
      ]);
      adding([
        { label: 'a', v: 4 },
        { label: 'c', v: 8 },
      ])(cube);
    },
    (cube) => {
      expect(cube.sum('v', { label: { gte: 'b', lte: 'd' } })).toBe(11);
      expect(cube.groupBy(['label']).map(({ key }) => key.label)).toEqual(['a', 'b', 'c', 'd']);
    },
  );

  holds('range ends', X, undefined, adding([1, 10, 100].map((v, at) => ({ x: at + 1, v }))), (cube) =>
    expect([cube.sum('v', { x: { lte: 3 } }), cube.sum('v', { x: { lt: 3 } })]).toEqual([111, 11]),
  );

  holds(
    'a bound inside a bin is refused',
    date('month'),
    undefined,
    adding([{ t: '2024-04-25', v: 1 }]),
    (cube) =>
      expect(refusal(() => cube.count({ t: { gte: '2024-04-20' } }))).toMatch(
        /^INVALID_FILTER.*2024-04-01 and 2024-05-01/,
      ),
  );

  holds('filters that cannot match', LABEL, undefined, adding([{ label: 'a', v: 1 }]), (cube) =>
    expect([['y', 'z'], [], { gte: 'b', lte: 'a' }, 'a'].map((label) => cube.count({ label }))).toEqual([
      0, 0, 0, 1,
    ]),
  );

  holds(
    'the day when clocks go back has 25 hours',
    date('day', 'Europe/Berlin'),
    undefined,
    adding(Array.from({ length: 72 }, (_, hour) => ({ t: new Date(Date.UTC(2024, 9, 26, hour)), v: 1 }))),
    (cube) => expect(cube.count({ t: '2024-10-27' })).toBe(25),
  );

  holds(
    'names that objects have anyway are ordinary',
    [{ name: '__proto__', type: 'category' }],
    [{ name: 'constructor' }],
    adding([JSON.parse('{"__proto__":"toString","constructor":3}'), {}]),
    (cube) =>
      expect(JSON.stringify(cube.groupBy(['__proto__'], JSON.parse('{"__proto__":"toString"}')))).toBe(
        '[{"key":{"__proto__":"toString"},"count":1,"sum":{"constructor":3},"average":{"constructor":3}}]',
      ),
  );

  test('the order of arrival changes neither sums nor, by much, their cost', async () => {
    const days = Array.from({ length: 1000 }, (_, day) => ({
      t: new Date(Date.UTC(2020, 0, day + 1)),
      v: day,
    }));
    const cubes = [days, days.toReversed()].map((rows) => {
      const { cube } = tempCube(date('day'), undefined, { layout });
      adding(rows)(cube);
      return cube;
    });
    for (let round = 0; round < 2; round++) {
      const traces = cubes.map((cube) => cube.trace(() => cube.sum('v', { t: '2021' })));
      expect(traces.map(({ result }) => result)).toEqual([200_020, 200_020]);
      for (const { io } of traces) expect(io.base.accesses + io.delta.accesses).toBeLessThanOrEqual(7);
      await Promise.all(cubes.map((cube) => cube.compact()));
    }
  });

  test("the process's time zone does not matter", () => {
    const { cube, path } = tempCube(date('day'), undefined, { layout });
    cube.close();
    const run = (TZ, code) => {
      const library = JSON.stringify(new URL('../../dist/index.js', import.meta.url));
      const script = `import { Cube } from ${library}; const cube = Cube.open(process.argv[1]); ${code}; cube.close();`;
      return execFileSync(process.execPath, ['--input-type=module', '-e', script, path], {
        env: { ...process.env, TZ },
        encoding: 'utf8',
      });
    };
    run('Asia/Tokyo', "await cube.load([{ t: '2024-03-01' }]); cube.add({ t: '2024-03-01T00:30' })");
    expect(
      run('America/Los_Angeles', "console.log(cube.groupBy(['t']).map(({ key }) => key.t).join())"),
    ).toBe('2024-03-01\n');
  });

  test('a second writer is refused, and the first goes on', () => {
    const { cube, path } = tempCube(X, undefined, { layout });
    expect(refusal(() => Cube.open(path))).toMatch(/^LOCKED/);
    cube.add({ x: 1, v: 2 });
    expect(cube.sum('v')).toBe(2);
  });
});

describe('two rows 100,000 apart on three axes', () => {
  const dimensions = ['x', 'y', 'z'].map((name) => ({ name, type: 'integer' }));
  const rows = [0, 100_000].map((at) => ({ x: at, y: at, z: at, v: 1 }));

  test('take kilobytes, and auto follows the data there and back', async () => {
    const { cube } = tempCube(dimensions);
    await cube.load([rows[0]]);
    expect(cube.info().layout).toBe('prefix');
    await cube.load([rows[1]]);
    expect(cube.info()).toMatchObject({ layout: 'cubetree', rows: 2 });
    expect(cube.info().bytes).toBeLessThan(10_000);
    cube.remove(rows[1]);
    await cube.compact();
    expect(cube.info()).toMatchObject({ layout: 'prefix', rows: 1 });
  });

  test.each(['prefix', 'relative'])('are refused by the %s layout, with the size', async (layout) => {
    const { cube } = tempCube(dimensions, undefined, { layout });
    await expect(cube.load(rows)).rejects.toMatchObject({
      code: 'LIMIT',
      message: expect.stringMatching(/would take [\d.]+ PB/),
    });
    expect(cube.count()).toBe(0);
  });
});
