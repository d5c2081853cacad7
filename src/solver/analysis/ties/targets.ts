/**
 * `near` is piecewise linear. A target acts as a bound for the step that ends at it, and a column that rests there may leave
 * either way (Fourer, "A simplex algorithm for piecewise-linear programming", 1985). A step passes targets for as long as it
 * still gains (Barrodale and Roberts, 1973). That saves steps, and keeps small entries from becoming pivots.
 */
import type { Column } from "../../../model/indices.js";
import type { Vertex } from "../../simplex/vertex.js";
import type { Level } from "./level.js";

/** A value is on its target within the primal tolerance, or `least`, plus a share of the target: a solve's rounding. */
const ON_TARGET = { least: 1e-11, share: 1e-12 };

/** A total distance in scaled units that is well within what the proof allows. */
const MET = 5e-8;

/** A basic column's target, as an edge meets it. */
interface Crossing {
  column: Column;
  /** The way that the column moves. */
  way: number;
  step: number;
  /** What passing it adds to the edge's slope. */
  rise: number;
}

export class Targets {
  /** Triples of a column whose target stands in for a bound, and its own two bounds. */
  private readonly narrowed: number[] = [];

  constructor(private readonly vertex: Vertex) {}

  /**
   * Whether the basic columns are as good as on their targets. No multipliers are needed then, and at a corner with so many
   * targets through it, finding others would take very many steps.
   */
  areMet(level: Level): boolean {
    const { lp, basis, x } = this.vertex;
    let distance = 0;
    for (let position = 0; position < lp.rowCount && distance <= MET; position++) {
      const column = basis.head[position];
      const slot = lp.variableAt[column];
      if (!level.has(slot)) continue;
      const target = this.targetOf(level, column);
      const miss = Math.abs(x[column] - target) - ON_TARGET.share * Math.abs(target);
      if (miss > 0) distance += miss * level.scale * lp.variableScale[slot];
    }
    return distance <= MET;
  }

  /**
   * 1 above its target and -1 below. On it, a column counts as being on the side that it moves to, or else on the one that it was
   * on last. Where the targets are met, a basic column is on neither side, which is 0.
   */
  sideOf(level: Level, column: Column, way: number): number {
    const { lp, x } = this.vertex;
    const slot = lp.variableAt[column];
    const target = this.targetOf(level, column);
    if (level.isMet && way === 0) level.sides[slot] = 0;
    else if (!this.isAt(column, target)) level.sides[slot] = x[column] > target ? 1 : -1;
    else level.sides[slot] = way || level.sides[slot] || 1;
    return level.sides[slot];
  }

  isAt(column: Column, value: number): boolean {
    const { x, tolerances } = this.vertex;
    const reach = Math.max(tolerances.primal, ON_TARGET.least);
    return Math.abs(x[column] - value) <= reach + ON_TARGET.share * Math.abs(value);
  }

  /** Ends the last solved edge at the first target of this level that it would lose by passing. Its `slope` is never positive. */
  limitEdge(level: Level, entering: Column, way: number, slope: number): void {
    const { lp, basis, x } = this.vertex;
    const { index, value, count } = basis.column;
    const crossings: Crossing[] = [];
    const note = (column: Column, rate: number, side: number): void => {
      if (side * rate > 0) return;
      const target = this.targetOf(level, column);
      const step = side === 0 || this.isAt(column, target) ? 0 : (target - x[column]) / rate;
      const rise = (1 + Math.abs(side)) * Math.abs(rate) * level.scale * lp.variableScale[lp.variableAt[column]];
      crossings.push({ column, way: Math.sign(rate), step, rise });
    };
    if (level.has(lp.variableAt[entering])) note(entering, way, this.sideOf(level, entering, way));
    for (let k = 0; k < count; k++) {
      const column = basis.head[index[k]];
      const rate = -way * value[index[k]];
      if (rate !== 0 && level.has(lp.variableAt[column])) note(column, rate, this.sideOf(level, column, 0));
    }
    crossings.sort((a, b) => a.step - b.step || a.rise - b.rise);
    let gain = -slope;
    for (const crossing of crossings) {
      gain -= crossing.rise;
      if (gain > level.tolerance) level.sides[lp.variableAt[crossing.column]] = crossing.way;
      else this.narrow(level, crossing);
    }
  }

  /** Gives the columns their own bounds back, after the step. */
  release(): void {
    const { vertex, narrowed } = this;
    const { x, min, max, basis } = vertex;
    for (let at = narrowed.length - 3; at >= 0; at -= 3) {
      const column = narrowed[at];
      // The step may have widened a bound.
      min[column] = Math.min(min[column], narrowed[at + 1]);
      max[column] = Math.max(max[column], narrowed[at + 2]);
      if (basis.position[column] < 0) vertex.rest(column, x[column]);
    }
    narrowed.length = 0;
  }

  private narrow(level: Level, { column, way }: Crossing): void {
    const { x, min, max } = this.vertex;
    const target = this.targetOf(level, column);
    this.narrowed.push(column, min[column], max[column]);
    if (way < 0) min[column] = Math.max(min[column], Math.min(target, x[column]));
    else max[column] = Math.min(max[column], Math.max(target, x[column]));
  }

  /** In scaled units. Within the bounds, the distance from a target beyond them has the slope of that from the nearer one. */
  private targetOf({ tieBreak, places }: Level, column: Column): number {
    const { variableAt, variableScale, min, max } = this.vertex.lp;
    const slot = variableAt[column];
    const target = tieBreak.values[places[slot] - 1] / variableScale[slot];
    return target < min[column] ? min[column] : target > max[column] ? max[column] : target;
  }
}
