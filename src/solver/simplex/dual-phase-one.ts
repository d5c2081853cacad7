import type { DualSimplex } from "./dual-simplex.js";
import type { Step } from "./step.js";
import { SHORT_RANGE, type Vertex } from "./vertex.js";

/** A free column's box. It is wide so that the column becomes basic early, as it has to in the end. */
const FREE_BOX = 1000;

/**
 * Finds a dual feasible basis, by dual steps on a problem with the same matrix and costs (Koberstein and Suhl 2007). In it each
 * bound is 0, and each missing one is ±1, so every basis is dual feasible, and the optimum has the least sum of wrong signs.
 * The steps that follow then work on the true costs, where shifted ones would leave most of the way to slower primal steps.
 */
export class DualPhaseOne {
  /** The vertex has the auxiliary problem's bounds, and its point means nothing. */
  isOn = false;

  constructor(private readonly vertex: Vertex) {}

  /** Does nothing if flips can mend all the wrong signs. */
  begin(): void {
    const { vertex } = this;
    const { lp, min, max, dualInfeasible } = vertex;
    for (let k = 0; k < dualInfeasible.count && !this.isOn; k++) {
      const column = dualInfeasible.members[k];
      this.isOn = vertex.slope(column) > vertex.tolerances.dual && !(max[column] - min[column] < SHORT_RANGE);
    }
    if (!this.isOn) return;
    for (let column = 0; column < lp.columnCount; column++) {
      const isBoxed = max[column] - min[column] < SHORT_RANGE;
      const size = vertex.isFree(column) ? FREE_BOX : 1;
      const lacksMin = !isBoxed && (min[column] === -Infinity || -min[column] > max[column]);
      const lacksMax = !isBoxed && (max[column] === Infinity || !lacksMin);
      min[column] = lacksMin ? -size : 0;
      max[column] = lacksMax ? size : 0;
    }
    this.restAll(Infinity);
  }

  /** The auxiliary problem is feasible, so any outcome but a step ends the phase. */
  step(dual: DualSimplex): Step {
    const leaving = dual.choice.choose();
    const step = leaving < 0 ? "done" : dual.step(leaving);
    if (step === "moved" || step === "again") return step;
    this.end();
    return "again";
  }

  /** Gives the vertex its own bounds back. Wrong signs that remain are left to cost shifting. */
  end(): void {
    if (!this.isOn) return;
    const { lp, min, max } = this.vertex;
    this.isOn = false;
    for (let column = 0; column < lp.columnCount; column++) {
      min[column] = lp.min[column];
      max[column] = lp.max[column];
    }
    this.restAll(SHORT_RANGE);
  }

  /** Puts each nonbasic column on the bound that its reduced cost favours, or else on the one nearest to zero. */
  private restAll(longestFlip: number): void {
    const { vertex } = this;
    const { min, max, reduced, tolerances } = vertex;
    const { members, count } = vertex.basis.nonbasic;
    vertex.invalidate("first-phase");
    for (let k = 0; k < count; k++) {
      const column = members[k];
      const mayChoose = Math.abs(reduced[column]) > tolerances.dual && max[column] - min[column] < longestFlip;
      const takesMin = mayChoose ? reduced[column] > 0 : Math.abs(min[column]) <= Math.abs(max[column]);
      vertex.rest(column, vertex.restingValue(takesMin ? min[column] : max[column], 0));
    }
  }
}
