// What elimination has found so far. Columns are numbered by their place among the candidates.
import { Floats, Ints } from "../support/lanes";
import { fill, floats, ints, room } from "../support/workspace";

export let rowCount = 0;
export let columnCount = 0;
/** Entries up to this size are noise. */
export let negligible: f64 = 0;
/** A smaller pivot leaves its column out, as dependent on the others. */
export let smallestPivot: f64 = 0;

export let pivotCount = 0;
/** The pivot rows, first to last. */
export let sequence = changetype<Ints>(0);
/** By row: its pivot, or 0 while it has none. */
export let diagonal = changetype<Floats>(0);
/** By column: its pivot row, or -1 while it has none. */
export let rowOf = changetype<Ints>(0);

/** Multipliers, each in the column of its pivot row. */
export let lowerCount = 0;
export let lowerRow = changetype<Ints>(0);
export let lowerColumn = changetype<Ints>(0);
export let lowerValue = changetype<Floats>(0);
/** Entries above the diagonal. */
export let upperCount = 0;
export let upperRow = changetype<Ints>(0);
export let upperColumn = changetype<Ints>(0);
export let upperValue = changetype<Floats>(0);
/** Roughly, multiplications spent. */
export let work: f64 = 0;

export function layOutPivots(rows: i32, columns: i32): void {
  rowCount = rows;
  columnCount = columns;
  sequence = ints(rows);
  diagonal = floats(rows);
  rowOf = ints(columns);
  lowerRow = ints(room);
  lowerColumn = ints(room);
  lowerValue = floats(room);
  upperRow = ints(room);
  upperColumn = ints(room);
  upperValue = floats(room);
}

export function resetPivots(noise: f64): void {
  negligible = noise;
  smallestPivot = 1000 * noise;
  pivotCount = lowerCount = upperCount = 0;
  work = 0;
  for (let row = 0; row < rowCount; row++) diagonal[row] = 0;
  fill(rowOf, columnCount, -1);
}

export function accept(row: i32, column: i32, pivot: f64): void {
  sequence[pivotCount++] = row;
  diagonal[row] = pivot;
  if (column >= 0) rowOf[column] = row;
}

export function hasRoomFor(lower: i32, upper: i32): bool {
  return lowerCount + lower <= room && upperCount + upper <= room;
}

export function pushLower(row: i32, pivotRow: i32, value: f64): void {
  lowerRow[lowerCount] = row;
  lowerColumn[lowerCount] = pivotRow;
  lowerValue[lowerCount++] = value;
}

export function pushUpper(row: i32, column: i32, value: f64): void {
  upperRow[upperCount] = row;
  upperColumn[upperCount] = column;
  upperValue[upperCount++] = value;
}

export function spend(multiplications: i32): void {
  work += multiplications;
}

/** Gives the rows left over a unit column, names U's columns by their pivot rows, and divides the pivots out of it. */
export function conclude(inversePivots: Floats): void {
  for (let row = 0; row < rowCount; row++) {
    if (diagonal[row] === 0) accept(row, -1, 1);
    inversePivots[row] = 1 / diagonal[row];
  }
  const count = upperCount;
  upperCount = 0;
  for (let k = 0; k < count; k++) {
    const pivotRow = rowOf[upperColumn[k]];
    if (pivotRow >= 0) inline.always(pushUpper(upperRow[k], pivotRow, upperValue[k] * inversePivots[pivotRow]));
  }
}
