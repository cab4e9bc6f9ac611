import { join } from 'node:path';
import { BufferPool, RelativeCube, type RelativeShape } from '../../../src/structures.js';
import type { LineChart } from '../../support/chart-spec.js';
import { Random } from '../../support/random.js';
import { accessesOf, bruteSum, cubeSides, randomBox, randomPoint, remove, zeros } from '../cost.js';
import { type Claim, type Context, checkAnswer, type Experiment } from '../experiment.js';
import { distinct, leastBy, mean, where } from '../rows.js';
import { PAGE_SIZE } from '../update-cube/setting.js';
import { denseBytes } from '../update-cube/workload.js';

/** `pages` has the overlay on disk, and `rpPages` has it in memory. */
type BoxRow = {
  d: number;
  n: number;
  k: number;
  worstCells: number;
  cells: number;
  pages: number;
  rpPages: number;
  mostQueryPages: number;
};
type FittedRow = { d: number; mostUpdatePages: number; mostQueryPages: number };
type BoxData = { boxes: BoxRow[]; fitted: FittedRow[] };
type Measure = 'worstCells' | 'cells' | 'pages' | 'rpPages';

/** §4.3 and §4.4: what the side of a box does to the cost of an update. */
export const relativeBoxSide: Experiment<BoxData> = {
  name: 'relative-box-side',
  scratchBytes: ({ boxCubes }) => denseBytes(3 * Math.max(...boxCubes.map(({ d, n }) => n ** d))),
  measure(context) {
    const data: BoxData = { boxes: [], fitted: [] };
    for (const { d, n } of context.scale.boxCubes) {
      context.progress(`box sides for n = ${n}, d = ${d}`);
      const sides = cubeSides(d, n);
      for (let k = 2; k <= n / 2; k++) {
        if (n % k !== 0) continue;
        const onDisk = exercise(context, { sides, boxSide: k });
        const inMemory = exercise(context, { sides, boxSide: k, overlay: 'memory' });
        const { worstCells, cells, pages, mostQueryPages } = onDisk;
        data.boxes.push({ d, n, k, worstCells, cells, pages, rpPages: inMemory.pages, mostQueryPages });
      }
      const { mostUpdatePages, mostQueryPages } = exercise(context, {
        sides,
        boxSide: { pages: 1 },
        overlay: 'memory',
      });
      data.fitted.push({ d, mostUpdatePages, mostQueryPages });
    }
    return data;
  },
  present({ boxes, fitted }) {
    const cubes = distinct(boxes.map(({ d }) => d)).map((d) => where(boxes, { d }));
    const figure = {
      name: 'relative-box-side',
      title: 'Update cost against box side',
      caption:
        'Every k that divides n. The worst update is that of cell (1, …, 1); the means are of random cells.',
      rows: boxes,
      charts: cubes.flatMap((rows) => [
        boxChart(rows, 'Cells changed', { worstCells: 'worst', cells: 'mean' }),
        boxChart(rows, 'Page accesses', { pages: 'overlay on disk', rpPages: 'in memory' }),
      ]),
    };
    return { figures: [figure], claims: boxClaims(cubes, fitted) };
  },
};

function exercise(
  { scale, seed, folder }: Context,
  shape: RelativeShape & { sides: number[] },
): Omit<BoxRow & FittedRow, 'd' | 'n' | 'k' | 'rpPages'> {
  const { sides } = shape;
  const random = new Random(seed * 1000 + 300);
  const file = new BufferPool({ pageSize: PAGE_SIZE }).create(join(folder, 'relative'));
  const cube = RelativeCube.build(file, shape, zeros);
  const count = Math.min(scale.queries, 100);
  const points = [sides.map(() => 1), ...random.list(count, () => randomPoint(random, sides))];
  const cells: number[] = [];
  const pages = points.map((point) =>
    accessesOf(file, () => {
      const { rp, overlay } = cube.update(point, 1);
      cells.push(rp + overlay);
    }),
  );
  const changes = points.map((point) => ({ point, delta: 1 }));
  const queryPages = random.list(count, () => {
    const box = randomBox(random, sides);
    return accessesOf(file, () =>
      checkAnswer('The relative PC', cube.sum(box.lo, box.hi), bruteSum(changes, box)),
    );
  });
  remove(file);
  return {
    worstCells: Math.max(...cells),
    cells: mean(cells.slice(1)),
    pages: mean(pages.slice(1)),
    mostUpdatePages: Math.max(...pages),
    mostQueryPages: Math.max(...queryPages),
  };
}

function bestSide(rows: readonly BoxRow[], measure: Measure): number {
  return leastBy(rows, (row) => row[measure]).k;
}

function boxChart(
  rows: readonly BoxRow[],
  title: string,
  names: Partial<Record<Measure, string>>,
): LineChart {
  const { n, d } = rows[0];
  return {
    title: `${title}, n = ${n}, d = ${d}`,
    x: { label: `box side k, with √n = ${Math.sqrt(n)}`, log: true, ticks: [2, Math.sqrt(n), n / 2] },
    y: { label: 'per update', log: true },
    lines: (Object.keys(names) as Measure[]).map((measure) => ({
      name: `${names[measure]}: least at k = ${bestSide(rows, measure)}`,
      points: rows.map((row) => [row.k, row[measure]]),
    })),
  };
}

function boxClaims(cubes: readonly BoxRow[][], fitted: readonly FittedRow[]): Claim[] {
  const optimum = (
    measure: Measure,
    test: (k: number, root: number) => boolean,
  ): Pick<Claim, 'measured' | 'holds'> => ({
    measured: cubes
      .map((rows) => `k = ${bestSide(rows, measure)} where √n = ${Math.sqrt(rows[0].n)}`)
      .join(', '),
    holds: cubes.every((rows) => test(bestSide(rows, measure), Math.sqrt(rows[0].n))),
  });
  const queries = cubes.map((rows) => ({
    d: rows[0].d,
    most: Math.max(...rows.map((row) => row.mostQueryPages)),
  }));
  return [
    {
      source: '§4.3',
      says: 'The worst update changes the fewest cells at k = √n.',
      criterion: 'The least lies at √n in both cubes.',
      ...optimum('worstCells', (k, root) => k === root),
    },
    {
      source: '§4.3',
      says: 'A query takes constant time, whatever the box side.',
      criterion: 'No query takes over 4^d page accesses at any k.',
      measured: queries.map(({ d, most }) => `at most ${most} for d = ${d}`).join(', '),
      holds: queries.every(({ d, most }) => most <= 4 ** d),
    },
    {
      source: '§4.4',
      says: 'With both arrays on disk, the best box is somewhat larger than √n.',
      criterion: 'The mean page accesses of an update are least above √n in both cubes.',
      ...optimum('pages', (k, root) => k > root),
    },
    {
      source: '§4.4',
      says: 'With the overlay in memory, the best box is larger than √n.',
      criterion:
        "The same, counting only the RP array's pages. The memory that the overlay takes is not counted.",
      ...optimum('rpPages', (k, root) => k > root),
    },
    {
      source: '§4.4',
      says: 'With the overlay in memory and boxes fitted to pages, queries and updates take a constant number of pages.',
      criterion: 'With one page to a box, an update takes 1 page and a query at most 2^d.',
      measured: fitted
        .map((row) => `${row.mostUpdatePages} and ${row.mostQueryPages} for d = ${row.d}`)
        .join(', '),
      holds: fitted.every((row) => row.mostUpdatePages === 1 && row.mostQueryPages <= 2 ** row.d),
    },
  ];
}
