import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import type { PreciseKernel } from "../../linalg/precise-kernel.js";
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { Model } from "../../model/model.js";

/**
 * The objective and the Lagrangian bound in twice the working precision, for when their terms are too large to be summed
 * in doubles. Points are by slot, and on the heap.
 */
export class PreciseSums {
  private residuals = NO_FLOATS;
  private multipliers = NO_FLOATS;
  private reduced = NO_FLOATS;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
  ) {}

  /** With the penalties for `violations`, whose amounts it corrects. */
  objectiveAt(point: Float64Array, violations: Record<string, number> = {}): number {
    const { constraints, sense } = this.model;
    const missed = Object.keys(violations).map((name) => ({ name, row: constraints.slotOf(name) }));
    let paid = 0;
    if (missed.length > 0) {
      const { residuals } = this.cleared();
      for (const { name, row } of missed)
        residuals[row] = (violations[name] > 0 ? constraints.max : constraints.min)[row];
      this.subtractActivities(point);
      for (const { name, row } of missed) {
        violations[name] = -residuals[row];
        paid += constraints.cost[row] * Math.abs(residuals[row]);
      }
    }
    return this.costOf(point) + (sense === "max" ? -paid : paid);
  }

  /**
   * The bound of duals that `Duality.bound` has accepted, each with its entry of `lowParts`, which is by slot, added on. It is
   * summed as c·x + y·(b - Ax) + d·(bounds - x), so that large terms cancel before they are rounded, and is moved outward by
   * the rounding that is left.
   */
  limitOf(duals: PackedVector, lowParts: Float64Array, point: Float64Array): number {
    const { variables, constraints, sense } = this.model;
    const { residuals, multipliers, reduced } = this.cleared();
    const sign = sense === "max" ? -1 : 1;
    const rows = duals.index.subarray(0, duals.count);
    rows.forEach((row, k) => {
      multipliers[row] = duals.value[k];
      residuals[row] = (sign * duals.value[k] > 0 ? constraints.min : constraints.max)[row];
    });
    this.subtractActivities(point);
    reduced.set(variables.cost.subarray(0, variables.slotCount));
    this.subtractMultiples();

    let limit = this.costOf(point);
    let size = Math.abs(limit);
    const add = (term: number): void => {
      limit += term;
      size += Math.abs(term);
    };
    for (const row of rows) {
      const dual = multipliers[row];
      add(dual * residuals[row]);
      const exceedsPenalty = Math.abs(dual) === constraints.cost[row] && dual * lowParts[row] > 0;
      const isLow = Math.abs(lowParts[row]) <= Number.EPSILON * Math.abs(dual);
      multipliers[row] = exceedsPenalty || !isLow ? 0 : lowParts[row];
    }
    this.subtractMultiples();
    for (let j = 0; j < variables.slotCount; j++) {
      const bound = (sign * reduced[j] > 0 ? variables.min : variables.max)[j];
      if (Number.isFinite(bound)) add(reduced[j] * (bound - point[j]));
    }
    return limit - sign * 2 * Number.EPSILON * size;
  }

  private get kernel(): PreciseKernel {
    return this.heap.kernel("precise");
  }

  private costOf(point: Float64Array): number {
    const { offset, variables } = this.model;
    return this.kernel.dot(offset, variables.cost.byteOffset, point.byteOffset, variables.slotCount);
  }

  private subtractActivities(point: Float64Array): void {
    const { matrix, constraints } = this.model;
    this.kernel.subtractProducts(matrix.rows.at, constraints.slotCount, point.byteOffset, this.residuals.byteOffset);
  }

  private subtractMultiples(): void {
    const { multipliers, reduced } = this;
    const { matrix, variables } = this.model;
    this.kernel.subtractProducts(matrix.columns.at, variables.slotCount, multipliers.byteOffset, reduced.byteOffset);
  }

  private cleared(): Record<"residuals" | "multipliers" | "reduced", Float64Array> {
    const { heap } = this;
    const { variables, constraints } = this.model;
    if (this.reduced.length < variables.slotCount) this.reduced = heap.renewed(this.reduced, variables.min.length);
    if (this.residuals.length < constraints.slotCount) {
      this.residuals = heap.renewed(this.residuals, constraints.min.length);
      this.multipliers = heap.renewed(this.multipliers, constraints.min.length);
    }
    return { residuals: this.residuals.fill(0), multipliers: this.multipliers.fill(0), reduced: this.reduced };
  }
}
