import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import { KernelRecord } from "../../linalg/record.js";
import type { At } from "../../linalg/sparse-kernel.js";
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { Changes } from "../../model/changes.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { modelRecord, type ProofKernel } from "./proof-kernel.js";
import { type ProofTolerances, ROUNDING } from "./tolerances.js";

/** Places of the kernel's results. */
const Total = {
  limit: 0,
  /** Of the terms of `limit` and of the objective. */
  size: 1,
  /** Of the reduced costs' terms, each times the distant bound that it is charged to, or might be but for rounding. */
  farSize: 2,
  drowned: 3,
} as const;
/** Dropping the duals that are noise can leave others alone in their columns, so it takes a few rounds. */
const MOST_NOISE_ROUNDS = 6;
/** A variable off its bounds has a reduced cost of 0 if the sum is within this share of its terms. */
const REPORTED_SLOPE = 1e-9;

/**
 * What a combination y of the constraints proves. With d = c - Aᵀy, every feasible x has c·x = y·Ax + d·x, and each
 * term on the right is limited by a bound. With the costs as c, that bounds the objective; a soft constraint may take
 * part as long as its multiplier is no larger than its penalty. With c = 0, a limit above zero shows that there is no
 * feasible x (Farkas).
 */
export class Duality {
  /** Of the last bound that was proved: no feasible point has a better objective. */
  limit = 0;
  /** Two entries for each variable slot: its entry of Aᵀy, and the sum of the sizes of that entry's terms. */
  private sums = NO_FLOATS;
  /** The kernel's copies of the last two y, from which it sees which sums still hold. */
  private known = NO_FLOATS;
  private next = NO_FLOATS;
  /** The kernel's list of variables whose reduced costs point to a missing bound. */
  private unbounded = NO_INTS;
  private readonly totals: Float64Array;
  private readonly combination: KernelRecord;
  private readonly kernel: ProofKernel;
  private readonly record: At;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
  ) {
    this.totals = heap.allocate(NO_FLOATS, 4);
    this.combination = new KernelRecord(heap, 7);
    this.kernel = heap.kernel("proof");
    this.record = modelRecord(model, heap);
    this.forgetSums();
  }

  /** How far rounding alone may have moved `limit`, or the objective. */
  get rounding(): number {
    return ROUNDING * this.totals[Total.size];
  }

  /** The same, with what the rounding of the reduced costs can come to at distant bounds. */
  get doubt(): number {
    return this.rounding + ROUNDING * this.totals[Total.farSize];
  }

  /** Whether large duals have drowned some cost in their rounding, so that a real slope can pass for none. */
  get drownsCost(): boolean {
    return this.totals[Total.drowned] > 0;
  }

  /** The limit, moved outward by all that rounding may have taken from it. */
  get safeLimit(): number {
    return this.limit + (this.model.sense === "max" ? this.doubt : -this.doubt);
  }

  absorbChanges(changes: Changes): void {
    if (changes.isReshaped) this.forgetSums();
  }

  private forgetSums(): void {
    const { heap, totals } = this;
    const { variables, constraints } = this.model;
    if (this.sums.length < 2 * variables.slotCount) {
      this.sums = heap.renewed(this.sums, 2 * variables.min.length);
      this.unbounded = heap.renewed(this.unbounded, variables.min.length);
    }
    if (this.known.length < constraints.slotCount) {
      this.known = heap.renewed(this.known, constraints.min.length);
      this.next = heap.renewed(this.next, constraints.min.length);
    }
    const { sums, known, next, unbounded } = this;
    this.combination.write({ sums, totals, known, next, entries: 0, isKnown: 0, unbounded });
  }

  /**
   * Works out `limit`, and leaves in `duals` those that it has used. False if they leave the objective unbounded. Any point will
   * do, if it is not far off. Each reduced cost is judged by its own terms, so neither units nor other columns excuse it.
   */
  bound(duals: PackedVector, point: Float64Array, { slope }: ProofTolerances): boolean {
    const { model, kernel, record, combination } = this;
    const sign = model.sense === "max" ? -1 : 1;
    for (let round = 0; round < MOST_NOISE_ROUNDS; round++) {
      this.combine(duals, sign, 1);
      const unlimited = slope * Math.sqrt(1 + duals.count);
      const count = kernel.addColumns(record, combination.at, point.byteOffset, sign, ROUNDING, unlimited);
      this.limit = this.totals[Total.limit] + model.offset;
      if (count === 0) return Number.isFinite(this.limit);
      if (!this.dropNoise(duals, count)) break;
    }
    return false;
  }

  /** The d of the last bound, without the noise on variables that are not on the bound it points to. */
  reducedCostsAt(point: Float64Array): Float64Array {
    const { cost, min, max, slotCount } = this.model.variables;
    const sign = this.model.sense === "max" ? -1 : 1;
    const reduced = new Float64Array(slotCount);
    for (let j = 0; j < slotCount; j++) {
      const slope = cost[j] - this.sums[2 * j];
      const resting = point[j] === (sign * slope > 0 ? min[j] : max[j]);
      if (resting || Math.abs(slope) > REPORTED_SLOPE * (Math.abs(cost[j]) + this.sums[2 * j + 1])) reduced[j] = slope;
    }
    return reduced;
  }

  /**
   * The constraints and bounds that the combination shows cannot hold together, if it does. It fails, too, if it would
   * name a variable for a sum that is within the `doubtful` share of its terms.
   */
  conflictOf(combination: PackedVector, { residual }: ProofTolerances, doubtful: number): NameSet | undefined {
    const { variables, constraints } = this.model;
    this.combine(combination, 1, 0);
    const { sums } = this;
    const noise = residual * Math.sqrt(1 + combination.count);
    let limit = this.totals[Total.limit];
    let size = this.totals[Total.size];
    const bounded: string[] = [];
    for (let k = 0; k < variables.count; k++) {
      const j = variables.order[k];
      if (Math.abs(sums[2 * j]) <= noise * sums[2 * j + 1]) continue;
      if (Math.abs(sums[2 * j]) <= doubtful * sums[2 * j + 1]) return undefined;
      const bound = sums[2 * j] < 0 ? variables.min[j] : variables.max[j];
      limit -= sums[2 * j] * bound;
      size += sums[2 * j + 1] * Math.abs(bound);
      bounded.push(variables.nameAt[j] as string);
    }
    if (!(limit > ROUNDING * Math.sqrt(1 + combination.count) * size)) return undefined;
    const combined: string[] = [];
    for (let k = 0; k < combination.count; k++) combined.push(constraints.nameAt[combination.index[k]] as string);
    return { constraints: combined, variables: bounded };
  }

  /**
   * The reduced cost of a variable with no cost can consist of nothing but duals that should be zero. This drops all duals in the
   * first `count` unbounded columns; if one was needed, the next round shows it. False if such a column has a cost,
   * or terms that nearly cancel, as those of noise do not.
   */
  private dropNoise(duals: PackedVector, count: number): boolean {
    const { variables, matrix } = this.model;
    const { start, end, index } = matrix.columns;
    const rows = new Set<number>();
    for (const column of this.unbounded.subarray(0, count)) {
      const cancels = Math.abs(this.sums[2 * column]) < REPORTED_SLOPE * this.sums[2 * column + 1];
      if (variables.cost[column] !== 0 || cancels) return false;
      for (let at = start[column]; at < end[column]; at++) rows.add(index[at]);
    }
    for (let k = 0; k < duals.count; k++) if (rows.has(duals.index[k])) duals.value[k] = 0;
    return true;
  }

  private combine(multipliers: PackedVector, sign: number, penaltyShare: 0 | 1): void {
    multipliers.count = this.kernel.combineRows(
      this.record,
      this.combination.at,
      multipliers.at,
      multipliers.count,
      sign,
      penaltyShare,
    );
  }
}
