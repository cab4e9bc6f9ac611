import type { CellCursor, CellShape, CellVisitor } from './cells.js';

/** Some cells side by side. Cell `i` has its point at `i * dimensions` and its values at `i * columns`. */
export interface CellBlock extends CellShape {
  size: number;
  readonly points: Int32Array;
  readonly values: Float64Array;
}

/** Takes a block. It may overwrite the cells, and must not keep them. */
export type BlockVisitor = (block: CellBlock) => void;

/**
 * Hands out the same cells each time that it is called. Builds work on blocks rather than cursors, since
 * a loop over one column of many cells is several times faster than a call for each cell.
 */
export type BlockSource = (visit: BlockVisitor) => void;

/** Few enough to stay in the processor's cache. */
export const BLOCK_CELLS = 2048;

export function newBlock({ dimensions, columns }: CellShape, capacity = BLOCK_CELLS): CellBlock {
  const points = new Int32Array(capacity * dimensions);
  return { dimensions, columns, size: 0, points, values: new Float64Array(capacity * columns) };
}

/** Makes a source of a function that visits cells one by one. */
export function blocksOf(shape: CellShape, forEach: (visit: CellVisitor) => void): BlockSource {
  const { dimensions, columns } = shape;
  return (visit) => {
    const block = newBlock(shape);
    forEach((point, values) => {
      const cell = block.size++;
      for (let axis = 0; axis < dimensions; axis++) block.points[cell * dimensions + axis] = point[axis];
      for (let column = 0; column < columns; column++) block.values[cell * columns + column] = values[column];
      if (block.size < BLOCK_CELLS) return;
      visit(block);
      block.size = 0;
    });
    if (block.size > 0) visit(block);
  };
}

export function blocksOfCursor(shape: CellShape, open: () => CellCursor): BlockSource {
  return blocksOf(shape, (visit) => {
    for (const cursor = open(); cursor.next(); ) visit(cursor.point, cursor.values);
  });
}

export function forEachCell(block: CellBlock, visit: CellVisitor): void {
  const { dimensions, columns, size } = block;
  const point = new Int32Array(dimensions);
  const values = new Float64Array(columns);
  for (let cell = 0; cell < size; cell++) {
    for (let axis = 0; axis < dimensions; axis++) point[axis] = block.points[cell * dimensions + axis];
    for (let column = 0; column < columns; column++) values[column] = block.values[cell * columns + column];
    visit(point, values);
  }
}

/** The same cells on the given axes, which may repeat, and with so many columns. Those that they lack are zero. */
export function project(source: BlockSource, axes: readonly number[], columns: number): BlockSource {
  return (visit) => {
    const into = newBlock({ dimensions: axes.length, columns });
    source((block) => {
      for (let first = 0; first < block.size; first += BLOCK_CELLS) {
        into.size = Math.min(BLOCK_CELLS, block.size - first);
        for (let at = 0; at < axes.length; at++) copyAxis(block, first, axes[at], into, at);
        for (let column = 0; column < columns; column++) copyColumn(block, first, column, into);
        visit(into);
      }
    });
  };
}

function copyAxis(from: CellBlock, first: number, axis: number, to: CellBlock, toAxis: number): void {
  const { points, dimensions } = from;
  const { points: copy, dimensions: stride, size } = to;
  for (let cell = 0; cell < size; cell++)
    copy[cell * stride + toAxis] = points[(first + cell) * dimensions + axis];
}

function copyColumn(from: CellBlock, first: number, column: number, to: CellBlock): void {
  const { values, columns } = from;
  const { values: copy, columns: stride, size } = to;
  for (let cell = 0; cell < size; cell++)
    copy[cell * stride + column] = column < columns ? values[(first + cell) * columns + column] : 0;
}
