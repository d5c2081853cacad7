import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { IndexSet } from "../../linalg/index-set.js";
import { KernelRecord } from "../../linalg/record.js";
import type { At } from "../../linalg/sparse-kernel.js";
import { SparseVector } from "../../linalg/sparse-vector.js";
import { assert } from "../../model/assert.js";
import type { Column, Position, Row, Slot } from "../../model/indices.js";
import type { Kind } from "../../model/model-data.js";
import { Basis } from "./basis.js";
import { type Cause, INVALIDATES, type Invalidation, type RefactorReason } from "./invalidation.js";
import type { StepKernel } from "./step-kernel.js";
import { USUAL } from "./tolerances.js";
import type { WorkingModel } from "./working-model.js";

/** Values of `side`. For a column on a bound it is the way in which the column may move. */
export const AT_MIN = 1;
export const AT_MAX = -1;
/** Basic, fixed, or held among the far columns. */
export const IMMOBILE = 0;
/** Nonbasic between its bounds, free to move either way. */
export const SUPERBASIC = 2;

/** A column is not put on a bound beyond this without need: sums with such a value would lose the digits of the others. */
export const HUGE_BOUND = 1e12;
/** A dual infeasible column may be flipped to its other bound if that is within this. */
export const SHORT_RANGE = 1e6;
/** After a change this large, or this many changes, running sums are worth recomputing. */
const LARGE_CHANGE = 1e7;
const CHANGES_BETWEEN_REFRESHES = 1000;

/**
 * The basic solution: values, reduced costs and pricing weights. Changes of bounds and costs are noted as they come, and `settle`
 * then applies them all with one solve each. Two short lists hold the columns that are primal or dual infeasible.
 *
 * Its bounds and costs may differ for a while from the working model's. They are widened and shifted to get past degeneracy, and
 * new costs wait until the dual steps, which need the old ones, have ended.
 */
export class Vertex {
  readonly basis: Basis;
  readonly kernel: StepKernel;
  /** Hears by position of the basic columns that a step or a flip has moved. */
  watcher: { noteMoved(moved: SparseVector): void } | undefined = undefined;
  tolerances = USUAL;
  x = NO_FLOATS;
  reduced = NO_FLOATS;
  side = NO_INTS;
  min = NO_FLOATS;
  max = NO_FLOATS;
  cost = NO_FLOATS;
  /** The squared length of a column's edge: dual steepest edge if it is basic, Devex if not. */
  weight = NO_FLOATS;

  /** Includes every basic column that is beyond a bound. */
  readonly primalInfeasible: IndexSet;
  /** Includes every nonbasic column whose reduced cost has the wrong sign. */
  readonly dualInfeasible: IndexSet;
  /** Columns whose bounds, or cost, may differ from the working model's. */
  readonly widened: IndexSet;
  readonly shifted: IndexSet;

  /** A x, which the basic columns have yet to bring back to zero. */
  readonly imbalance: SparseVector;
  /** By position: changes of basic costs that the reduced costs do not show yet. */
  readonly costChange: SparseVector;
  /** The address that kernels take it by. */
  readonly at: At;
  private readonly record: KernelRecord;
  private changesSinceRefresh = 0;
  private valuesAreStale = true;
  private multipliers: Invalidation["multipliers"] = "basis";

  constructor(readonly lp: WorkingModel) {
    this.basis = new Basis(lp);
    this.kernel = lp.heap.kernel("steps");
    this.primalInfeasible = new IndexSet(lp.heap);
    this.dualInfeasible = new IndexSet(lp.heap);
    this.widened = new IndexSet(lp.heap);
    this.shifted = new IndexSet(lp.heap);
    this.imbalance = new SparseVector(lp.heap);
    this.costChange = new SparseVector(lp.heap);
    this.record = new KernelRecord(lp.heap, 10);
    this.at = this.record.at;
  }

  /** x and the reduced costs must be computed from the start. */
  get stale(): boolean {
    return this.valuesAreStale;
  }

  /** That computation is to keep the multipliers as they are, and shift the basic costs to suit them. */
  get keepsMultipliers(): boolean {
    return this.multipliers === "last";
  }

  invalidate(cause: Cause): void {
    const { factors, values, multipliers } = INVALIDATES[cause];
    if (factors) this.basis.refactorFor(cause as RefactorReason);
    if (values) this.valuesAreStale = true;
    this.multipliers = multipliers ?? this.multipliers;
  }

  /** Grows to the working model's capacity. */
  fit(): void {
    const rows = this.lp.slack.length;
    const columns = this.lp.min.length;
    if (rows === this.imbalance.value.length && columns === this.x.length) return;
    this.basis.resize(rows, columns);
    this.imbalance.resize(rows);
    this.costChange.resize(rows);
    this.x = this.lp.heap.resized(this.x, columns);
    this.reduced = this.lp.heap.resized(this.reduced, columns);
    this.side = this.lp.heap.resized(this.side, columns);
    this.min = this.lp.heap.resized(this.min, columns);
    this.max = this.lp.heap.resized(this.max, columns);
    this.cost = this.lp.heap.resized(this.cost, columns);
    this.weight = this.lp.heap.resized(this.weight, columns, 1);
    for (const set of [this.primalInfeasible, this.dualInfeasible, this.widened, this.shifted]) set.resize(columns);
    const { x, reduced, side, min, max, cost, weight } = this;
    const sets = { primalInfeasible: this.primalInfeasible.at, dualInfeasible: this.dualInfeasible.at };
    this.record.write({ x, reduced, side, min, max, cost, weight, head: this.basis.head, ...sets });
  }

  /** How far a column is beyond its bounds; not positive if it is within them. */
  excess(column: Column): number {
    const below = this.min[column] - this.x[column];
    const above = this.x[column] - this.max[column];
    return below > above ? below : above;
  }

  /** The gain per unit along a column's edge; not positive if there is none. */
  slope(column: Column): number {
    const side = this.side[column];
    return side === SUPERBASIC ? Math.abs(this.reduced[column]) : -side * this.reduced[column];
  }

  /** How many reduced costs have the wrong sign. */
  get wrongSignCount(): number {
    const { members, count } = this.dualInfeasible;
    let wrongSigns = 0;
    for (let k = 0; k < count; k++) if (this.slope(members[k]) > this.tolerances.dual) wrongSigns++;
    return wrongSigns;
  }

  /** A row's multiplier shows in the reduced cost of its slack. */
  multiplier(row: Row): number {
    const slack = this.lp.slack[row];
    return this.cost[slack] - this.reduced[slack];
  }

  readMultipliers(byRow: Float64Array): Float64Array {
    for (let row = 0; row < this.lp.rowCount; row++) byRow[row] = this.multiplier(row);
    return byRow;
  }

  /** Takes over a column's bounds. An active face carries the point along; one that is gone leaves it where it is. */
  takeBounds(column: Column): void {
    const min = this.lp.min[column];
    const max = this.lp.max[column];
    const wasFixed = this.min[column] >= this.max[column];
    this.min[column] = min;
    this.max[column] = max;
    if (this.basis.position[column] >= 0) {
      this.primalInfeasible.add(column);
      return;
    }
    const side = wasFixed ? this.favouredSide(column) : this.side[column];
    const wanted = side === AT_MIN ? min : side === AT_MAX ? max : Infinity;
    this.rest(column, this.restingValue(wanted, this.x[column]));
  }

  /** For an immobile column. A fixed one counts as being on the side that its reduced cost favours. */
  favouredSide(column: Column): number {
    const isAtMax =
      this.min[column] < this.max[column] ? this.x[column] === this.max[column] : this.reduced[column] < 0;
    return isAtMax ? AT_MAX : AT_MIN;
  }

  /** A bound to rest on, or `otherwise` if it is missing or huge. */
  restingValue(bound: number, otherwise: number): number {
    return Math.abs(bound) < HUGE_BOUND ? bound : otherwise;
  }

  isBasic(kind: Kind, slot: Slot): boolean {
    return this.basis.position[this.lp.columnFor(kind, slot)] >= 0;
  }

  isFree(column: Column): boolean {
    return this.min[column] === -Infinity && this.max[column] === Infinity;
  }

  /** Puts a nonbasic column at the nearest value within its bounds. */
  rest(column: Column, wanted: number): void {
    const min = this.min[column];
    const max = this.max[column];
    const value = wanted < min ? min : wanted > max ? max : wanted;
    this.side[column] = min >= max ? IMMOBILE : value === min ? AT_MIN : value === max ? AT_MAX : SUPERBASIC;
    if (this.slope(column) > this.tolerances.dual) this.dualInfeasible.add(column);
    const change = value - this.x[column];
    if (change === 0) return;
    this.x[column] = value;
    if (!(Math.abs(change) < LARGE_CHANGE)) this.invalidate("large-change");
    if (this.stale) return;
    const { start, end, index, value: entry } = this.lp.matrix.columns;
    for (let at = start[column], stop = end[column]; at < stop; at++) this.imbalance.add(index[at], change * entry[at]);
  }

  flip(column: Column): void {
    this.rest(column, this.side[column] === AT_MIN ? this.max[column] : this.min[column]);
  }

  /** Makes a column a candidate for the factorization that is due. */
  admit(column: Column): void {
    assert(this.basis.stale, "columns are admitted only while a factorization is due");
    this.basis.setBasic(column, 0);
    this.side[column] = IMMOBILE;
  }

  /** Makes a column nonbasic without a step. It keeps its value, so the point stays, but the factors do not. */
  evict(column: Column): void {
    this.basis.setNonbasic(column);
    this.invalidate("evicted-columns");
    this.weight[column] = 1;
    this.rest(column, Number.isFinite(this.x[column]) ? this.x[column] : 0);
  }

  /** Moves a bound out to `value` for now. */
  widen(column: Column, value: number): void {
    if (value < this.min[column]) this.min[column] = value;
    else if (value > this.max[column]) this.max[column] = value;
    this.widened.add(column);
  }

  /** Changes a nonbasic column's cost for now, so that its reduced cost becomes `reduced`. */
  shift(column: Column, reduced: number): void {
    this.cost[column] += reduced - this.reduced[column];
    this.reduced[column] = reduced;
    this.shifted.add(column);
  }

  /** Notes that an entry of a nonbasic column has changed by `change`. */
  noteEntryChange(row: Row, column: Column, change: number): void {
    if (this.x[column] !== 0) this.imbalance.add(row, change * this.x[column]);
    this.reduced[column] -= this.multiplier(row) * change;
    this.dualInfeasible.add(column);
    if (!(Math.abs(change) * (1 + Math.abs(this.x[column])) < LARGE_CHANGE)) this.invalidate("large-change");
  }

  restoreBounds(): void {
    const { widened } = this;
    for (let k = 0; k < widened.count; k++) this.takeBounds(widened.members[k]);
    widened.clear();
  }

  restoreCosts(): void {
    const { shifted, cost, reduced } = this;
    const { position } = this.basis;
    const trueCost = this.lp.cost;
    for (let k = 0; k < shifted.count; k++) {
      const column = shifted.members[k];
      const change = trueCost[column] - cost[column];
      if (change === 0) continue;
      cost[column] = trueCost[column];
      if (!(Math.abs(change) < LARGE_CHANGE)) this.invalidate("large-change");
      if (position[column] >= 0) {
        this.costChange.add(position[column], change);
      } else {
        reduced[column] += change;
        this.dualInfeasible.add(column);
      }
    }
    shifted.clear();
  }

  /** Whether x and the reduced costs are due to be computed from the start. */
  get needsRefresh(): boolean {
    return this.stale || this.changesSinceRefresh > CHANGES_BETWEEN_REFRESHES;
  }

  markFresh(): void {
    this.valuesAreStale = false;
    this.multipliers = "basis";
    this.changesSinceRefresh = 0;
  }

  /** Brings x and the reduced costs up to date with all that was noted. */
  settle(): void {
    const { basis, imbalance, costChange } = this;
    if (imbalance.count > 0) {
      basis.factors.solve(imbalance);
      this.moveBasics(imbalance, 1);
      this.watcher?.noteMoved(imbalance);
      imbalance.clear();
      this.changesSinceRefresh++;
    }
    if (costChange.count > 0) {
      basis.factors.solveTransposed(costChange);
      basis.price(costChange);
      this.moveReduced(1);
      costChange.clear();
      this.changesSinceRefresh++;
    }
  }

  /** Moves the last solved column to `bound` along its edge, with no change of basis. */
  slide(column: Column, bound: number): void {
    const step = bound - this.x[column];
    this.moveBasics(this.basis.column, step);
    this.x[column] = bound;
    this.rest(column, bound);
    if (!(Math.abs(step) < LARGE_CHANGE)) this.invalidate("large-change");
  }

  /**
   * What primal and dual steps share, on the basis's last solved column, row and pivot row: the leaving
   * column comes to rest on `bound`, and the entering one takes its place.
   */
  pivot(entering: Column, position: Position, bound: number): void {
    const { basis, x, reduced } = this;
    const leaving = basis.head[position];
    const pivot = basis.column.value[position];
    const step = (x[leaving] - bound) / pivot;
    const dualStep = reduced[entering] / pivot;
    if (step !== 0) this.moveBasics(basis.column, step);
    if (dualStep !== 0) this.moveReduced(dualStep);
    x[entering] += step;
    x[leaving] = bound;
    reduced[entering] = 0;
    reduced[leaving] = -dualStep;
    this.side[entering] = IMMOBILE;
    basis.exchange(entering, position);
    this.rest(leaving, bound);
    this.primalInfeasible.add(entering);
    this.watcher?.noteMoved(basis.column);
    if (!(Math.abs(step) < LARGE_CHANGE && Math.abs(dualStep) < LARGE_CHANGE)) this.invalidate("large-change");
  }

  /** Basic columns -= step × direction, where direction is by position. */
  private moveBasics({ at, count }: SparseVector, step: number): void {
    const { primalInfeasible: set } = this;
    set.count = this.kernel.moveBasics(this.at, at, count, step, this.tolerances.primal, set.count);
  }

  /** Reduced costs -= step × the pivot row. */
  private moveReduced(step: number): void {
    const { at, count } = this.basis.pivotRow;
    const { dualInfeasible: set } = this;
    set.count = this.kernel.moveReduced(this.at, at, count, this.lp.columnCount, step, this.tolerances.dual, set.count);
  }
}
