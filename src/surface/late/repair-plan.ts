import type { Model } from "../../model/model.js";

/** A variable that is to take up whatever its constraint is off by. */
export interface Fix {
  row: number;
  variable: number;
}

/** Shares of a row's farthest finite reach. A fix of an earlier grade is planned before any of a later one. */
const GRADES = [Infinity, 0.1, 0.01, 0];

/** The index of one way in which a variable can move: up for a positive `sign`, else down. */
function wayOf(variable: number, sign: number): number {
  return 2 * variable + (sign > 0 ? 1 : 0);
}

/**
 * An order in which constraints can be put right one by one, none undoing an earlier one. A constraint *locks* the moves
 * of its variables that could break it. The plan is made from its end: a row can come last if one of its variables is
 * locked by no other row, and taking that row away frees more. Variables that reach far are preferred, so a controller's
 * states follow from its inputs, and not its inputs from its states.
 */
export class RepairPlan {
  /** Last first. Constraints that are not here have to hold as they are. */
  readonly fixes: Fix[] = [];
  /** Of the matrix that it was made for. */
  readonly revision: number;

  /** By way: how many rows outside `fixes` lock it, and the last place in `fixes` of one inside. */
  private readonly locks: Int32Array;
  private readonly lastLock: Int32Array;
  /** By row. */
  private readonly farthest: Float64Array;
  private readonly planned: Uint8Array;
  private readonly offers: Fix[][] = GRADES.map(() => []);

  constructor(private readonly model: Model) {
    const { variables, constraints, matrix } = model;
    this.revision = matrix.revision;
    this.locks = new Int32Array(2 * variables.slotCount);
    this.lastLock = new Int32Array(2 * variables.slotCount);
    this.farthest = new Float64Array(constraints.slotCount);
    this.planned = new Uint8Array(constraints.slotCount);
    for (let row = 0; row < constraints.slotCount; row++) this.survey(row);
    for (let variable = 0; variable < variables.slotCount; variable++) this.offer(variable);
    for (let fix = this.bestOffer(); fix; fix = this.bestOffer()) if (!this.planned[fix.row]) this.accept(fix);
  }

  /** Whether a move for the fix at `place` is safe for all constraints that are in order by then. */
  allows(variable: number, sign: number, place: number): boolean {
    const way = wayOf(variable, sign);
    return this.locks[way] === 0 && this.lastLock[way] <= place;
  }

  private survey(row: number): void {
    const { constraints, matrix } = this.model;
    const { start, end, index, value } = matrix.rows;
    for (let at = start[row]; at < end[row]; at++) {
      if (constraints.max[row] < Infinity) this.locks[wayOf(index[at], value[at])]++;
      if (constraints.min[row] > -Infinity) this.locks[wayOf(index[at], -value[at])]++;
      const reach = this.reach(index[at], value[at]);
      if (reach < Infinity) this.farthest[row] = Math.max(this.farthest[row], reach);
    }
  }

  /** Offers a variable to each row that it can move, without harm to another, towards whichever bound it has crossed. */
  private offer(variable: number): void {
    const { locks, model } = this;
    const { start, end, index, value } = model.matrix.columns;
    for (let at = start[variable]; at < end[variable]; at++) {
      const row = index[at];
      const ceilings = model.constraints.max[row] < Infinity ? 1 : 0;
      const floors = model.constraints.min[row] > -Infinity ? 1 : 0;
      if (floors && locks[wayOf(variable, value[at])] > ceilings) continue;
      if (ceilings && locks[wayOf(variable, -value[at])] > floors) continue;
      const reach = this.reach(variable, value[at]);
      if (this.planned[row] || !(reach > 0)) continue;
      const share = reach / this.farthest[row];
      this.offers[GRADES.findIndex((least) => share >= least)].push({ row, variable });
    }
  }

  private bestOffer(): Fix | undefined {
    return this.offers.find((grade) => grade.length > 0)?.pop();
  }

  private accept(fix: Fix): void {
    const { row } = fix;
    const { constraints, matrix } = this.model;
    const { start, end, index, value } = matrix.rows;
    this.planned[row] = 1;
    for (let at = start[row]; at < end[row]; at++) {
      if (constraints.max[row] < Infinity) this.unlock(index[at], value[at]);
      if (constraints.min[row] > -Infinity) this.unlock(index[at], -value[at]);
    }
    this.fixes.push(fix);
  }

  private unlock(variable: number, sign: number): void {
    const way = wayOf(variable, sign);
    this.lastLock[way] = this.fixes.length;
    if (--this.locks[way] <= 1) this.offer(variable);
  }

  /** How far a variable can move a row. */
  private reach(variable: number, entry: number): number {
    const { min, max } = this.model.variables;
    return Math.abs(entry) * (max[variable] - min[variable]);
  }
}
