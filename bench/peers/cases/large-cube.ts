import { deepStrictEqual, ok } from 'node:assert';
import { closeSync, fdatasyncSync, openSync, readdirSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Cube } from 'deltacube';
import { BufferPool, PrefixCube } from 'deltacube/structures';
import { Random } from '../../support/random.js';
import { type Box, randomBoxes } from '../boxes.js';
import { median, once, race } from '../race.js';
import { compare, type Result } from '../results.js';
import { gridSums } from '../runners.js';

const SIDE = 512;
const [PAGE_BYTES, CELLS_PER_PAGE] = [600, 74];
const POOL_BYTES = 16 * 2 ** 20;
const AXES = ['x', 'y', 'z'];
/** The pages of these boxes' corners would fill the pool many times over, so nearly every access is a read. */
const BOXES = randomBoxes({ lo: [0, 0, 0], hi: [SIDE - 1, SIDE - 1, SIDE - 1] }, 30_000);

/** Chun and Lee's 512³ cube of 1.1 GB: building it, and querying it through a 16 MiB pool. */
export async function run(folder: string): Promise<Result[]> {
  const results = [await build(join(folder, 'prefix')), ...(await query(join(folder, 'large.cube')))];
  const resident = 1024 * process.resourceUsage().maxRSS;
  ok(resident < 512 * 2 ** 20, `${resident} bytes were resident.`);
  return [
    ...results,
    {
      series: 'the 512³ cube',
      at: 'most memory resident',
      value: resident,
      unit: 'bytes',
    },
  ];
}

async function build(path: string): Promise<Result> {
  // Cell (x, y, z) holds z, so that the sum of a box has a closed form.
  const ramp = Float64Array.from({ length: 64 * SIDE }, (_, at) => at % SIDE);
  const fill = (block: Float64Array, first: number): void =>
    block.set(ramp.subarray(first % SIDE, (first % SIDE) + block.length));
  const volume = ({ lo, hi }: Box): number =>
    lo.reduce((cells, first, axis) => cells * (hi[axis] - first + 1), 1);
  const chunk = Buffer.alloc(2 ** 20, 1);
  const laps = { ours: [] as number[], theirs: [] as number[] };
  for (let lap = 0; lap < 3; lap++) {
    const file = new BufferPool({ cacheBytes: POOL_BYTES }).create(path);
    const shape = { sides: [SIDE, SIDE, SIDE] };
    laps.ours.push(await once(() => PrefixCube.build(file, shape, fill).file.sync()));
    const cube = new PrefixCube(file, shape);
    for (const box of BOXES.slice(0, 5000))
      deepStrictEqual(cube.sum(box.lo, box.hi), (volume(box) * (box.lo[2] + box.hi[2])) / 2);
    const bytes = file.pages * PAGE_BYTES;
    file.close();
    rmSync(path);
    const descriptor = openSync(path, 'w');
    laps.theirs.push(
      await once(() => {
        for (let at = 0; at < bytes; )
          at += writeSync(descriptor, chunk, 0, Math.min(chunk.length, bytes - at));
        fdatasyncSync(descriptor);
      }),
    );
    closeSync(descriptor);
    rmSync(path);
  }
  return compare('building the 512³ prefix cube', median(laps.ours), {
    'write and sync': median(laps.theirs),
  });
}

async function query(path: string): Promise<Result[]> {
  const random = new Random(3);
  const points = [
    [0, 0, 0],
    AXES.map(() => SIDE - 1),
    ...random.list(100_000, () => AXES.map(() => random.int(0, SIDE - 1))),
  ];
  const schema = { dimensions: AXES.map((name) => ({ name, type: 'integer' as const })), measures: [] };
  const cube = Cube.create(path, schema, { layout: 'prefix', cacheBytes: POOL_BYTES });
  await cube.load(points.map(([x, y, z]) => ({ x, y, z })));
  for (const { lo, hi } of BOXES.slice(0, 100)) {
    const inside = points.filter((point) => point.every((at, axis) => at >= lo[axis] && at <= hi[axis]));
    deepStrictEqual(cube.grid.sum(lo, hi), inside.length);
  }
  const sums = gridSums(cube, BOXES);
  sums.run();
  const { reads } = cube.trace(sums.run).io.base;
  // The peer makes as many reads as the pool does, at the same corners, and does nothing with them.
  const positions = Float64Array.from(BOXES.flatMap(cornerPositions).slice(0, reads));
  const descriptor = openSync(
    join(path, readdirSync(path).filter((name) => name.startsWith('base'))[0]),
    'r',
  );
  const page = Buffer.alloc(PAGE_BYTES);
  const read = (): void => {
    for (let at = 0; at < reads; at++) readSync(descriptor, page, 0, PAGE_BYTES, positions[at]);
  };
  const { ours, bare } = await race(
    { ours: sums, bare: { operations: BOXES.length, run: read } },
    { rounds: 5 },
  );
  closeSync(descriptor);
  cube.close();

  const reopened = await race({
    open: {
      operations: 1,
      run() {
        const handle = Cube.open(path);
        handle.grid.sum(BOXES[0].lo, BOXES[0].hi);
        handle.close();
      },
    },
  });
  return [
    compare('`grid.sum` on the 512³ cube through a 16 MiB pool', ours, { readSync: bare }),
    { series: 'the 512³ cube', at: 'open, one query and close', value: reopened.open, unit: 'µs' },
  ];
}

function cornerPositions({ lo, hi }: Box): number[] {
  const cells = lo.reduce(
    (before, first, axis) =>
      before.flatMap((cell) => [hi[axis], first - 1].filter((at) => at >= 0).map((at) => cell * SIDE + at)),
    [0],
  );
  return cells.map((cell) => Math.floor(cell / CELLS_PER_PAGE) * PAGE_BYTES);
}
