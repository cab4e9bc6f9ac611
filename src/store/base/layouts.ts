import { MAX_COORDINATE, product } from '../../cells/box.js';
import { checkPlan } from '../../cubetree/cubetrees.js';
import type { CubetreesState } from '../../cubetree/merge-pack.js';
import type { PageFile } from '../../pager/page-file.js';
import { cellsPerPage } from '../../pc/paged-array.js';
import { PrefixCube } from '../../pc/prefix-cube.js';
import { BoxGrid, defaultBox } from '../../rpc/box-grid.js';
import { RelativeCube } from '../../rpc/relative-cube.js';
import { MAX_HEIGHT } from '../../rtree/box-walk.js';
import { CubeError, showBytes } from '../../util/errors.js';
import { areCounts, ensure, isCoordinate, isListOf } from '../files/encoding.js';
import type { Layout } from '../options.js';
import type { Base, BuildInput } from './base.js';
import { buildCubetrees, CubetreeBase } from './cubetree-base.js';
import { DenseBase, denseSource } from './dense-base.js';
import { type Statistics, sidesOf } from './statistics.js';

/** A base's layout, and what that layout needs to open it. Nothing outside this file branches on it. */
export type Structure =
  | { readonly layout: 'prefix' }
  | { readonly layout: 'relative'; readonly boxSide: readonly number[] }
  | { readonly layout: 'cubetree'; readonly state: CubetreesState };

const MIB = 2 ** 20;
const MAX_DENSE_BYTES = 64 * 1024 * MIB;
/** A relative cube is built one layer of boxes at a time. Boxes get thinner to keep a layer this small. */
const BAND_BYTES = 64 * MIB;

/** A dense array may be this large: always 1 MiB, generously up to the default pool, then near a sparse one. */
function affordableBytes(cells: number): number {
  return Math.max(MIB, Math.min(64 * MIB, 4096 * cells), Math.min(4096 * MIB, 128 * cells));
}

export function chooseLayout(
  wanted: Layout | 'auto',
  survey: Statistics,
  pageSize: number,
  freeBytes: number,
): Layout {
  if (wanted === 'cubetree') return wanted;
  const sides = sidesOf(survey.extents);
  const possible = sides.every((side) => side <= MAX_COORDINATE);
  const boxSide = possible && wanted === 'relative' ? relativeBox(survey) : undefined;
  const bytes = densePages(survey, pageSize, boxSide) * pageSize;
  if (wanted === 'auto') return bytes <= affordableBytes(survey.cells) ? 'prefix' : 'cubetree';
  // Where a dense array is affordable anyway, a lack of room is a full disk, and the write will say so.
  const room = Math.min(MAX_DENSE_BYTES, Math.max(freeBytes, affordableBytes(survey.cells)));
  if (possible && bytes <= room) return wanted;
  throw new CubeError(
    'LIMIT',
    `The ${wanted} layout would take ${showBytes(bytes)} for ${sides.join(' × ')} cells, and there is room for ` +
      `${showBytes(room)}. Use the auto or cubetree layout, wider bins, or fewer dimensions.`,
  );
}

export function buildStructure(layout: Layout, input: BuildInput): Structure {
  if (layout === 'cubetree') return { layout, state: buildCubetrees(input) };
  const shape = { sides: sidesOf(input.survey.extents), columns: input.survey.columns };
  if (layout === 'prefix') {
    PrefixCube.build(input.file, shape, denseSource(input));
    return { layout };
  }
  const boxSide = relativeBox(input.survey);
  RelativeCube.build(input.file, { ...shape, boxSide }, denseSource(input));
  return { layout, boxSide };
}

export function openStructure(file: PageFile, structure: Structure, survey: Statistics): Base {
  if (structure.layout === 'cubetree') return new CubetreeBase(file, structure.state);
  const shape = { sides: sidesOf(survey.extents), columns: survey.columns };
  const cube =
    structure.layout === 'prefix'
      ? new PrefixCube(file, shape)
      : new RelativeCube(file, { ...shape, boxSide: structure.boxSide });
  return new DenseBase(cube, survey);
}

/** Checks a stored structure against the number of pages that it takes. */
export function checkStructure(
  structure: Structure,
  survey: Statistics,
  pages: number,
  pageSize: number,
): void {
  const dimensions = survey.extents.length;
  if (structure.layout !== 'cubetree') {
    const boxSide = structure.layout === 'prefix' ? undefined : structure.boxSide;
    ensure(
      structure.layout === 'prefix' || (structure.layout === 'relative' && Array.isArray(boxSide)),
      'layout',
    );
    ensure(densePages(survey, pageSize, boxSide) === pages, 'sides');
    return;
  }
  const { state } = structure;
  ensure(state.dimensions === dimensions && state.columns === survey.columns, 'shape');
  ensure(
    isListOf(state.lo, dimensions, isCoordinate) && isListOf(state.hi, dimensions, isCoordinate),
    'bounds',
  );
  checkPlan(state.trees, dimensions);
  ensure(
    isListOf(state.trees[0].order, dimensions, (axis) => state.trees[0].order[axis] === axis),
    'first tree',
  );
  for (const { firstPage, root, height, size, sizes, groupBys } of state.trees) {
    ensure(
      areCounts(firstPage, root, height, size) && firstPage <= root && root < pages && height <= MAX_HEIGHT,
      'tree',
    );
    ensure(
      isListOf(sizes, groupBys.length, (count) => areCounts(count)),
      'group-by sizes',
    );
  }
}

function relativeBox({ extents, columns }: Statistics): number[] {
  const sides = sidesOf(extents);
  const [first, ...rest] = defaultBox(Int32Array.from(sides));
  return [Math.max(1, Math.min(first, Math.floor(BAND_BYTES / (8 * columns * product(sides, 1))))), ...rest];
}

function densePages({ extents, columns }: Statistics, pageSize: number, boxSide?: readonly number[]): number {
  const sides = sidesOf(extents);
  const perPage = cellsPerPage(pageSize, columns);
  const overlayCells = boxSide ? new BoxGrid(Int32Array.from(sides), boxSide, perPage).overlayCells : 0;
  return Math.ceil(product(sides) / perPage) + Math.ceil(overlayCells / perPage);
}
