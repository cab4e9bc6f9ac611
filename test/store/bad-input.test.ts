import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Cube } from '../../src/index.js';
import { refusal, tempCube } from '../support/cubes.js';
import { tempPath } from '../support/temp.js';

const X = { name: 'x', type: 'integer' };
const DIMENSIONS = [
  { name: 'day', type: 'date', unit: 'day' },
  { name: 'age', type: 'integer' },
  { name: 'price', type: 'number', step: 5 },
  { name: 'region', type: 'category' },
];
const ROW = { day: '2025-03-01', age: 37, price: 12.5, region: 'north', amount: 19.99 };

function sales() {
  const made = tempCube(DIMENSIONS, [{ name: 'amount', decimals: 2 }]);
  made.cube.add(ROW);
  return made;
}

test.each([
  [null, /the schema, not null/],
  [{ dimensions: [] }, /"dimensions" is empty/],
  [{ dimensions: [X], measure: [] }, /Did you mean "measures"/],
  [{ dimensions: [X], measures: [{ name: 'x' }] }, /"x" is used twice/],
  [{ dimensions: [{ ...X, type: 'intger' }] }, /"intger".*Did you mean "integer"/],
  [{ dimensions: [{ ...X, step: 0.5 }] }, /step of dimension "x".*not 0.5/],
  [{ dimensions: [{ name: 't', type: 'date' }] }, /unit of dimension "t"/],
  [{ dimensions: [{ name: 't', type: 'date', unit: 'day', timeZone: 'Mars' }] }, /"Mars"/],
  [{ dimensions: [X], measures: [{ name: 'v', decimals: 16 }] }, /decimals of measure "v".*not 16/],
  [
    { dimensions: Array.from({ length: 13 }, (_, at) => ({ ...X, name: `x${at}` })) },
    /13 dimensions.*at most 12/,
  ],
])('a wrong schema leaves no folder: %j', (schema, message) => {
  const path = tempPath();
  const refused = refusal(() => Cube.create(path, schema));
  expect(refused).toMatch(/^INVALID_SCHEMA/);
  expect(refused).toMatch(message);
  expect(existsSync(path)).toBe(false);
});

test.each([
  [(cube) => cube.add([1]), /^INVALID_ROW.*not a list/],
  [(cube) => cube.add({ region: 'new', amuont: 1 }), /^INVALID_ROW.*Did you mean "amount"/],
  [(cube) => cube.add({ region: 'new', amount: 0.001 }), /^INVALID_ROW.*"amount": 0.001 has more than 2/],
  [(cube) => cube.add({ amount: '1' }), /^INVALID_ROW.*"amount": "1"/],
  [(cube) => cube.add({ age: 1.5 }), /^INVALID_ROW.*"age": 1.5/],
  [(cube) => cube.add({ age: 2 ** 31 }), /^LIMIT.*"age": 2147483648/],
  [(cube) => cube.add({ day: '2025-02-29' }), /^INVALID_ROW.*"day": "2025-02-29"/],
  [(cube) => cube.add({ day: '2025-02' }), /^INVALID_ROW.*which day/],
  [(cube) => cube.add({ region: 7 }), /^INVALID_ROW.*"region": 7/],
  [(cube) => cube.remove({ ...ROW, region: 'new' }), /^INVALID_ROW.*no row to remove.*"new"/],
  [(cube) => cube.remove({ ...ROW, amount: 1 }), /^INVALID_ROW.*"amount" = 1/],
  [(cube) => cube.grid.add([0, 0, 0], 1), /^INVALID_ROW.*4 coordinates/],
  [(cube) => cube.grid.add([0, 0, 0, 1], 1), /^INVALID_ROW.*"region" has no coordinate 1/],
  [(cube) => cube.grid.add([0, 0, 0, 0]), /^INVALID_ROW.*1 value/],
  [(cube) => cube.transaction(async () => cube.add(ROW)), /^INVALID_ROW.*does not await/],
  [(cube) => cube.sum('amuont'), /^INVALID_FILTER.*Did you mean "amount"/],
  [(cube) => cube.sum('age'), /^INVALID_FILTER.*"age" is not a measure/],
  [(cube) => cube.sum(), /^INVALID_FILTER.*undefined is not a measure/],
  [(cube) => cube.count('north'), /^INVALID_FILTER.*not "north"/],
  [(cube) => cube.count(new Map()), /^INVALID_FILTER.*must be an object/],
  [(cube) => cube.count({ amount: 1 }), /^INVALID_FILTER.*"amount" is not a dimension/],
  [(cube) => cube.count({ age: { gte: 1, to: 2 } }), /^INVALID_FILTER.*unknown bound "to"/],
  [(cube) => cube.count({ age: new Set([1]) }), /^INVALID_FILTER.*"age"/],
  [(cube) => cube.count({ age: '37' }), /^INVALID_FILTER.*"age": "37"/],
  [(cube) => cube.count({ age: { gte: null } }), /^INVALID_FILTER.*"age": null/],
  [(cube) => cube.count({ age: { lt: Number.NaN } }), /^INVALID_FILTER.*"age": NaN/],
  [(cube) => cube.count({ price: { lte: 10 } }), /^INVALID_FILTER.*edges are 10 and 15/],
  [(cube) => cube.count({ day: { gte: '2025-02-30' } }), /^INVALID_FILTER.*"2025-02-30" is not a date/],
  [(cube) => cube.count({ day: '2025-03-01T12:00' }), /^INVALID_FILTER.*2025-03-01 and 2025-03-02/],
  [(cube) => cube.groupBy('region'), /^INVALID_FILTER.*list of dimensions/],
  [(cube) => cube.rolling('amount', { along: 'region', window: 2 }), /^INVALID_FILTER.*category/],
  [(cube) => cube.rolling('amount', { along: 'day', window: 0 }), /^INVALID_FILTER.*window.*not 0/],
  [(cube) => cube.estimate('amount', {}, { level: -1 }), /^INVALID_FILTER.*level.*not -1/],
  [(cube) => cube.grid.sum([0, 0, 0], [1, 1, 1, 1]), /^INVALID_FILTER.*lo must be a list of 4/],
  [(cube) => cube.grid.sum([0, 0, 0, 0]), /^INVALID_FILTER.*hi must be a list of 4/],
  [(cube) => cube.grid.sum([0, 0.5, 0, 0], [1, 1, 1, 1]), /^INVALID_FILTER.*lo\[1\].*0.5/],
  [(cube) => cube.grid.sum([0, 0, 0, 0], [1, 1, 1, '1']), /^INVALID_FILTER.*hi\[3\].*"1"/],
  [(cube) => cube.grid.sum([0, 0, 0, 0], [1, 1, 1n, 1]), /^INVALID_FILTER.*hi\[2\]/],
  [(cube) => cube.grid.sum([0, 0, 0, 0], [1, 1, 1, 1], 1), /^INVALID_FILTER.*measureIndex.*not 1/],
  [(cube) => cube.grid.sum([0, 0, 0, 0], [1, 1, 1, 1], '0'), /^INVALID_FILTER.*measureIndex.*not "0"/],
])('%s is refused by name and changes nothing', async (call, message) => {
  const { cube } = sales();
  const before = cube.groupBy(['day', 'age', 'price', 'region']);
  expect(refusal(() => call(cube))).toMatch(message);
  if (/grid\.sum/.test(String(call))) await cube.compact();
  expect(refusal(() => call(cube))).toMatch(message);
  expect(cube.groupBy(['day', 'age', 'price', 'region'])).toEqual(before);
});

test('a load with one bad row names it and adds none', async () => {
  const { cube } = sales();
  await expect(cube.load([ROW, { age: 'x' }])).rejects.toThrow(/^Row 2: Dimension "age"/);
  expect(cube.count()).toBe(1);
});

test('wrong paths', () => {
  const path = tempPath();
  const schema = { dimensions: [X], measures: [] };
  expect(refusal(() => Cube.open(path))).toMatch(/^NOT_FOUND/);
  expect(refusal(() => Cube.open(7))).toMatch(/^NOT_FOUND.*not 7/);
  expect(refusal(() => Cube.create(`${path}/in/none`, schema))).toMatch(/^NOT_FOUND/);
  mkdirSync(path);
  writeFileSync(`${path}/notes`, '');
  expect(refusal(() => Cube.create(path, schema))).toMatch(/^EXISTS/);
  expect(refusal(() => Cube.open(path))).toMatch(/^NOT_FOUND/);
  expect(readdirSync(path)).toEqual(['notes']);
});

test('a closed cube answers nothing, and a read-only one takes nothing', async () => {
  const { cube, reopen } = sales();
  await cube.compact();
  const reader = reopen({ readOnly: true });
  const box = [Array(4).fill(-1e6), Array(4).fill(1e6)];
  for (const call of [() => cube.count(), () => cube.grid.sum(...box), () => cube.add(ROW)]) {
    expect(refusal(call)).toMatch(/^CLOSED/);
  }
  expect(refusal(() => reader.add(ROW))).toMatch(/^READ_ONLY/);
  expect(reader.grid.sum(...box)).toBe(19.99);
});
