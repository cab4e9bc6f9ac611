import { bitsAt, DOUBLE, MAX_ROWS, maskOfWidth, type NodeReader } from './node.js';

/**
 * The loops over one field of a leaf. A query narrows a list of rows one filter at a time, gives each row
 * that is left its group's slot, and adds each column into the slots. None of them branches on the data.
 */

export const EVERY_ROW = new Uint16Array(MAX_ROWS);
for (let row = 0; row < MAX_ROWS; row++) EVERY_ROW[row] = row;
/** The rows that the last filter kept. */
export const KEPT = new Uint16Array(MAX_ROWS);
/** For each listed row, where its group's sums start. */
export const SLOTS = new Int32Array(MAX_ROWS);

/** Puts the listed rows whose coordinate is from `lo` to `hi` into `KEPT`, and returns how many. */
export function keepBetween(
  node: NodeReader,
  axis: number,
  rows: Uint16Array,
  count: number,
  lo: number,
  hi: number,
): number {
  const { bytes } = node;
  const start = node.starts[axis];
  const width = node.widths[axis];
  const mask = maskOfWidth(width);
  // This moves `lo` to the least integer, so that one comparison tests both ends.
  const shift = (lo - node.bases[axis]) ^ -0x8000_0000;
  const limit = (hi - lo) ^ -0x8000_0000;
  let kept = 0;
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    KEPT[kept] = row;
    kept = (kept + +(((bitsAt(bytes, start, Math.imul(row, width), mask) - shift) | 0) <= limit)) | 0;
  }
  return kept;
}

/** The same for the rows whose coordinate has a 1 among the `length` flags that start at coordinate `first`. */
export function keepFlagged(
  node: NodeReader,
  axis: number,
  rows: Uint16Array,
  count: number,
  flags: Uint8Array,
  first: number,
  length: number,
): number {
  const { bytes } = node;
  const start = node.starts[axis];
  const width = node.widths[axis];
  const mask = maskOfWidth(width);
  const base = (node.bases[axis] - first) | 0;
  const limit = length ^ -0x8000_0000;
  let kept = 0;
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    const flag = (base + bitsAt(bytes, start, Math.imul(row, width), mask)) | 0;
    const inside = +((flag ^ -0x8000_0000) < limit);
    KEPT[kept] = row;
    kept = (kept + (flags[flag & (0 - inside)] & inside)) | 0;
  }
  return kept;
}

/** Adds `stride` times each listed row's coordinate, counted from `first`, to its slot. With `keep` 0 it sets it. */
export function addToSlots(
  node: NodeReader,
  axis: number,
  rows: Uint16Array,
  count: number,
  first: number,
  stride: number,
  keep: number,
): void {
  const { bytes } = node;
  const start = node.starts[axis];
  const width = node.widths[axis];
  const mask = maskOfWidth(width);
  const base = (node.bases[axis] - first) | 0;
  for (let at = 0; at < count; at++) {
    const digit = (base + bitsAt(bytes, start, Math.imul(rows[at], width), mask)) | 0;
    SLOTS[at] = (SLOTS[at] & keep) + Math.imul(digit, stride);
  }
}

/** `addToSlots` for the number that `runs` gives a coordinate. */
export function addRunsToSlots(
  node: NodeReader,
  axis: number,
  rows: Uint16Array,
  count: number,
  runs: Int32Array,
  first: number,
  stride: number,
  keep: number,
): void {
  const { bytes } = node;
  const start = node.starts[axis];
  const width = node.widths[axis];
  const mask = maskOfWidth(width);
  const base = node.bases[axis];
  for (let at = 0; at < count; at++) {
    const run = runs[(base + bitsAt(bytes, start, Math.imul(rows[at], width), mask)) | 0];
    SLOTS[at] = (SLOTS[at] & keep) + Math.imul(run - first, stride);
  }
}

/** Adds a column of the listed rows to `sums`, each `column` places after its slot. */
export function addColumn(
  node: NodeReader,
  column: number,
  rows: Uint16Array,
  count: number,
  sums: Float64Array,
): void {
  const { bytes } = node;
  const field = node.firstColumn + column;
  const start = node.starts[field];
  const width = node.widths[field];
  const mask = maskOfWidth(width);
  const base = node.bases[field];
  if (width === DOUBLE) {
    for (let at = 0; at < count; at++)
      sums[SLOTS[at] + column] += bytes.getFloat64(start + 8 * rows[at], true);
    return;
  }
  for (let at = 0; at < count; at++)
    sums[(SLOTS[at] + column) | 0] += (base + bitsAt(bytes, start, Math.imul(rows[at], width), mask)) | 0;
}

/** Adds the total of a column of the listed rows to `sums[column]`. */
export function addTotal(
  node: NodeReader,
  column: number,
  rows: Uint16Array,
  count: number,
  sums: Float64Array,
): void {
  const { bytes } = node;
  const field = node.firstColumn + column;
  const start = node.starts[field];
  const width = node.widths[field];
  const mask = maskOfWidth(width);
  let total = count * node.bases[field];
  if (width === DOUBLE)
    for (let at = 0; at < count; at++) total += bytes.getFloat64(start + 8 * rows[at], true);
  else if (width > 0)
    for (let at = 0; at < count; at++) total += bitsAt(bytes, start, Math.imul(rows[at], width), mask);
  sums[column] += total;
}

/** Writes a field of every row to `into`, from `first` on and `stride` apart. */
export function unpackAxis(
  node: NodeReader,
  axis: number,
  into: Int32Array,
  first: number,
  stride: number,
): void {
  const { bytes, rows } = node;
  const start = node.starts[axis];
  const width = node.widths[axis];
  const mask = maskOfWidth(width);
  const base = node.bases[axis];
  for (let row = 0, bit = 0, at = first; row < rows; row++, bit = (bit + width) | 0, at = (at + stride) | 0)
    into[at] = base + bitsAt(bytes, start, bit, mask);
}

export function unpackColumn(
  node: NodeReader,
  column: number,
  into: Float64Array,
  first: number,
  stride: number,
): void {
  const { bytes, rows } = node;
  const field = node.firstColumn + column;
  const start = node.starts[field];
  const width = node.widths[field];
  const mask = maskOfWidth(width);
  const base = node.bases[field];
  if (width === DOUBLE) {
    for (let row = 0; row < rows; row++) into[first + row * stride] = bytes.getFloat64(start + 8 * row, true);
    return;
  }
  for (let row = 0, bit = 0, at = first; row < rows; row++, bit = (bit + width) | 0, at = (at + stride) | 0)
    into[at] = (base + bitsAt(bytes, start, bit, mask)) | 0;
}
