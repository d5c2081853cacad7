/** The reductions that one row, or one column, shows by itself. */
import { Place } from "../../active-set.js";
import { isNear, type Problem, reaches } from "./problem.js";
import { bindRow, fixColumn, forceRow, mergeRow, substitute } from "./reductions.js";

/** A pivot is at least this share of the largest entry in its row, so that substitution magnifies no error by much. */
const LEAST_PIVOT = 0.01;
/** A substitution may add this many entries more than it removes. */
const MOST_FILL = 8;

/** Removes a row that is redundant, forcing or a singleton, and one of the two columns of a doubleton equation. */
export function reduceRow(problem: Problem, row: number): void {
  const { rows, columns } = problem;
  const { min, max, entries } = rows;
  const { index, value } = entries;
  const first = entries.start[row];
  const length = entries.length(row);
  const least = problem.least.of(row);
  const most = problem.most.of(row);
  // What is infeasible stays, for the simplex method to find.
  if (!reaches(most, min[row]) || !reaches(max[row], least)) return;
  if (reaches(least, min[row]) && reaches(max[row], most)) problem.removeRow(row);
  else if (length === 1) mergeRow(problem, row, columns, index[first], value[first]);
  else if (least > -Infinity && reaches(least, max[row])) forceRow(problem, row, Place.max);
  else if (most < Infinity && reaches(min[row], most)) forceRow(problem, row, Place.min);
  else if (length === 2 && min[row] === max[row]) {
    const shorter = columns.entries.length(index[first]) <= columns.entries.length(index[first + 1]) ? 0 : 1;
    const isSafe = Math.abs(value[first + shorter]) >= LEAST_PIVOT * Math.abs(value[first + 1 - shorter]);
    const column = index[first + (isSafe ? shorter : 1 - shorter)];
    if (columns.min[column] === columns.max[column]) fixColumn(problem, column, Place.min);
    else substitute(problem, row, column, columns.min[column], columns.max[column]);
  }
}

/** Removes a column that is fixed, that no row keeps from its better bound, that is a row's slack, or that is implied free. */
export function reduceColumn(problem: Problem, column: number): void {
  const { rows, columns, least, most } = problem;
  const { start, end, index, value } = columns.entries;
  const min = columns.min[column];
  const max = columns.max[column];
  const cost = problem.cost[column];
  if (min === max) {
    fixColumn(problem, column, Place.min);
    return;
  }
  // Whether some row may stop it from falling or rising, and whether one does so before its own bound can.
  let mayFall = true;
  let mayRise = true;
  let minIsImplied = min === -Infinity;
  let maxIsImplied = max === Infinity;
  let equality = -1;
  for (let at = start[column]; at < end[column]; at++) {
    const row = index[at];
    const entry = value[at];
    const floor = entry > 0 ? rows.min[row] : rows.max[row];
    const ceiling = entry > 0 ? rows.max[row] : rows.min[row];
    if (Number.isFinite(floor)) {
      mayFall = false;
      minIsImplied ||= reaches((floor - (entry > 0 ? most : least).of(row, entry * max)) / entry, min);
    }
    if (Number.isFinite(ceiling)) {
      mayRise = false;
      maxIsImplied ||= reaches(max, (ceiling - (entry > 0 ? least : most).of(row, entry * min)) / entry);
    }
    if (floor === ceiling && (equality < 0 || rows.entries.length(row) < rows.entries.length(index[equality])))
      equality = at;
  }
  const length = end[column] - start[column];
  problem.work += length;

  if (mayFall && cost >= 0 && isNear(min)) fixColumn(problem, column, Place.min);
  else if (mayRise && cost <= 0 && isNear(max)) fixColumn(problem, column, Place.max);
  else if (length === 0 && cost === 0 && min < 0 && max > 0) fixColumn(problem, column, Place.between);
  else if (length === 1 || (equality >= 0 && minIsImplied && maxIsImplied)) {
    const at = length === 1 ? start[column] : equality;
    const row = index[at];
    const falls = cost >= 0 && minIsImplied && !mayFall;
    const rises = cost <= 0 && maxIsImplied && !mayRise;
    if (equality < 0 && !falls && !rises) return;
    // A slack's cost would spread over its row, and spoil the signs that the dual steps start from.
    if (equality >= 0 && cost !== 0 && !(minIsImplied && maxIsImplied)) return;
    if (!suitsPivot(problem, row, value[at], length)) return;
    if (equality < 0) bindRow(problem, row, falls === value[at] > 0 ? Place.min : Place.max);
    substitute(problem, row, column, minIsImplied ? -Infinity : min, maxIsImplied ? Infinity : max);
  }
}

function suitsPivot(problem: Problem, row: number, pivot: number, columnLength: number): boolean {
  const { start, end, value } = problem.matrix.rows;
  const rowLength = end[row] - start[row];
  if ((rowLength - 1) * (columnLength - 1) > rowLength + columnLength - 1 + MOST_FILL) return false;
  problem.work += rowLength;
  for (let at = start[row]; at < end[row]; at++) if (Math.abs(pivot) < LEAST_PIVOT * Math.abs(value[at])) return false;
  return true;
}
