import { expect, test } from 'vitest';
import { allocateLattice, bestIncrement, planCubetrees, selectSortOrder } from '../../src/structures.js';

const spell = (axes) => axes.map((axis) => 'ABCDE'[axis]).join('');
const sets = (dimensions) => allocateLattice(dimensions).trees.map((tree) => tree.map(spell).join());

test('Table 2', () => {
  expect(sets(4)).toEqual(['BCD,CD,D', 'ACD,AD,AC,A', 'ABD,BD,AB,B', 'ABC,BC,C']);
  expect(sets(5)).toEqual([
    'BCDE,CDE,DE,CE,E,C',
    'ACDE,ADE,ACE,AE,AD,AC,A',
    'ABDE,BDE,ABE,ABD,AB,B',
    'ABCE,BCE,ABC,BE,BC',
    'ABCD,BCD,ACD,CD,BD,D',
  ]);
});

test('Table 3', () => {
  expect([3, 4, 5, 6, 7, 8].map((d) => allocateLattice(d).falseAllocations.length)).toEqual([
    0, 0, 1, 1, 3, 3,
  ]);
});

test('Table 4', () => {
  expect(selectSortOrder([[0, 1, 2], [0, 1], [0, 2], [0]], [100, 50, 250])).toEqual({
    order: [1, 2, 0],
    counters: [1_280_100, 1_255_000, 1_275_000],
  });
});

test('Table 5, with A for customer, B for supplier and C for part', () => {
  const sides = [100_000, 10_000, 200_000];
  expect(spell(planCubetrees(sides, 'dataless')[0].order)).toBe('BAC');
  const reduced = planCubetrees(sides, 'reduced').map(
    ({ order, groupBys }) => `${groupBys.map(spell)} by ${spell(order)}`,
  );
  expect(reduced).toEqual(['BC,C by BC', 'AC,A by CA', 'AB,B by AB']);
});

test('bestIncrement finds the peak of the absorption rate', () => {
  const sortMs = (rows) => 1e-4 * rows * Math.log(rows);
  const rate = (rows) => (1000 * rows) / (500 + sortMs(rows));
  const best = bestIncrement([1e4, 1e5, 1e6].map((rows) => ({ rows, sortMs: sortMs(rows), mergeMs: 500 })));
  expect(best.rowsPerSecond).toBeCloseTo(rate(best.rows), 3);
  expect(rate(best.rows)).toBeGreaterThan(Math.max(rate(best.rows * 0.9), rate(best.rows * 1.1)));
});
