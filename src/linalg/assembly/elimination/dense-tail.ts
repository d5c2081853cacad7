// Elimination with partial pivoting, for the end of a nucleus that has filled in.
import { Floats, Ints } from "../support/lanes";
import { floats, ints, room } from "../support/workspace";
import { columnLength, columnStart, rowAt, rowLength, valueAt } from "./nucleus";
import {
  accept,
  columnCount,
  hasRoomFor,
  negligible,
  pushLower,
  pushUpper,
  rowCount,
  smallestPivot,
  spend,
} from "./pivots";

/** By columns. Rows are swapped so that those with a pivot come first. */
let entries = changetype<Floats>(0);
let rows = changetype<Ints>(0);
let columns = changetype<Ints>(0);
let placeOfRow = changetype<Ints>(0);
let height = 0;
let width = 0;
let rank = 0;
let nextColumn = 0;

export function layOutDenseTail(): void {
  entries = floats(room);
  rows = ints(rowCount);
  placeOfRow = ints(rowCount);
  columns = ints(columnCount);
}

/** False if the workspace is too small. */
export function startDenseTail(): bool {
  height = width = rank = nextColumn = 0;
  for (let row = 0; row < rowCount; row++) {
    if (rowLength[row] === 0) continue;
    placeOfRow[row] = height;
    rows[height++] = row;
  }
  // Short columns first keep some of the sparsity that is left.
  for (let column = 0; column < columnCount; column++) {
    if (columnLength[column] === 0) continue;
    let place = width++;
    for (; place > 0 && columnLength[columns[place - 1]] > columnLength[column]; place--)
      columns[place] = columns[place - 1];
    columns[place] = column;
  }
  if (i64(height) * width > room || !hasRoomFor(height * width, height * width)) return false;
  memory.fill(changetype<usize>(entries), 0, usize(height * width) << 3);
  for (let k = 0; k < width; k++) {
    for (let at = columnStart[columns[k]], stop = at + columnLength[columns[k]]; at < stop; at++) {
      entries[k * height + placeOfRow[rowAt[at]]] = valueAt[at];
    }
  }
  return true;
}

/** Eliminates one column, or passes over a dependent one. False when none is left. */
export function eliminateDensely(): bool {
  if (nextColumn === width || rank === height) return false;
  const k = nextColumn++;
  const column = columnOf(k);
  let best = rank;
  for (let i = rank + 1; i < height; i++) if (abs(column[i]) > abs(column[best])) best = i;
  const pivot = column[best];
  if (!(abs(pivot) >= smallestPivot)) return true;

  const row = rows[best];
  rows[best] = rows[rank];
  column[best] = column[rank];
  accept(row, columns[k], pivot);
  for (let i = rank + 1; i < height; i++) {
    column[i] /= pivot;
    if (abs(column[i]) > negligible) pushLower(rows[i], row, column[i]);
  }
  for (let other = k + 1; other < width; other++) {
    const target = columnOf(other);
    const factor = target[best];
    target[best] = target[rank];
    if (abs(factor) <= negligible) continue;
    pushUpper(row, columns[other], factor);
    subtract(target, column, factor, rank + 1, height);
  }
  spend(8 + (((height - rank) * (width - k)) >> 3));
  rank++;
  return true;
}

function columnOf(k: i32): Floats {
  return changetype<Floats>(changetype<usize>(entries) + (usize(k * height) << 3));
}

function subtract(target: Floats, source: Floats, factor: f64, from: i32, end: i32): void {
  const factors = f64x2.splat(factor);
  let i = from;
  for (; i + 1 < end; i += 2) {
    const address = changetype<usize>(target) + (i << 3);
    v128.store(
      address,
      f64x2.sub(v128.load(address), f64x2.mul(factors, v128.load(changetype<usize>(source) + (i << 3)))),
    );
  }
  if (i < end) target[i] -= factor * source[i];
}
