import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import { KernelRecord } from "../../linalg/record.js";
import type { At } from "../../linalg/sparse-kernel.js";
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { Changes } from "../../model/changes.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { modelRecord, type ProofKernel } from "./proof-kernel.js";
import type { ProofTolerances } from "./tolerances.js";

/** Places of the kernel's results. */
const Total = {
  limit: 0,
  /** Of the terms of `limit` and of the objective. */
  size: 1,
  /** The most by which a reduced cost that points to a missing bound exceeds its share of its terms. */
  slope: 2,
  /** The same among the variables that have a cost. */
  slopeWithCost: 3,
  /** The largest sum of the sizes of one reduced cost's terms. */
  largestTerms: 4,
} as const;
/** The error to be expected of a sum, as a share of its terms. */
const ROUNDING = 2 * Number.EPSILON;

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
  private readonly totals: Float64Array;
  private readonly combination: KernelRecord;
  private readonly kernel: ProofKernel;
  private readonly record: At;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
  ) {
    this.totals = heap.allocate(NO_FLOATS, 5);
    this.combination = new KernelRecord(heap, 6);
    this.kernel = heap.kernel("proof");
    this.record = modelRecord(model, heap);
    this.forgetSums();
  }

  /** How far rounding alone may have moved `limit`, or the objective. */
  get rounding(): number {
    return ROUNDING * this.totals[Total.size];
  }

  /** The limit, moved outward by all that rounding may have taken from it. */
  get safeLimit(): number {
    return this.limit + (this.model.sense === "max" ? this.rounding : -this.rounding);
  }

  absorbChanges(changes: Changes): void {
    if (changes.isReshaped) this.forgetSums();
  }

  private forgetSums(): void {
    const { heap, totals } = this;
    const { variables, constraints } = this.model;
    if (this.sums.length < 2 * variables.slotCount) this.sums = heap.renewed(this.sums, 2 * variables.min.length);
    if (this.known.length < constraints.slotCount) {
      this.known = heap.renewed(this.known, constraints.min.length);
      this.next = heap.renewed(this.next, constraints.min.length);
    }
    const { sums, known, next } = this;
    this.combination.write({ sums, totals, known, next, entries: 0, isKnown: 0 });
  }

  /** Works out `limit`. False if the duals leave the objective unbounded. Any point will do, if it is not far off. */
  bound(duals: PackedVector, point: Float64Array, tolerances: ProofTolerances): boolean {
    const { totals } = this;
    this.sumBound(duals, point, tolerances, 0);
    // A reduced cost may consist of nothing but the noise of multipliers, which grows with the largest of them.
    const floor = tolerances.slopeFloor * Math.min(1e4, totals[Total.largestTerms]);
    const floorWithCost = Math.min(floor, tolerances.slopeFloor);
    if (!tolerances.chargesNoise) this.sumBound(duals, point, tolerances, floor);
    this.limit = totals[Total.limit] + this.model.offset;
    return Number.isFinite(this.limit) && totals[Total.slope] <= floor && totals[Total.slopeWithCost] <= floorWithCost;
  }

  /** The d of the last bound, without the noise on variables that are not on the bound it points to. */
  reducedCostsAt(point: Float64Array): Float64Array {
    const { cost, min, max, slotCount } = this.model.variables;
    const sign = this.model.sense === "max" ? -1 : 1;
    const reduced = new Float64Array(slotCount);
    for (let j = 0; j < slotCount; j++) {
      const slope = cost[j] - this.sums[2 * j];
      const resting = point[j] === (sign * slope > 0 ? min[j] : max[j]);
      if (resting || Math.abs(slope) > 1e-9 * Math.max(1, Math.abs(cost[j]))) reduced[j] = slope;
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

  private sumBound(
    duals: PackedVector,
    point: Float64Array,
    { slope, uncharged }: ProofTolerances,
    floor: number,
  ): void {
    const sign = this.model.sense === "max" ? -1 : 1;
    this.combine(duals, sign, 1);
    const unlimited = slope * Math.sqrt(1 + duals.count);
    this.kernel.addColumns(this.record, this.combination.at, point.byteOffset, sign, uncharged, floor, unlimited);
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
