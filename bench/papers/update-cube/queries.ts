import { BufferPool, type DeltaTree, type PrefixCube } from '../../../src/structures.js';
import { peakResidentMiB } from '../../support/child.js';
import { type Box, bruteSum, type Cost, costOf, remove } from '../cost.js';
import { type Context, checkAnswer, type Experiment } from '../experiment.js';
import { last, mean, standardError } from '../rows.js';
import { queryClaims } from './query-claims.js';
import { queryFigures } from './query-figures.js';
import type { ExactRow, HybridRow, QueryData } from './query-rows.js';
import {
  baseSum,
  buildPrefixCube,
  changesOf,
  DIMENSIONS,
  DISTRIBUTIONS,
  type Distribution,
  denseBytes,
  emptyTree,
  PAGE_SIZE,
  QUERY_SIZES,
  queriesOf,
  updateAll,
} from './workload.js';

const LEVELS = [0, 0.4, 0.7, 1, 1.4, 1.7, 2];
/** Smaller than any of the paper's trees, so that physical reads say something. */
const POOL_PAGES = 256;
/** How many answers of each batch are checked against a scan of the updates. */
const CHECKED = 5;

/** Figures 10, 11 and 13 to 16: queries on a real PC and a Δ-tree together. */
export const updateCubeQueries: Experiment<QueryData> = {
  name: 'update-cube-queries',
  // The build keeps one hyperplane in a scratch file.
  scratchBytes: ({ sides }) =>
    Math.max(...DIMENSIONS.map((d) => denseBytes(sides[d] ** d + 2 * sides[d] ** (d - 1)))),
  measure(context) {
    const data: QueryData = { builds: [], exact: [], hybrid: [] };
    for (const d of DIMENSIONS) {
      const pool = new BufferPool({ pageSize: PAGE_SIZE, cacheBytes: POOL_PAGES * PAGE_SIZE });
      const started = performance.now();
      const cube = buildPrefixCube(context, pool, d);
      // Otherwise the queries would be timed while the system writes the cube out.
      cube.file.sync();
      data.builds.push({
        d,
        side: context.scale.sides[d],
        bytes: cube.file.pages * PAGE_SIZE,
        buildMs: Math.round(performance.now() - started),
        peakResidentMiB: peakResidentMiB(),
      });
      for (const distribution of DISTRIBUTIONS) {
        const tree = emptyTree(context, pool, d);
        growAndQuery(context, cube, tree, distribution, data);
        remove(tree.file);
      }
      remove(cube.file);
    }
    return data;
  },
  present: (data, scale) => ({ figures: queryFigures(data, scale), claims: queryClaims(data, scale) }),
};

function growAndQuery(
  context: Context,
  cube: PrefixCube,
  tree: DeltaTree,
  distribution: Distribution,
  data: QueryData,
): void {
  const d = cube.sides.length;
  const sizes = context.scale.updates;
  const changes = changesOf(context, d, distribution);
  context.progress(`d = ${d}: queries on ${distribution} updates`);
  for (const [step, updates] of sizes.entries()) {
    updateAll(tree, changes.slice(sizes[step - 1] ?? 0, updates));
    for (const query of QUERY_SIZES) {
      const boxes = queriesOf(context, d, query);
      const key = { distribution, d, updates, query };
      const { sums, ...cost } = exactCost(cube, tree, boxes);
      for (const [at, box] of boxes.slice(0, CHECKED).entries()) {
        checkAnswer('The PC', cube.sum(box.lo, box.hi), baseSum(box));
        checkAnswer('The Δ-tree', sums[at], bruteSum(changes.slice(0, updates), box));
      }
      data.exact.push({ ...key, ...cost } satisfies ExactRow);
      const inFigures13And14 =
        distribution === 'uniform' && d === 4 && (step === 0 || updates === last(sizes));
      const inFigures15And16 = query === 'large' && updates === last(sizes);
      if (!inFigures13And14 && !inFigures15And16) continue;
      for (const level of LEVELS)
        data.hybrid.push({ ...key, level, ...hybridCost(cube, tree, boxes, sums, level) });
    }
  }
}

/** The cost of the PC's part and the tree's together, and the tree's part of each answer. */
function answerAll(
  cube: PrefixCube,
  tree: DeltaTree,
  boxes: readonly Box[],
  treePart: (box: Box) => number,
): Cost & { treePages: number; sums: number[] } {
  const sums: number[] = [];
  const before = tree.file.io.accesses;
  const cost = costOf([cube.file, tree.file], boxes, (box) => {
    cube.sum(box.lo, box.hi);
    sums.push(treePart(box));
  });
  return { treePages: (tree.file.io.accesses - before) / boxes.length, ...cost, sums };
}

function exactCost(cube: PrefixCube, tree: DeltaTree, boxes: readonly Box[]): ReturnType<typeof answerAll> {
  return answerAll(cube, tree, boxes, ({ lo, hi }) => tree.sum(lo, hi));
}

function hybridCost(
  cube: PrefixCube,
  tree: DeltaTree,
  boxes: readonly Box[],
  exact: readonly number[],
  level: number,
): Omit<HybridRow, 'distribution' | 'd' | 'updates' | 'query' | 'level'> {
  const { sums, ...cost } = answerAll(
    cube,
    tree,
    boxes,
    ({ lo, hi }) => tree.estimate(lo, hi, { level }).value,
  );
  const plain = boxes.map(({ lo, hi }) => tree.estimate(lo, hi, { level, resize: false }));
  // A query that holds no update has no percentage error.
  const errors = (values: readonly number[]): number[] =>
    values.flatMap((value, at) => (exact[at] === 0 ? [] : [(100 * Math.abs(value - exact[at])) / exact[at]]));
  const resized = errors(sums);
  return {
    ...cost,
    errorPercent: mean(resized),
    standardError: standardError(resized),
    plainErrorPercent: mean(errors(plain.map(({ value }) => value))),
    queriesInMean: resized.length,
    outsideBounds: plain.filter(({ low, high }, at) => exact[at] < low || exact[at] > high).length,
  };
}
