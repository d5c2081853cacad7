import type { At } from "../../linalg/sparse-kernel.js";

/**
 * The functions of `assembly/steps.ts`. A `count` is that of the vector before it, and `members` that of the set concerned.
 * Those that change a set, or list something, return its new count.
 */
export interface StepKernel {
  /** Basic columns -= step × edge. Those that end beyond a bound join `primalInfeasible`. */
  moveBasics(vertex: At, edge: At, count: number, step: number, tolerance: number, members: number): number;
  /** Reduced costs -= step × pivot row. Those that end with the wrong sign join `dualInfeasible`. */
  moveReduced(
    vertex: At,
    row: At,
    count: number,
    columns: number,
    step: number,
    tolerance: number,
    members: number,
  ): number;

  /** Keeps in the set only the columns that are beyond a bound, with a score (excess² / weight) of `cutoff` or more, the best first. */
  chooseLeaving(vertex: At, set: At, members: number, tolerance: number, cutoff: number): number;
  /**
   * Adds the listed columns whose score is above `cutoff` to the set, and those on it until there are `mostTies` members.
   * Unless `head` is 0, the list is of positions.
   */
  shortlistLeaving(
    vertex: At,
    listed: At,
    count: number,
    head: At,
    cutoff: number,
    set: At,
    members: number,
    mostTies: number,
  ): number;
  /** Keeps in `dualInfeasible` only the columns whose reduced cost has the wrong sign, with the steepest for its weight first. */
  chooseEntering(vertex: At, members: number, tolerance: number): number;
  /** weight += edge × (square × edge + cross × overlap), but no less than `least`. */
  updateDualWeights(
    vertex: At,
    edge: At,
    count: number,
    overlap: At,
    square: number,
    cross: number,
    least: number,
  ): void;
  /** Raises each weight to square × its entry squared. */
  updateDevexWeights(vertex: At, row: At, count: number, square: number): void;

  /** Lists the columns that may end a dual step: all up to the first that cannot be passed, and maybe some more. */
  gatherBreakpoints(
    vertex: At,
    row: At,
    count: number,
    columns: number,
    excess: number,
    tolerance: number,
    smallest: number,
    breakpoints: At,
  ): number;
  /** Lists the positions that may end a primal step before `reach`: all within the tolerance of the first, and maybe more. */
  gatherBlockers(
    vertex: At,
    edge: At,
    count: number,
    way: number,
    tolerance: number,
    smallest: number,
    reach: number,
    positions: At,
  ): number;

  /** Lists the columns with a far side whose cost less their product, times that side, is at most `radius`. */
  listNearColumns(vertex: At, columns: number, farSide: At, products: At, radius: number, near: At): number;

  /** Zeroes the basic values. */
  resetBasics(vertex: At, rows: number): void;
  /** Sets the reduced costs to the costs, but moves those of the basic columns to `basicCosts`, by position. */
  resetReducedCosts(vertex: At, rows: number, columns: number, basicCosts: At): void;
  /** These two fill a set that is empty. */
  listPrimalInfeasible(vertex: At, rows: number, tolerance: number): number;
  listDualInfeasible(vertex: At, columns: number, tolerance: number): number;

  /** point = x in the user's units, for `slots` slots. A value within `snap` of a bound is put on it. */
  readPoint(lp: At, x: At, slots: number, snap: number, point: At): void;
  /** Packs the multipliers by constraint slot, without those that have the wrong sign for their face. */
  readDuals(lp: At, vertex: At, rows: number, unit: number, noise: number, duals: At): number;
}
