// Compiled against the installed package, and never run. Each directive below fails if its line compiles.
import { type CreateOptions, Cube, CubeError, type CubeErrorCode } from 'deltacube';
import { exportCube, importFiles } from 'deltacube/import';
import { BufferPool } from 'deltacube/structures';

const cube = Cube.create('sales.cube', {
  dimensions: [
    { name: 'day', type: 'date', unit: 'day' },
    { name: 'hour', type: 'date', unit: 'hour-of-day' },
    { name: 'region', type: 'category' },
  ],
  measures: [{ name: 'amount', decimals: 2 }],
});

cube.add({ day: new Date(), hour: '2025-03-01T13:00', region: null, amount: 1 });
export const sum: number = cube.sum('amount', { day: { gte: '2025' }, hour: 7, region: ['north', null] });
export const key: { region: string | null; hour: number | null } = cube.groupBy(['region', 'hour'])[0].key;
export const day: string = cube.rolling('amount', { along: 'day', window: 7 })[0].key;
export const code: CubeErrorCode = new CubeError('IO', '').code;
export const rows: number = (await importFiles(cube, 'sales.csv', { dimensions: ['region'] })).rows;
export const flags: readonly string[] = (await exportCube(cube, 'cells.csv')).flags;
export const pageSize: number = new BufferPool({ pageSize: 600 }).pageSize;
const schema = { dimensions: [{ name: 'region', type: 'category' }], measures: [] } as const;
const options: CreateOptions = { sync: false };
Cube.create('a.cube', schema, options).count({ region: 'north' });
Cube.create('a.cube', schema, { views: [['region']] })
  .info()
  .views[0].points.toFixed();
Cube.open('sales.cube').add({ anything: 1 });

// @ts-expect-error A misspelt field of a row.
cube.add({ regoin: 'north' });
// @ts-expect-error A misspelt field in a bulk load.
await cube.load([{ region: 'north', amonut: 1 }]);
// @ts-expect-error A measure is a number.
cube.add({ amount: '1' });
// @ts-expect-error A misspelt dimension in a filter.
cube.count({ dya: '2025' });
// @ts-expect-error A misspelt bound.
cube.count({ day: { from: '2025' } });
// @ts-expect-error A measure cannot be filtered on.
cube.count({ amount: 1 });
// @ts-expect-error A label is text.
cube.count({ region: 7 });
// @ts-expect-error A misspelt measure.
cube.sum('amonut');
// @ts-expect-error A misspelt dimension to group by.
cube.groupBy(['regoin']);
// @ts-expect-error A key has only the dimensions that were grouped by.
cube.groupBy(['region'])[0].key.day;
// @ts-expect-error An unknown date unit.
Cube.create('a.cube', { dimensions: [{ name: 'day', type: 'date', unit: 'days' }], measures: [] });
// @ts-expect-error A misspelt dimension in a view.
Cube.create('a.cube', schema, { views: [['regoin']] });
// @ts-expect-error A misspelt import option.
await importFiles(cube, 'sales.csv', { dims: [] });
