import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BufferPool, PrefixCube, RelativeCube } from '../../../src/structures.js';
import { formatNumber } from '../../support/chart-spec.js';
import { accessesOf, cubeSides, remove, zeros } from '../cost.js';
import type { Claim, Context, Experiment } from '../experiment.js';
import { linesOf, one } from '../rows.js';
import { PAGE_SIZE } from '../update-cube/setting.js';
import { denseBytes } from '../update-cube/workload.js';

const DIMENSIONS = [2, 3, 4, 5];
const BOX_SIDES = [2, 5, 10, 15, 20, 30, 40, 50, 75, 100];

type ExampleRow = { quantity: string; paper: number; measured: number };
type OverlayRow = {
  d: number;
  k: number;
  rpCells: number;
  overlayCells: number;
  overlayPercent: number;
  formulaPercent: number;
  filePages: number;
  /** The values that a prefix sum reads, for a cell that touches no anchor. */
  valuesRead: number;
};
type StorageData = { example: ExampleRow[]; overlays: OverlayRow[] };

/** The worked example, and Figure 16: the size of the overlay. */
export const relativeStorage: Experiment<StorageData> = {
  name: 'relative-storage',
  scratchBytes: ({ mostCells }) => denseBytes(mostCells),
  measure: (context) => ({ example: workExample(context), overlays: buildOverlays(context) }),
  present: ({ example, overlays }) => ({
    figures: [
      {
        name: 'relative-example',
        title: 'The update example (Figures 13 and 15)',
        caption: "The paper's 9 × 9 cube with boxes of side 3, in which cell (1, 1) is changed.",
        rows: example,
      },
      {
        name: 'relative-figure-16',
        title: "Figure 16: the overlay's size against the RP array's",
        caption:
          'Each point is a cube of two boxes, built on disk. A line ends where that cube no longer fits the scale.',
        rows: overlays,
        charts: [
          {
            title: 'Overlay storage',
            x: { label: 'box side k' },
            y: { label: 'overlay cells, % of the RP cells' },
            lines: linesOf(
              overlays,
              ({ d }) => `d = ${d}`,
              ({ k, overlayPercent }) => [k, overlayPercent],
            ),
          },
        ],
      },
    ],
    claims: storageClaims(example, overlays),
  }),
};

function workExample({ folder }: Context): ExampleRow[] {
  const text = readFileSync(new URL('../../../data/examples/relative-figure-1.csv', import.meta.url), 'utf8');
  const cells = text
    .trim()
    .split(/[\s,]+/)
    .map(Number);
  const pool = new BufferPool({ pageSize: PAGE_SIZE });
  const relative = RelativeCube.build(
    pool.create(join(folder, 'relative')),
    { sides: [9, 9], boxSide: 3 },
    cells,
  );
  const prefix = PrefixCube.build(pool.create(join(folder, 'pc')), { sides: [9, 9] }, cells);
  const regionSum = relative.sum([0, 0], [7, 5]);
  const { rp, overlay } = relative.update([1, 1], 1);
  const rows = [
    { quantity: 'sum from (0, 0) to (7, 5)', paper: 168, measured: regionSum },
    { quantity: 'overlay cells changed', paper: 12, measured: overlay },
    { quantity: 'RP cells changed', paper: 4, measured: rp },
    { quantity: 'PC cells changed', paper: 64, measured: prefix.update([1, 1], 1) },
  ];
  remove(relative.file);
  remove(prefix.file);
  return rows;
}

function buildOverlays({ scale, folder, progress }: Context): OverlayRow[] {
  const pool = new BufferPool({ pageSize: PAGE_SIZE });
  return DIMENSIONS.flatMap((d) => {
    progress(`overlays for d = ${d}`);
    // A build holds a box in memory twice over, so these cubes stay well below the scale's largest.
    return BOX_SIDES.filter((k) => k ** d <= scale.mostCells / 10).map((k) => {
      const sides = cubeSides(d, k).with(0, 2 * k);
      const cube = RelativeCube.build(pool.create(join(folder, 'overlay')), { sides, boxSide: k }, zeros);
      const { file, overlayCells } = cube;
      const valuesRead = accessesOf(file, () =>
        cube.sum(
          cubeSides(d, 0),
          sides.map((side) => side - 1),
        ),
      );
      remove(file);
      return {
        d,
        k,
        rpCells: 2 * k ** d,
        overlayCells,
        overlayPercent: (100 * overlayCells) / (2 * k ** d),
        formulaPercent: (100 * (k ** d - (k - 1) ** d)) / k ** d,
        filePages: file.pages,
        valuesRead,
      };
    });
  });
}

function storageClaims(example: readonly ExampleRow[], overlays: readonly OverlayRow[]): Claim[] {
  const matching = overlays.filter((row) => Math.abs(row.overlayPercent - row.formulaPercent) < 1e-9);
  const { overlayPercent } = one(overlays, { d: 2, k: 100 });
  const reads = DIMENSIONS.map((d) => one(overlays, { d }));
  return [
    {
      source: '§3.3, §4.2',
      says: "The example's region sum is 168, and its update changes 12 overlay and 4 RP cells against the PC's 64.",
      criterion: 'All four values are equal.',
      measured: example.map(({ measured }) => measured).join(', '),
      holds: example.every(({ paper, measured }) => paper === measured),
    },
    {
      source: '§4.1',
      says: 'A region sum takes one anchor, d borders and one RP value.',
      criterion: 'The formula that gives right sums reads at most d + 2 values.',
      measured: reads.map(({ d, valuesRead }) => `${valuesRead} for d = ${d}`).join(', '),
      holds: reads.every(({ d, valuesRead }) => valuesRead <= d + 2),
    },
    {
      source: 'Figure 16',
      says: 'An overlay box takes k^d − (k − 1)^d cells.',
      criterion: 'Every overlay that was built has that size.',
      measured: `${matching.length} of ${overlays.length} do`,
      holds: matching.length === overlays.length,
    },
    {
      source: '§4.4',
      says: 'With boxes of 100 × 100, the overlay takes under 2% of the space of the RP array.',
      criterion: 'The share is under 2%.',
      measured: `${formatNumber(overlayPercent)}%`,
      holds: overlayPercent < 2,
    },
  ];
}
