import type { BlockSource, CellBlock } from '../cells/blocks.js';
import { product } from '../cells/box.js';
import { packTree } from '../kdtree/pack.js';
import type { PageFile } from '../pager/page-file.js';
import type { Scratch } from '../pager/scratch.js';
import { PrefixCube } from '../pc/prefix-cube.js';
import type { Progress } from '../util/progress.js';
import type { Candidate, PartFacts } from './candidates.js';
import { DenseView } from './dense-view.js';
import type { Mapping } from './mappings.js';
import type { Places } from './places.js';
import { chooseViews, declaredView } from './selection.js';
import { TreeView } from './tree-view.js';
import type { View, ViewRecord } from './view.js';

/** The views that nobody asked for may take this share of the finest tree's bytes. */
const BUDGET_SHARE = 0.8;
/** A part of fewer cells than this is read whole in a few microseconds. */
const FEWEST_CELLS = 4096;

export interface BuildContext {
  readonly file: PageFile;
  readonly scratch: Scratch;
  /** Throws to stop the build. */
  readonly onProgress: (progress: Progress) => void;
}

export function openView(
  file: PageFile,
  record: ViewRecord,
  places: Places,
  columns: number,
  signed: boolean,
): View {
  return record.kind === 'tree'
    ? new TreeView(file, record, places, columns)
    : new DenseView(file, record, places, columns, signed);
}

/**
 * Appends a part's coarser views: those of the `declared` bit sets of dimensions, and beside a finest tree the
 * most useful others. The largest come first, and each is made from the smallest that has its dimensions.
 */
export function writeViews(
  { file, scratch, onProgress }: BuildContext,
  facts: PartFacts,
  declared: readonly number[],
): ViewRecord[] {
  const { places, finest, columns } = facts;
  const kept = [...new Set(declared.map((set) => places.served(places.axesFor(set))))]
    .filter((set) => set !== places.served(finest.axes))
    .map((set) => declaredView(set, facts));
  let room =
    finest.kind === 'tree' && finest.points >= FEWEST_CELLS ? BUDGET_SHARE * finest.pages * file.pageSize : 0;
  const chosen = room > 0 ? chooseViews(facts, kept, room) : [];
  const waiting = [...kept, ...chosen].sort((a, b) => b.points - a.points || b.axes.length - a.axes.length);
  const records: ViewRecord[] = [];
  const parents = [openView(file, finest, places, columns, true)];
  for (const [done, view] of waiting.entries()) {
    if (!kept.includes(view) && !chosen.includes(view)) continue;
    const tick = (): void => onProgress({ phase: 'views', done, total: waiting.length });
    const [parent] = parents
      .filter(({ dimensions }) => view.axes.every((axis) => (dimensions >> axis) & 1))
      .sort((a, b) => readingCost(a) - readingCost(b));
    const cells: BlockSource = (visit) =>
      parent.blocks(
        view.axes,
        scratch,
      )((block) => {
        for (let at = 0; at < view.axes.length; at++) places.own(view.axes[at]).toPlaces(block, at);
        visit(block);
        tick();
      });
    const record: ViewRecord =
      view.kind === 'prefix'
        ? writeArray(file, view, facts, cells)
        : {
            kind: 'tree',
            axes: view.axes,
            ...packTree(file, { dimensions: view.axes.length, columns }, cells, {
              expected: view.points,
              scratch,
              tick,
            }),
          };
    // Cells that take rows back can cancel in a coarser view, and a tree of nothing has no root.
    if (record.pages > 0) {
      records.push(record);
      parents.push(openView(file, record, places, columns, true));
    }
    if (kept.includes(view)) continue;
    // Its true size is known now. If it took more than its estimate, the least useful of the rest make way.
    chosen.splice(chosen.indexOf(view), 1);
    room -= record.pages * file.pageSize;
    while (chosen.length > 0 && chosen.reduce((bytes, next) => bytes + next.bytes, 0) > room) chosen.pop();
  }
  return records;
}

/** An array is read through its empty cells too. */
function readingCost(view: View): number {
  return view instanceof DenseView ? product(view.cube.sides) + view.points : view.points;
}

function writeArray(
  file: PageFile,
  { axes }: Candidate,
  { places, columns, narrow }: PartFacts,
  cells: BlockSource,
): ViewRecord {
  const own = axes.map((axis) => places.own(axis));
  const sides = own.map(({ side }) => side);
  const sums = new Float64Array(product(sides) * columns);
  let slots = new Int32Array(0);
  cells((block) => {
    if (slots.length < block.size) slots = new Int32Array(block.size);
    addToArray(block, own, slots.fill(0), sums);
  });
  let points = 0;
  for (let at = 0; at < sums.length; at += columns) {
    let column = columns - 1;
    while (column >= 0 && sums[at + column] === 0) column--;
    if (column >= 0) points++;
  }
  const firstPage = file.pages;
  PrefixCube.build(file, { sides, columns, firstPage, narrow }, sums);
  return { kind: 'prefix', axes, points, firstPage, pages: file.pages - firstPage, narrow };
}

function addToArray(
  { points, values, size, dimensions, columns }: CellBlock,
  own: readonly Mapping[],
  slots: Int32Array,
  sums: Float64Array,
): void {
  for (let axis = 0; axis < dimensions; axis++) {
    const origin = own[axis].origin | 0;
    const side = own[axis].side | 0;
    for (let cell = 0; cell < size; cell++)
      slots[cell] = Math.imul(slots[cell], side) + points[cell * dimensions + axis] - origin;
  }
  for (let column = 0; column < columns; column++) {
    for (let cell = 0; cell < size; cell++)
      sums[slots[cell] * columns + column] += values[cell * columns + column];
  }
}
