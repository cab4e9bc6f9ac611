import { allocateLattice, planCubetrees, selectSortOrder } from '../../../src/structures.js';
import type { Claim, Experiment } from '../experiment.js';
import { last } from '../rows.js';
import { spell, WAREHOUSE } from './relations.js';

/** What the algorithms give, beside what the paper prints. */
type Comparison = { item: string; paper: string; computed: string };
type LatticeData = Comparison[][];

const TABLES = [
  {
    number: 2,
    title: 'group-by partitions',
    says: 'AllocateLattice gives these partitions for 4 and 5 attributes.',
  },
  {
    number: 3,
    title: 'dispersed group-bys',
    says: 'The reduced trees disperse far fewer group-bys than the dataless one.',
  },
  {
    number: 4,
    title: 'selecting a sort order',
    says: 'SelectSortOrder gives these counters, and the order B → C → A.',
  },
  {
    number: 5,
    title: "the warehouse's trees",
    says: "The two algorithms give these trees for the warehouse's cube.",
  },
];

const CAPTIONS = [
  'The group-bys that AllocateLattice gives each reduced tree.',
  'For N attributes. In the dataless tree, a group-by is dispersed if it lacks the last sort key and a finer one lies between its points.',
  'For the group-bys ABC, AB, AC and A, where A, B and C have 100, 50 and 250 values.',
  'A is customer, B is supplier and C is part.',
];

/** Tables 2 to 5, which need no data. */
export const cubetreeLattice: Experiment<LatticeData> = {
  name: 'cubetree-lattice',
  scratchBytes: () => 0,
  measure: () => [partitions(), dispersed(), sortOrder(), warehouse()],
  present: (tables) => ({
    figures: TABLES.map(({ number, title }, at) => ({
      name: `cubetree-table-${number}`,
      title: `Table ${number}: ${title}`,
      caption: CAPTIONS[at],
      rows: tables[at],
    })),
    claims: TABLES.map(({ number, says }, at): Claim => {
      const equal = tables[at].filter(({ paper, computed }) => paper === computed).length;
      return {
        source: `Table ${number}`,
        says,
        criterion: 'Every computed row equals the printed one.',
        measured: `${equal} of ${tables[at].length} rows do`,
        holds: equal === tables[at].length,
      };
    }),
  }),
};

function partitions(): Comparison[] {
  const printed = [
    ['BCD CD D', 'ACD AD AC A', 'ABD BD AB B', 'ABC BC C'],
    [
      'BCDE CDE DE CE E C',
      'ACDE ADE ACE AE AD AC A',
      'ABDE BDE ABE ABD AB B',
      'ABCE BCE ABC BE BC',
      'ABCD BCD ACD CD BD D',
    ],
  ];
  return printed.flatMap((trees) =>
    allocateLattice(trees.length).trees.map((groupBys, at) => ({
      item: `${trees.length} attributes, tree ${at + 1}`,
      paper: trees[at],
      computed: groupBys.map(spell).join(' '),
    })),
  );
}

function dispersed(): Comparison[] {
  const printed = [
    [2, 0],
    [6, 0],
    [14, 1],
    [30, 1],
    [62, 3],
    [126, 3],
  ];
  const both = ([dataless, reduced]: number[]): string => `dataless ${dataless}, reduced ${reduced}`;
  return printed.map((counts, at) => {
    const attributes = at + 3;
    const [{ order, groupBys }] = planCubetrees(Array(attributes).fill(10), 'dataless');
    // With the finest cells gone, nothing lies between the points of a group-by of N − 1 attributes.
    const lacking = groupBys.filter(
      (axes) => axes.length > 0 && axes.length < attributes - 1 && !axes.includes(last(order)),
    );
    const computed = both([lacking.length, allocateLattice(attributes).falseAllocations.length]);
    return { item: `N = ${attributes}`, paper: both(counts), computed };
  });
}

function sortOrder(): Comparison[] {
  const { order, counters } = selectSortOrder([[0, 1, 2], [0, 1], [0, 2], [0]], [100, 50, 250]);
  return [
    ...['1280100', '1255000', '1275000'].map((paper, axis) => ({
      item: `counter of ${spell([axis])}`,
      paper,
      computed: String(counters[axis]),
    })),
    { item: 'sort order', paper: 'BCA', computed: spell(order) },
  ];
}

function warehouse(): Comparison[] {
  const printed = {
    dataless: ['BC AC AB C B A, sorted BAC'],
    reduced: ['BC C, sorted BC', 'AC A, sorted CA', 'AB B, sorted AB'],
  };
  return (['dataless', 'reduced'] as const).flatMap((organization) =>
    planCubetrees(WAREHOUSE.sides, organization).map(({ order, groupBys }, at) => ({
      item: `${organization}, tree ${at + 1}`,
      paper: printed[organization][at],
      computed: `${groupBys.map(spell).join(' ').trim()}, sorted ${spell(order)}`,
    })),
  );
}
