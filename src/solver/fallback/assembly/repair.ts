// AssemblyScript. Putting rows right by substitution; `../repair.ts` drives it.
import { Floats } from "../../../linalg/assembly/support/lanes";
import { rowMax, rowMin, rows, variables } from "./repair/model";
import { allows, fixer, order, planned } from "./repair/plan";

export { useModel } from "./repair/model";
export { layOut, plan } from "./repair/plan";

export function followPlan(point: Floats): void {
  for (let place = planned - 1; place >= 0; place--) fix(place, point);
}

/** The row's fixer goes first. If it meets a bound, any other column that may move takes over. */
function fix(place: i32, point: Floats): void {
  const row = order[place];
  let activity: f64 = 0;
  let entry: f64 = 0;
  for (let at = rows.start[row]; at < rows.end[row]; at++) {
    activity += rows.value[at] * point[rows.index[at]];
    if (rows.index[at] === fixer[row]) entry = rows.value[at];
  }
  let missing = max(rowMin(row), min(rowMax(row), activity)) - activity;
  if (missing !== 0 && entry !== 0) missing = shift(point, fixer[row], entry, missing);
  for (let at = rows.start[row]; missing !== 0 && at < rows.end[row]; at++) {
    if (allows(rows.index[at], missing * rows.value[at], place))
      missing = shift(point, rows.index[at], rows.value[at], missing);
  }
}

/** Moves a column, within its bounds, to add `missing` to a row. Returns what is then still missing. */
function shift(point: Floats, column: i32, entry: f64, missing: f64): f64 {
  const wanted = point[column] + missing / entry;
  point[column] = max(variables.min[column], min(variables.max[column], wanted));
  return (wanted - point[column]) * entry;
}
