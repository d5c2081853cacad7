// Sparse elimination of the nucleus (Markowitz 1957; Suhl and Suhl 1990). Of the entries that are at least `threshold`
// times the largest in their column, it takes one with the least (row count - 1)(column count - 1), which bounds the fill.
import { Floats, Ints } from "../support/lanes";
import { floats, ints } from "../support/workspace";
import { emptyBuckets, file } from "./buckets";
import {
  columnAt,
  columnLength,
  columnStart,
  find,
  insert,
  rowAt,
  rowLength,
  rowStart,
  takeFromColumn,
  takeFromRow,
  valueAt,
} from "./nucleus";
import {
  accept,
  columnCount,
  hasRoomFor,
  lowerCount,
  lowerRow,
  lowerValue,
  pushLower,
  pushUpper,
  rowCount,
  smallestPivot,
  spend,
} from "./pivots";

/** Lines searched for a better pivot once one has been found. */
const SEARCH_DEPTH = 4;
/** The weakest pivot allowed counts as this many times its fill more. It gave the least fill on grids, and no more on Netlib. */
const WEAKNESS_WEIGHT: f64 = 3;
/** In a nucleus of fewer rows, the longer search for large pivots costs more than it saves. */
const LARGE_NUCLEUS = 1000;
/** A difference this small a share of its terms is zero. */
const CANCELLED: f64 = 1e-14;

export let openRows = 0;
export let openColumns = 0;

let threshold: f64 = 0;
let weaknessWeight: f64 = 0;
let nextRow = changetype<Ints>(0);
let previousRow = changetype<Ints>(0);
let nextColumn = changetype<Ints>(0);
let previousColumn = changetype<Ints>(0);
/** By column: the least size of a pivot in it, or -1 when not known. */
let least = changetype<Floats>(0);
/** By row, during a pivot: its multiplier, and the last column in which it was updated. */
let multiplier = changetype<Floats>(0);
let updatedIn = changetype<Ints>(0);
let pivotRow = 0;
let pivotColumn = 0;

export function layOutMarkowitz(): void {
  const places = rowCount + columnCount + max(rowCount, columnCount) + 1;
  nextRow = ints(places);
  previousRow = ints(places);
  nextColumn = ints(places);
  previousColumn = ints(places);
  least = floats(columnCount);
  multiplier = floats(rowCount);
  updatedIn = ints(rowCount);
}

export function startMarkowitz(share: f64): void {
  threshold = share;
  openRows = openColumns = 0;
  for (let row = 0; row < rowCount; row++) openRows += i32(rowLength[row] > 0);
  for (let column = 0; column < columnCount; column++) openColumns += i32(columnLength[column] > 0);
  weaknessWeight = openRows < LARGE_NUCLEUS ? 0 : WEAKNESS_WEIGHT;
  emptyBuckets(nextRow, previousRow, rowCount, max(openRows, openColumns));
  emptyBuckets(nextColumn, previousColumn, columnCount, max(openRows, openColumns));
  for (let row = 0; row < rowCount; row++) {
    multiplier[row] = 0;
    if (rowLength[row] > 0) fileRow(row);
  }
  for (let column = 0; column < columnCount; column++) if (columnLength[column] > 0) fileColumn(column);
}

/**
 * Lower is better. `weakness` is the least size allowed over the pivot's own. Of pivots with like counts the largest wins: that
 * is the more stable, and in a network's matrix it is on the diagonal, which keeps the pattern symmetric and the fill low.
 */
function meritOf(fill: f64, weakness: f64): f64 {
  return fill * (1 + weaknessWeight * weakness);
}

/** False if no entry will do. */
export function choosePivot(): bool {
  let best = Infinity;
  let searched = 0;
  for (let count = 1, longest = max(openRows, openColumns); count <= longest; count++) {
    const others = f64(count - 1);
    for (let column = nextColumn[columnCount + count]; column < columnCount; column = nextColumn[column]) {
      const smallest = leastPivot(column);
      for (let at = columnStart[column], stop = at + count; at < stop; at++) {
        const fill = others * f64(rowLength[rowAt[at]] - 1);
        if (fill >= best || abs(valueAt[at]) < smallest) continue;
        const merit = meritOf(fill, smallest / abs(valueAt[at]));
        if (merit >= best) continue;
        best = merit;
        pivotRow = rowAt[at];
        pivotColumn = column;
      }
      if (best <= meritOf(others * others, threshold) || (best < Infinity && ++searched >= SEARCH_DEPTH)) return true;
    }
    for (let row = nextRow[rowCount + count]; row < rowCount; row = nextRow[row]) {
      for (let at = rowStart[row], stop = at + count; at < stop; at++) {
        const column = columnAt[at];
        const fill = others * f64(columnLength[column] - 1);
        if (fill >= best) continue;
        const weakness = leastPivot(column) / abs(valueAt[find(row, column)]);
        const merit = meritOf(fill, weakness);
        if (weakness > 1 || merit >= best) continue;
        best = merit;
        pivotRow = row;
        pivotColumn = column;
      }
      if (best <= meritOf(others * others, threshold) || (best < Infinity && ++searched >= SEARCH_DEPTH)) return true;
    }
  }
  return best < Infinity;
}

/** Eliminates with the chosen pivot. False if the workspace is full. */
export function eliminate(): bool {
  const row = pivotRow;
  const column = pivotColumn;
  if (!hasRoomFor(columnLength[column], rowLength[row])) return false;
  const pivot = valueAt[find(row, column)];
  accept(row, column, pivot);

  const firstLower = lowerCount;
  for (let at = columnStart[column] + columnLength[column] - 1; at >= columnStart[column]; at--) {
    const other = rowAt[at];
    if (other !== row) {
      multiplier[other] = valueAt[at] / pivot;
      updatedIn[other] = -1;
      pushLower(other, row, multiplier[other]);
    }
    takeFromRow(other, column);
    takeFromColumn(column, at);
  }
  fileColumn(column);

  for (let k = 0; k < rowLength[row]; k++) {
    const other = columnAt[rowStart[row] + k];
    const at = find(row, other);
    const factor = valueAt[at];
    pushUpper(row, other, factor);
    takeFromColumn(other, at);
    if (lowerCount > firstLower && !updateColumn(other, factor, firstLower)) return false;
    fileColumn(other);
    spend(4 + columnLength[other]);
  }
  rowLength[row] = 0;
  fileRow(row);
  for (let k = firstLower; k < lowerCount; k++) {
    multiplier[lowerRow[k]] = 0;
    fileRow(lowerRow[k]);
  }
  openRows--;
  openColumns--;
  spend(8);
  return true;
}

/** column -= factor × the multipliers, which are L's entries from `firstLower` on. */
function updateColumn(column: i32, factor: f64, firstLower: i32): bool {
  let missing = lowerCount - firstLower;
  for (let first = columnStart[column], at = first + columnLength[column] - 1; at >= first; at--) {
    const row = rowAt[at];
    if (multiplier[row] === 0) continue;
    const change = factor * multiplier[row];
    valueAt[at] -= change;
    updatedIn[row] = column;
    missing--;
    if (abs(valueAt[at]) > CANCELLED * abs(change)) continue;
    takeFromColumn(column, at);
    takeFromRow(row, column);
  }
  for (let k = firstLower; missing > 0 && k < lowerCount; k++) {
    if (updatedIn[lowerRow[k]] === column || lowerValue[k] === 0) continue;
    if (!insert(lowerRow[k], column, -factor * lowerValue[k])) return false;
    missing--;
  }
  return true;
}

function leastPivot(column: i32): f64 {
  if (least[column] < 0) {
    let largest: f64 = 0;
    for (let at = columnStart[column], stop = at + columnLength[column]; at < stop; at++) {
      if (abs(valueAt[at]) > largest) largest = abs(valueAt[at]);
    }
    least[column] = max(smallestPivot, threshold * largest);
  }
  return least[column];
}

function fileRow(row: i32): void {
  inline.always(file(nextRow, previousRow, rowCount, row, rowLength[row]));
}

function fileColumn(column: i32): void {
  least[column] = -1;
  inline.always(file(nextColumn, previousColumn, columnCount, column, columnLength[column]));
}
