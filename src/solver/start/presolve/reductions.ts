/**
 * The changes that presolve makes, each with its postsolve (Andersen and Andersen 1995). All keep the count of basic
 * lines equal to that of the rows, so any basis comes back as a basis, and an optimal one as an optimal one.
 */
import { Place } from "../../active-set.js";
import { type Lines, type Problem, reaches, sumOf } from "./problem.js";

/** `place` as it reads on a line that is `ratio` times this one. */
function turned(place: number, ratio: number): number {
  return ratio > 0 ? place : place === Place.min ? Place.max : place === Place.max ? Place.min : place;
}

/** Removes a column at one of its bounds. */
export function fixColumn(problem: Problem, column: number, place: number): void {
  const { columns, rows, saved } = problem;
  const value = place === Place.between ? 0 : (place === Place.min ? columns.min : columns.max)[column];
  const isFixed = columns.min[column] === columns.max[column];
  const from = saved.count;
  const to = problem.save(columns, column);
  if (value !== 0) for (let at = from; at < to; at++) problem.shiftRow(saved.column[at], -value * saved.value[at]);
  problem.offset += value * problem.cost[column];
  problem.removeColumn(column);
  problem.undoSteps.push(() => {
    columns.value[column] = value;
    columns.dual[column] = problem.cost[column] - problem.savedDot(from, to, rows.dual);
    columns.place[column] = isFixed ? columns.favouredPlace(column) : place;
  });
}

/** Removes a row that can only just reach its bound at `place`, and fixes its columns where it does. */
export function forceRow(problem: Problem, row: number, place: number): void {
  const { columns, rows, saved } = problem;
  const from = saved.count;
  const to = problem.save(rows, row);
  const sign = place === Place.min ? 1 : -1;
  problem.removeRow(row);
  // The least multiplier that gives every reduced cost its right sign. The column that needs it is basic.
  problem.undoSteps.push(() => {
    let multiplier = 0;
    let basic = -1;
    for (let at = from; at < to; at++) {
      const needed = columns.dual[saved.column[at]] / saved.value[at];
      if (sign * needed <= sign * multiplier) continue;
      multiplier = needed;
      basic = saved.column[at];
    }
    for (let at = from; at < to; at++) {
      columns.dual[saved.column[at]] -= multiplier * saved.value[at];
      columns.place[saved.column[at]] = turned(place, -saved.value[at]);
    }
    if (basic < 0) return;
    columns.place[basic] = Place.basic;
    rows.place[row] = place;
    rows.dual[row] = multiplier;
  });
  for (let at = from; at < to; at++) fixColumn(problem, saved.column[at], turned(place, -saved.value[at]));
}

/** Turns a row that is `ratio` times a column, or another row, into bounds of that line. Bounds that would cross are left. */
export function mergeRow(problem: Problem, row: number, lines: Lines, line: number, ratio: number): void {
  const { rows } = problem;
  const low = (ratio > 0 ? rows.min : rows.max)[row] / ratio;
  const high = (ratio > 0 ? rows.max : rows.min)[row] / ratio;
  const givesMin = !reaches(lines.min[line], low);
  const givesMax = !reaches(high, lines.max[line]);
  let min = givesMin ? low : lines.min[line];
  let max = givesMax ? high : lines.max[line];
  if (!reaches(max, min)) return;
  const isFixed = reaches(min, max);
  if (isFixed) min = max = givesMin ? max : min;
  problem.removeRow(row);
  if (!givesMin && !givesMax) return;
  if (lines === rows) {
    rows.min[line] = min;
    rows.max[line] = max;
    rows.enqueue(line);
  } else {
    problem.setBounds(line, min, max);
  }
  problem.undoSteps.push(() => {
    if (isFixed && lines.place[line] !== Place.basic) lines.place[line] = lines.favouredPlace(line);
    const place = lines.place[line];
    if (!(place === Place.min ? givesMin : place === Place.max && givesMax)) return;
    rows.place[row] = turned(place, ratio);
    rows.dual[row] = lines.dual[line] / ratio;
    lines.place[line] = Place.basic;
    lines.dual[line] = 0;
  });
}

/** Makes a row an equality, at a bound on which some optimum has it. */
export function bindRow(problem: Problem, row: number, place: number): void {
  const { rows } = problem;
  rows.min[row] = rows.max[row] = (place === Place.min ? rows.min : rows.max)[row];
  rows.enqueue(row);
  problem.undoSteps.push(() => {
    if (rows.place[row] !== Place.basic) rows.place[row] = place;
  });
}

/**
 * Solves an equality for a column, and puts that in the column's place in the objective and the other rows. What is left
 * of the row keeps the column between `min` and `max`, which are its bounds, or infinite where those are implied.
 */
export function substitute(problem: Problem, row: number, column: number, min: number, max: number): void {
  const { columns, rows, cost, saved, matrix } = problem;
  const pivot = matrix.get(row, column);
  const side = rows.min[row];
  const from = saved.count;
  const middle = problem.save(rows, row, column);
  const to = problem.save(columns, column, row);
  const { column: index, value } = saved;
  problem.removeColumn(column);
  rows.min[row] = sumOf(side, -pivot * (pivot > 0 ? max : min));
  rows.max[row] = sumOf(side, -pivot * (pivot > 0 ? min : max));
  for (let other = middle; other < to; other++) {
    const factor = -value[other] / pivot;
    problem.shiftRow(index[other], factor * side);
    for (let at = from; at < middle; at++) {
      const before = matrix.get(index[other], index[at]);
      problem.replaceEntry(index[other], index[at], before, sumOf(before, factor * value[at]));
    }
  }
  const price = cost[column] / pivot;
  problem.offset += price * side;
  if (price !== 0) for (let at = from; at < middle; at++) cost[index[at]] = sumOf(cost[index[at]], -price * value[at]);
  problem.work += to - from;

  problem.undoSteps.push(() => {
    columns.value[column] = (side - problem.savedDot(from, middle, columns.value)) / pivot;
    columns.dual[column] = -pivot * rows.dual[row];
    columns.place[column] = turned(rows.place[row], -pivot);
    rows.dual[row] += price - problem.savedDot(middle, to, rows.dual) / pivot;
    rows.place[row] = rows.favouredPlace(row);
  });
}

/** Lets `kept` stand for itself plus `ratio` times `column`, whose entries and cost are that multiple of its own. */
export function mergeColumn(problem: Problem, column: number, kept: number, ratio: number): void {
  const { min, max, value, place, dual } = problem.columns;
  const keptMin = min[kept];
  const keptMax = max[kept];
  problem.removeColumn(column);
  problem.setBounds(
    kept,
    keptMin + ratio * (ratio > 0 ? min : max)[column],
    keptMax + ratio * (ratio > 0 ? max : min)[column],
  );
  problem.undoSteps.push(() => {
    const sum = value[kept];
    const isOnBound = place[kept] === Place.min || place[kept] === Place.max;
    const resting = min[column] > -Infinity ? Place.min : max[column] < Infinity ? Place.max : Place.between;
    place[column] = isOnBound ? turned(place[kept], ratio) : resting;
    value[column] = place[column] === Place.between ? 0 : (place[column] === Place.min ? min : max)[column];
    value[kept] = sum - ratio * value[column];
    dual[column] = ratio * dual[kept];
    if (isOnBound || (value[kept] >= keptMin && value[kept] <= keptMax)) return;
    place[column] = place[kept];
    place[kept] = value[kept] < keptMin ? Place.min : Place.max;
    value[kept] = value[kept] < keptMin ? keptMin : keptMax;
    value[column] = (sum - value[kept]) / ratio;
  });
}
