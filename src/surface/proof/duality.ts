import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { Standard } from "./standard.js";

/** A bound this far from the point says nothing that rounding does not drown. */
const OUT_OF_SIGHT = 1e12;

/**
 * What a combination y of the constraints proves. With d = c - Aᵀy, every feasible x has c·x = y·Ax + d·x, and each
 * term on the right is limited by a bound. With the costs as c, that bounds the objective. With c = 0, a limit above
 * zero shows that there is no feasible x (Farkas).
 */
export class Duality {
  /** After `bound` or `provesOptimal` has succeeded: no feasible point has a better objective. */
  limit = 0;
  /** The sizes of the terms that make up `limit`, added up. */
  private size = 0;
  /** d, by variable slot. */
  private reduced = NO_FLOATS;
  private termSizes = NO_FLOATS;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
  ) {}

  provesOptimal(duals: PackedVector, point: Float64Array, objective: number, standard: Standard): boolean {
    if (!this.bound(duals, point, objective, standard)) return false;
    const allowed = standard.tolerance * Math.max(1, Math.abs(objective)) + 1e-15 * this.size;
    return Math.abs(objective - this.limit) <= allowed;
  }

  /** Works out `limit`. False if the duals leave the objective unbounded. The point only gives the scale of things. */
  bound(duals: PackedVector, point: Float64Array, objective: number, standard: Standard): boolean {
    const { cost, min, max, slotCount } = this.model.variables;
    const sign = this.model.sense === "max" ? -1 : 1;
    this.fit();
    const { reduced } = this;
    reduced.set(cost);
    this.subtractRows(duals, sign);

    let measured = false;
    let limit = this.limit + this.model.offset;
    let size = this.size;
    const slight = 1e-4 * standard.tolerance * Math.max(1, Math.abs(objective));
    const unit = standard.heedsSmallCosts ? smallestCost(cost, slotCount) : 1;
    for (let j = 0; j < slotCount; j++) {
      const slope = reduced[j];
      if (slope === 0) continue;
      let best = sign * slope > 0 ? min[j] : max[j];
      const distance = Math.abs(best - point[j]);
      if (Math.abs(slope) * distance > slight) {
        // The slope leads away from the point. Either it is noise, or it counts in full.
        const share = distance > OUT_OF_SIGHT ? standard.tolerance : standard.noise;
        const floor = distance > OUT_OF_SIGHT || !standard.heedsSmallCosts ? unit : 0;
        let isNoise = Math.abs(slope) <= share * floor || Math.abs(slope) <= share * Math.abs(cost[j]);
        if (!isNoise) {
          if (!measured) this.measureTerms(duals);
          measured = true;
          isNoise = Math.abs(slope) <= share * this.termSizes[j];
        }
        if (isNoise) best = point[j];
      }
      limit += slope * best;
      size += Math.abs(slope * best);
    }
    this.limit = limit;
    this.size = size;
    return Number.isFinite(limit);
  }

  /** After `provesOptimal`: d, without the noise on variables that are not on the bound it points to. */
  reducedCostsAt(point: Float64Array): Float64Array {
    const { cost, min, max } = this.model.variables;
    const sign = this.model.sense === "max" ? -1 : 1;
    return this.reduced.map((slope, j) => {
      const resting = point[j] === (sign * slope > 0 ? min[j] : max[j]);
      return !resting && Math.abs(slope) <= 1e-9 * Math.max(1, Math.abs(cost[j])) ? 0 : slope;
    });
  }

  /** The constraints and bounds that the combination shows cannot hold together, if it does. */
  conflictOf(combination: PackedVector, standard: Standard): NameSet | undefined {
    const { variables, constraints } = this.model;
    this.fit();
    const { reduced, termSizes } = this;
    reduced.fill(0);
    this.subtractRows(combination, 1);
    this.measureTerms(combination);

    const bounded: string[] = [];
    for (let k = 0; k < variables.count; k++) {
      const j = variables.order[k];
      if (Math.abs(reduced[j]) <= standard.noise * termSizes[j]) continue;
      const term = reduced[j] * (reduced[j] > 0 ? variables.min[j] : variables.max[j]);
      this.limit += term;
      this.size += Math.abs(term);
      bounded.push(variables.nameAt[j] as string);
    }
    if (!(this.limit > 1e-12 * this.size)) return undefined;
    const combined: string[] = [];
    for (let k = 0; k < combination.count; k++) combined.push(constraints.nameAt[combination.index[k]] as string);
    return { constraints: combined, variables: bounded };
  }

  /** reduced -= Aᵀy, and limit = y · the rows' bounds. Multipliers that lean on a missing bound are dropped. */
  private subtractRows(multipliers: PackedVector, sign: number): void {
    const { min, max } = this.model.constraints;
    const { start, end, index, value } = this.model.matrix.rows;
    const { index: rows, value: factors, count } = multipliers;
    const { reduced } = this;
    let kept = 0;
    let limit = 0;
    let size = 0;
    for (let k = 0; k < count; k++) {
      const row = rows[k];
      const factor = factors[k];
      const term = factor * (sign * factor > 0 ? min[row] : max[row]);
      if (!Number.isFinite(term)) continue;
      rows[kept] = row;
      factors[kept++] = factor;
      limit += term;
      size += Math.abs(term);
    }
    this.heap.sparse.subtractLines(
      start.byteOffset,
      end.byteOffset,
      index.byteOffset,
      value.byteOffset,
      rows.byteOffset,
      factors.byteOffset,
      kept,
      reduced.byteOffset,
    );
    multipliers.count = kept;
    this.limit = limit;
    this.size = size;
  }

  /** termSizes = |A|ᵀ|y|. */
  private measureTerms({ index: rows, value: factors, count }: PackedVector): void {
    const { start, end, index, value } = this.model.matrix.rows;
    const { termSizes } = this;
    termSizes.fill(0);
    for (let k = 0; k < count; k++) {
      for (let at = start[rows[k]], stop = end[rows[k]]; at < stop; at++)
        termSizes[index[at]] += Math.abs(factors[k] * value[at]);
    }
  }

  private fit(): void {
    const capacity = this.model.variables.cost.length;
    if (this.reduced.length === capacity) return;
    this.reduced = this.heap.renewed(this.reduced, capacity);
    this.termSizes = new Float64Array(capacity);
  }
}

/** The smallest cost that is not zero, or 1 if that is less. */
function smallestCost(cost: Float64Array, count: number): number {
  let smallest = 1;
  for (let j = 0; j < count; j++) if (Math.abs(cost[j]) < smallest && cost[j] !== 0) smallest = Math.abs(cost[j]);
  return smallest;
}
