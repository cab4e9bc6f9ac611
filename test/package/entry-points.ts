// Uses all three entry points together. Compiled under each kind of module resolution, and never run.
import { Cube } from 'deltacube';
import { type ExportResult, exportCube } from 'deltacube/import';
import { BufferPool } from 'deltacube/structures';

const cube = Cube.create('sales.cube', {
  dimensions: [{ name: 'shop', type: 'category' }],
  measures: [{ name: 'amount' }],
});

export const total: number = cube.sum('amount');
export const exported: Promise<ExportResult> = exportCube(cube, 'sales.csv');
export const pageSize: number = new BufferPool().pageSize;

// @ts-expect-error The cube has no such measure.
cube.sum('amuont');
// @ts-expect-error A target is a path or a stream.
exportCube(cube, 1);
// @ts-expect-error A page's size is a number.
new BufferPool({ pageSize: '600' });
