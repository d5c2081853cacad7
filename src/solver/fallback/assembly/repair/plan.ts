// An order in which rows can be put right one by one, none undoing an earlier one. A row *locks* the moves of its columns
// that could break it. The plan is made from its end: a row can come last if it has a *fixer*, a column that no other row
// locks, and taking that row away frees more. Fixers that reach far are preferred, so that a controller's states follow
// from its inputs, and not its inputs from its states.
import { Floats, Ints } from "../../../../linalg/assembly/support/lanes";
import { floats, ints, openWorkspace, top } from "../../../../linalg/assembly/support/workspace";
import { columns, rowMax, rowMin, rows, variables } from "./model";

/** Fixers have grades from 1 to this, and rows with the best are planned first. */
const GRADES = 4;
const PLANNED = GRADES + 1;

/** The planned rows, last first. The others have to hold as they are. */
export let order = changetype<Ints>(0);
export let planned = 0;
/** By row. */
export let fixer = changetype<Ints>(0);

let rowCount = 0;
let columnCount = 0;
/** By way: how many rows outside `order` lock it, and the last place in `order` of one inside. */
let locks = changetype<Ints>(0);
let lastLock = changetype<Ints>(0);
/** By row: its fixer's grade, and the farthest finite reach of its columns. */
let grade = changetype<Ints>(0);
let farthest = changetype<Floats>(0);
/** For each grade, a stack of the rows that have reached it. */
let waiting = changetype<Ints>(0);
let waitingCount = changetype<Ints>(0);

export function layOut(address: usize, height: i32, width: i32): f64 {
  rowCount = height;
  columnCount = width;
  openWorkspace(address, 0);
  order = ints(height);
  fixer = ints(height);
  locks = ints(2 * width);
  lastLock = ints(2 * width);
  grade = ints(height);
  farthest = floats(height);
  waiting = ints(GRADES * height);
  waitingCount = ints(GRADES);
  return f64(top - address);
}

export function plan(): void {
  for (let row = 0; row < rowCount; row++) survey(row);
  for (let column = 0; column < columnCount; column++) offer(column);
  planned = 0;
  for (let row = takeBest(); row >= 0; row = takeBest()) if (grade[row] !== PLANNED) accept(row, planned++);
}

/** Whether a move for the row at `place` is safe for all rows that have been put right by then. */
export function allows(column: i32, sign: f64, place: i32): bool {
  return column < columnCount && locks[wayOf(column, sign)] === 0 && lastLock[wayOf(column, sign)] <= place;
}

/** The index of one way in which a column can move: up for a positive `sign`, else down. */
function wayOf(column: i32, sign: f64): i32 {
  return 2 * column + i32(sign > 0);
}

/** How far a column can move a row. */
function reachOf(column: i32, entry: f64): f64 {
  return abs(entry) * (variables.max[column] - variables.min[column]);
}

function survey(row: i32): void {
  for (let at = rows.start[row]; at < rows.end[row]; at++) {
    if (rowMax(row) < Infinity) locks[wayOf(rows.index[at], rows.value[at])] += 1;
    if (rowMin(row) > -Infinity) locks[wayOf(rows.index[at], -rows.value[at])] += 1;
    const reach = reachOf(rows.index[at], rows.value[at]);
    if (reach < Infinity && reach > farthest[row]) farthest[row] = reach;
  }
}

/** Offers a column to each row that it can move, without harm to another, back to whichever bound it may cross. */
function offer(column: i32): void {
  for (let at = columns.start[column]; at < columns.end[column]; at++) {
    const row = columns.index[at];
    const ceilings = i32(rowMax(row) < Infinity);
    const floors = i32(rowMin(row) > -Infinity);
    if (floors && locks[wayOf(column, columns.value[at])] > ceilings) continue;
    if (ceilings && locks[wayOf(column, -columns.value[at])] > floors) continue;
    const share = reachOf(column, columns.value[at]) / farthest[row];
    const offered = i32(share > 0) + i32(share >= 0.01) + i32(share >= 0.1) + i32(share === Infinity);
    if (offered <= grade[row]) continue;
    grade[row] = offered;
    fixer[row] = column;
    waiting[(offered - 1) * rowCount + waitingCount[offered - 1]] = row;
    waitingCount[offered - 1] += 1;
  }
}

function takeBest(): i32 {
  for (let stack = GRADES - 1; stack >= 0; stack--) {
    if (waitingCount[stack] === 0) continue;
    waitingCount[stack] -= 1;
    return waiting[stack * rowCount + waitingCount[stack]];
  }
  return -1;
}

function accept(row: i32, place: i32): void {
  grade[row] = PLANNED;
  order[place] = row;
  for (let at = rows.start[row]; at < rows.end[row]; at++) {
    if (rowMax(row) < Infinity) unlock(rows.index[at], rows.value[at], place);
    if (rowMin(row) > -Infinity) unlock(rows.index[at], -rows.value[at], place);
  }
}

function unlock(column: i32, sign: f64, place: i32): void {
  const way = wayOf(column, sign);
  lastLock[way] = place;
  locks[way] -= 1;
  if (locks[way] <= 1) offer(column);
}
