// What is left to eliminate: values by column, and the pattern alone by row. A line that outgrows its room moves to the
// end of its pool.
import { Floats, Ints } from "../support/lanes";
import { floats, ints, room } from "../support/workspace";
import { columnCount, rowCount } from "./pivots";

export let entryCount = 0;

export let columnStart = changetype<Ints>(0);
export let columnLength = changetype<Ints>(0);
export let rowAt = changetype<Ints>(0);
export let valueAt = changetype<Floats>(0);
let columnRoom = changetype<Ints>(0);
let columnsUsed = 0;

export let rowStart = changetype<Ints>(0);
export let rowLength = changetype<Ints>(0);
export let columnAt = changetype<Ints>(0);
let rowRoom = changetype<Ints>(0);
let rowsUsed = 0;

export function layOutNucleus(): void {
  columnStart = ints(columnCount);
  columnLength = ints(columnCount);
  columnRoom = ints(columnCount);
  rowStart = ints(rowCount);
  rowLength = ints(rowCount);
  rowRoom = ints(rowCount);
  rowAt = ints(room);
  valueAt = floats(room);
  columnAt = ints(room);
  entryCount = columnsUsed = rowsUsed = 0;
}

/** Gives an empty column its first room. */
export function openColumn(column: i32, entries: i32): void {
  columnStart[column] = columnsUsed;
  columnLength[column] = 0;
  columnRoom[column] = entries;
  columnsUsed += entries;
}

export function openRow(row: i32, entries: i32): void {
  rowStart[row] = rowsUsed;
  rowLength[row] = 0;
  rowRoom[row] = entries;
  rowsUsed += entries;
}

/** False if the workspace is full. */
export function insert(row: i32, column: i32, value: f64): bool {
  if (columnLength[column] === columnRoom[column] && !moveColumn(column)) return false;
  if (rowLength[row] === rowRoom[row] && !moveRow(row)) return false;
  const at = columnStart[column] + columnLength[column];
  rowAt[at] = row;
  valueAt[at] = value;
  columnLength[column] += 1;
  columnAt[rowStart[row] + rowLength[row]] = column;
  rowLength[row] += 1;
  entryCount++;
  return true;
}

/** Where an entry that is there stands in its column. */
export function find(row: i32, column: i32): i32 {
  let at = columnStart[column];
  while (rowAt[at] !== row) at++;
  return at;
}

/** The column's last entry fills the gap. */
export function takeFromColumn(column: i32, at: i32): void {
  columnLength[column] -= 1;
  const last = columnStart[column] + columnLength[column];
  rowAt[at] = rowAt[last];
  valueAt[at] = valueAt[last];
  entryCount--;
}

export function takeFromRow(row: i32, column: i32): void {
  let at = rowStart[row];
  while (columnAt[at] !== column) at++;
  rowLength[row] -= 1;
  columnAt[at] = columnAt[rowStart[row] + rowLength[row]];
}

function moveColumn(column: i32): bool {
  const from = columnStart[column];
  const length = columnLength[column];
  if (columnsUsed + 2 * length + 4 > room) return false;
  for (let k = 0; k < length; k++) {
    rowAt[columnsUsed + k] = rowAt[from + k];
    valueAt[columnsUsed + k] = valueAt[from + k];
  }
  openColumn(column, 2 * length + 4);
  columnLength[column] = length;
  return true;
}

function moveRow(row: i32): bool {
  const from = rowStart[row];
  const length = rowLength[row];
  if (rowsUsed + 2 * length + 4 > room) return false;
  for (let k = 0; k < length; k++) columnAt[rowsUsed + k] = columnAt[from + k];
  openRow(row, 2 * length + 4);
  rowLength[row] = length;
  return true;
}
