/** How large the experiments are. */
export interface Scale {
  readonly name: string;
  /** The Dynamic Update Cube's side, by the number of dimensions. */
  readonly sides: Readonly<Record<number, number>>;
  /** The sizes at which a Δ-tree is measured, ascending. */
  readonly updates: readonly number[];
  /** Queries in each mean of the Dynamic Update Cube's figures. */
  readonly queries: number;
  /** The largest cube, and the largest Δ-tree, on which an update's cost is measured. */
  readonly mostCells: number;
  readonly mostChanges: number;
  /** The cubes on which box sides are compared. Each side is a square number. */
  readonly boxCubes: readonly { readonly d: number; readonly n: number }[];
  /** What the Cubetree paper's relations are divided by. */
  readonly shrink: number;
  /** The same for the relation of its Table 1, which is small. */
  readonly smallShrink: number;
}

const PAPER: Scale = {
  name: 'paper',
  sides: { 2: 1024, 3: 512, 4: 128, 5: 64 },
  updates: [10_000, 20_000, 30_000, 40_000, 50_000],
  queries: 500,
  mostCells: 1e8,
  mostChanges: 1e6,
  boxCubes: [
    { d: 2, n: 576 },
    { d: 3, n: 144 },
  ],
  shrink: 1,
  smallShrink: 1,
};

export const SCALES: Readonly<Record<string, Scale>> = {
  quick: {
    name: 'quick',
    sides: { 2: 256, 3: 64, 4: 24, 5: 12 },
    updates: [500, 1500, 2500],
    queries: 30,
    mostCells: 1e5,
    mostChanges: 1e3,
    boxCubes: [
      { d: 2, n: 64 },
      { d: 3, n: 16 },
    ],
    shrink: 400,
    smallShrink: 400,
  },
  default: { ...PAPER, name: 'default', mostChanges: 1e5, shrink: 4 },
  paper: PAPER,
};
