/**
 * Sensitivity ranges of an optimal basis (Chvátal, Linear Programming, chapter 10). A cost may move until some reduced
 * cost changes its sign, and a binding bound until some basic value meets a bound. Each takes one solve.
 */
import { assert } from "../../model/assert.js";
import type { Catalog } from "../../model/catalog.js";
import type { Interval, Ranges } from "../../model/messages.js";
import type { Positions } from "../options.js";
import type { Search } from "../search.js";
import { readEdge } from "../simplex/readout.js";
import { AT_MAX, AT_MIN, IMMOBILE, SUPERBASIC, type Vertex } from "../simplex/vertex.js";

/** An entry of the tableau below this, in scaled units, is rounding noise and ends no range. */
const NOISE = 1e-11;
/** A scaled dual below this share of the smallest cost is zero. */
const ZERO_DUAL = 1e-12;

export function rangesAt(search: Search, chosen: Positions = {}): Ranges {
  const { vertex, stepsToOptimum } = search.simplex;
  assert(stepsToOptimum !== undefined, "ranges are those of an optimal basis");
  const { variables, constraints } = vertex.lp.model;
  const { factors, column, inverseRow } = vertex.basis;
  const read = (): Ranges => ({
    costs: namedRanges(variables, chosen.variables, (slot) => costRange(vertex, slot)),
    bounds: namedRanges(constraints, chosen.constraints, (slot) => boundRange(search, slot)),
  });
  return search.farColumns.withAll(() => factors.aside([column, inverseRow], read));
}

function namedRanges(
  { names, order }: Catalog,
  positions: ArrayLike<number> | undefined,
  rangeOf: (slot: number) => Interval,
): Record<string, Interval> {
  const entryAt = (position: number): [string, Interval] => [names[position], rangeOf(order[position])];
  return Object.fromEntries(positions ? Array.from(positions, entryAt) : names.map((_, position) => entryAt(position)));
}

function interval(low: number, high: number): Interval {
  // Adding 0 turns -0 into 0.
  return [low > -Infinity ? low + 0 : null, high < Infinity ? high + 0 : null];
}

function costRange(vertex: Vertex, variable: number): Interval {
  const { lp, basis, reduced, side } = vertex;
  const column = lp.columnOf[variable];
  let fall = Infinity;
  let rise = Infinity;
  // As the scaled cost rises by 1, the reduced cost of `other` falls by `rate`.
  const limitBy = (other: number, rate: number): void => {
    if (side[other] === IMMOBILE || Math.abs(rate) < NOISE) return;
    if (side[other] === SUPERBASIC) {
      fall = rise = 0;
      return;
    }
    const room = Math.max(0, side[other] * reduced[other]) / Math.abs(rate);
    if (side[other] * rate > 0) rise = Math.min(rise, room);
    else fall = Math.min(fall, room);
  };
  if (basis.position[column] < 0) {
    limitBy(column, -1);
  } else if (lp.min[column] < lp.max[column]) {
    basis.solveRow(basis.position[column]);
    basis.price(basis.inverseRow);
    const { index, value, count } = basis.pivotRow;
    for (let k = 0; k < count; k++) if (side[index[k]] !== IMMOBILE) limitBy(index[k], value[index[k]]);
  }
  const cost = lp.model.variables.cost[variable];
  const unit = 1 / (lp.variableScale[variable] * lp.costScale);
  return unit > 0 ? interval(cost - fall * unit, cost + rise * unit) : interval(cost + rise * unit, cost - fall * unit);
}

function boundRange(search: Search, constraint: number): Interval {
  const { vertex } = search.simplex;
  const { lp, basis, side, reduced } = vertex;
  const { constraints, matrix } = lp.model;
  const min = constraints.min[constraint];
  const max = constraints.max[constraint];
  const row = lp.rowOf[constraint];
  const slack = row < 0 ? -1 : lp.slack[row];
  if (row < 0 || basis.position[slack] >= 0 || side[slack] === SUPERBASIC)
    return slackRange(matrix.rows.dot(constraint, search.point), min, max);

  // The slack is minus the activity, so it is at its min when the constraint is at its max.
  const bound = side[slack] === AT_MIN ? max : min;
  basis.solveColumn(slack);
  // A constraint whose dual is zero can be loosened without end.
  const loosensFreely = Math.abs(reduced[slack]) < ZERO_DUAL * lp.smallestCost;
  const reach = (way: number): number =>
    loosensFreely && way === -side[slack] ? Infinity : longestStep(search, slack, way) / lp.rowScale[row];
  const low = bound - reach(1);
  const high = bound + reach(-1);
  return interval(
    side[slack] === AT_MIN ? Math.max(low, min) : low,
    side[slack] === AT_MAX ? Math.min(high, max) : high,
  );
}

/** For a constraint that does not bind: its nearest bound may come as far as the activity, and go away without end. */
function slackRange(activity: number, min: number, max: number): Interval {
  if (min === max) return interval(min, max);
  if (min === -Infinity && max === Infinity) return [null, null];
  return max - activity <= activity - min
    ? interval(Math.min(activity, max), Infinity)
    : interval(-Infinity, Math.max(activity, min));
}

/** How far the last solved column can move `way` before the point meets another face. */
function longestStep(search: Search, entering: number, way: number): number {
  const { image, point, ray } = search;
  const { vertex } = search.simplex;
  const { x, min, max } = vertex;
  const { head, column } = vertex.basis;
  const { index, value, count } = column;
  let step = Infinity;
  for (let k = 0; k < count; k++) {
    const fall = way * value[index[k]];
    if (Math.abs(fall) < NOISE) continue;
    const basic = head[index[k]];
    const room = (x[basic] - (fall > 0 ? min[basic] : max[basic])) / fall;
    if (room < step) step = Math.max(0, room);
  }
  if (!image || step === 0) return step;
  readEdge(vertex, entering, way, NOISE, ray);
  return image.firstHit(point, ray, step, vertex.lp) < 0 ? step : image.hitStep;
}
