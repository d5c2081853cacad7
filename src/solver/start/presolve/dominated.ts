/** Reductions from bounds on the multipliers. */
import { Place } from "../../active-set.js";
import { isNear, type Problem, reaches } from "./problem.js";
import { bindRow, fixColumn } from "./reductions.js";

/**
 * A row's sides give its multiplier a sign, and a singleton column with an infinite bound limits it further. A column whose
 * reduced cost then cannot be zero is fixed, and a row whose multiplier cannot is made an equality.
 */
export function* removeDominated(problem: Problem): Generator<void, void> {
  const { rows, columns } = problem;
  const low = rows.max.map((max) => (max < Infinity ? -Infinity : 0));
  const high = rows.min.map((min) => (min > -Infinity ? Infinity : 0));
  limitMultipliers(problem, low, high);
  for (let column = 0; column < columns.count; column++) {
    if (columns.isLive[column]) fixIfDominated(problem, column, low, high);
    if (problem.isPauseDue()) yield;
  }
  for (let row = 0; row < rows.count; row++) {
    if (!rows.isLive[row] || rows.min[row] === rows.max[row] || low[row] > high[row]) continue;
    if (!reaches(0, low[row])) bindRow(problem, row, Place.min);
    else if (!reaches(high[row], 0)) bindRow(problem, row, Place.max);
  }
}

function limitMultipliers({ columns, cost }: Problem, low: Float64Array, high: Float64Array): void {
  const { start, end, index, value } = columns.entries;
  for (let column = 0; column < columns.count; column++) {
    const at = start[column];
    if (end[column] - at !== 1) continue;
    const row = index[at];
    const limit = cost[column] / value[at];
    const risesFreely = columns.max[column] === Infinity;
    const fallsFreely = columns.min[column] === -Infinity;
    if (value[at] > 0 ? risesFreely : fallsFreely) high[row] = Math.min(high[row], limit);
    if (value[at] > 0 ? fallsFreely : risesFreely) low[row] = Math.max(low[row], limit);
  }
}

function fixIfDominated(problem: Problem, column: number, low: Float64Array, high: Float64Array): void {
  const { min, max, entries } = problem.columns;
  const { start, end, index, value } = entries;
  let least = 0;
  let most = 0;
  for (let at = start[column]; at < end[column] && (least > -Infinity || most < Infinity); at++) {
    least += value[at] * (value[at] > 0 ? low : high)[index[at]];
    most += value[at] * (value[at] > 0 ? high : low)[index[at]];
  }
  problem.work += 1 + end[column] - start[column];
  // Limits that cross show that the problem has no optimum.
  if (least > most) return;
  if (!reaches(most, problem.cost[column]) && isNear(min[column])) fixColumn(problem, column, Place.min);
  else if (!reaches(problem.cost[column], least) && isNear(max[column])) fixColumn(problem, column, Place.max);
}
