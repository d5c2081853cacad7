/** Makes a problem's relaxation tighter and smaller. Its whole points stay the same. */
import { Activity, type Domain, ROUNDING, ROW_TOLERANCE } from "./domain.js";
import type { Problem } from "./problem.js";

/** A common divisor of numbers is looked for down to this share of the largest. */
const FINEST_STEP = 1e-6;
/** A coefficient is tightened only if that takes off this share of it. */
const LEAST_TIGHTENING = 1e-3;

/** False if it finds that there is no whole point. */
export function presolve(problem: Problem, domain: Domain): boolean {
  const { variables, constraints } = problem.lp;
  if (problem.integers.some((j) => domain.min[j] > domain.max[j])) return false;
  for (let row = 0; row < constraints.slotCount; row++) findImpliedWhole(problem, domain, row);
  for (let j = 0; j < problem.columnCount; j++) if (settlesOnWhole(problem, j)) problem.isWhole[j] = 1;
  for (let row = 0; row < constraints.slotCount; row++) if (!roundRow(problem, row)) return false;
  if (!domain.propagate()) return false;
  for (const j of problem.integers) {
    variables.min[j] = domain.min[j];
    variables.max[j] = domain.max[j];
  }
  const activity = new Activity();
  const redundant: number[] = [];
  for (let row = 0; row < constraints.slotCount; row++) {
    // The relaxation has no implied bounds of continuous columns, so only its own can make a row needless.
    const { least, most, endlessBelow, endlessAbove } = activity.measure(problem, row, variables.min, variables.max);
    const needsMin = (endlessBelow ? -Infinity : least) < constraints.min[row];
    const needsMax = (endlessAbove ? Infinity : most) > constraints.max[row];
    if (!needsMin && !needsMax) redundant.push(row);
    else if (needsMin !== needsMax) tightenCoefficients(problem, domain, row, needsMax ? 1 : -1, activity);
  }
  problem.removeRows(redundant);
  findObjectiveStep(problem);
  return true;
}

/** The step between the values that a row can take at whole points, or 0 if it has none. */
export function stepOfRow({ lp, isWhole }: Problem, row: number, except = -1): number {
  const { start, end, index, value } = lp.matrix.rows;
  for (let at = start[row]; at < end[row]; at++) if (!isWhole[index[at]] && index[at] !== except) return 0;
  return commonDivisor(value.subarray(start[row], end[row]));
}

/** Euclid's algorithm, for numbers that are multiples of the result to within their rounding. 0 if there is none. */
function commonDivisor(values: Iterable<number>): number {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value));
  let divisor = largest;
  for (const value of values) {
    for (let rest = Math.abs(value); rest > 0.5 * FINEST_STEP * largest; ) {
      const next = Math.abs(divisor - rest * Math.round(divisor / rest));
      divisor = rest;
      rest = next;
    }
    divisor = largest / Math.round(largest / divisor);
  }
  for (const value of values) if (!isMultiple(value, divisor)) return 0;
  return divisor;
}

function isMultiple(value: number, step: number): boolean {
  return Math.abs(value - step * Math.round(value / step)) <= ROUNDING * Math.abs(value);
}

/** The one continuous column of an equality is whole if all else in it is a multiple of its coefficient. */
function findImpliedWhole(problem: Problem, domain: Domain, row: number): void {
  const { lp, isWhole } = problem;
  const { start, end, index, value } = lp.matrix.rows;
  const { min, max } = lp.constraints;
  if (min[row] !== max[row]) return;
  let at = start[row];
  while (at < end[row] && isWhole[index[at]]) at++;
  if (at === end[row]) return;
  const column = index[at];
  const step = Math.abs(value[at]);
  const hasWholeBounds = [domain.min[column], domain.max[column]].every((bound) => bound === Math.round(bound));
  if (!hasWholeBounds || !isMultiple(max[row], step) || stepOfRow(problem, row, column) !== step) return;
  isWhole[column] = problem.isUsed[row] = 1;
}

/** Whether a continuous column is best as low as it can be, and all that holds it up is whole: as for the cost of a start. */
function settlesOnWhole(problem: Problem, column: number): boolean {
  const { variables, constraints, matrix } = problem.lp;
  const { start, end, index, value } = matrix.columns;
  if (problem.isWhole[column] || variables.cost[column] < 0 || !Number.isInteger(variables.min[column])) return false;
  if (variables.max[column] !== Math.round(variables.max[column])) return false;
  for (let at = start[column]; at < end[column]; at++) {
    const step = Math.abs(value[at]);
    const limit = (value[at] > 0 ? constraints.min : constraints.max)[index[at]];
    if (Number.isFinite(limit) && !(isMultiple(limit, step) && stepOfRow(problem, index[at], column) === step))
      return false;
  }
  return true;
}

/** Moves a row's bounds in to values that it can take. False if there is none between them. */
function roundRow(problem: Problem, row: number): boolean {
  const { min, max } = problem.lp.constraints;
  const step = stepOfRow(problem, row);
  if (step === 0) return true;
  const inward = (bound: number): number => {
    const steps = bound / step;
    const whole = Math.floor(steps + ROW_TOLERANCE * (1 + Math.abs(steps)));
    return whole < steps - FINEST_STEP ? whole * step : bound;
  };
  max[row] = inward(max[row]);
  min[row] = -inward(-min[row]);
  if (min[row] - max[row] < step / 2) min[row] = Math.min(min[row], max[row]);
  else problem.isUsed[row] = 1;
  return min[row] <= max[row];
}

/**
 * For sign × row ≤ limit. If the row cannot be missed by more than `excess`, then no whole column needs a larger
 * coefficient than that: one step from its worst bound meets the row either way. This is what shrinks a big M.
 */
function tightenCoefficients(problem: Problem, domain: Domain, row: number, sign: number, activity: Activity): void {
  const { constraints, matrix } = problem.lp;
  const { start, end, index, value } = matrix.rows;
  activity.measure(problem, row, domain.min, domain.max);
  if (sign > 0 ? activity.endlessAbove : activity.endlessBelow) return;
  const bounds = sign > 0 ? constraints.max : constraints.min;
  const size = Math.abs(bounds[row]) + (sign > 0 ? activity.mostSize : activity.leastSize);
  const excess = sign * ((sign > 0 ? activity.most : activity.least) - bounds[row]);
  if (!(excess > 100 * ROUNDING * size)) return;
  const needed = excess + ROUNDING * size;
  for (let at = start[row]; at < end[row]; at++) {
    const column = index[at];
    const entry = value[at];
    if (!problem.model.variables.integer[column] || domain.isFixed(column)) continue;
    if (needed > (1 - LEAST_TIGHTENING) * Math.abs(entry)) continue;
    const tightened = Math.sign(entry) * (isMultiple(excess, 1) ? excess : needed);
    bounds[row] += (tightened - entry) * (sign * entry > 0 ? domain.max : domain.min)[column];
    (sign > 0 ? constraints.min : constraints.max)[row] = -sign * Infinity;
    matrix.overwrite(at, tightened);
  }
}

function findObjectiveStep(problem: Problem): void {
  const costs = problem.lp.variables.cost.subarray(0, problem.columnCount);
  if (costs.every((cost, j) => cost === 0 || problem.isWhole[j])) problem.objectiveStep = commonDivisor(costs);
}
