import type { Heap } from "../../linalg/heap.js";
import type { Model } from "../../model/model.js";
import type { ActiveSet } from "../active-set.js";
import type { Budget } from "../budget.js";
import { Engine } from "../engine.js";
import type { SolveOptions } from "../options.js";
import type { Solution } from "../solution.js";

/**
 * The full solver, proof and recovery included, on the user's own model with other bounds for some variables. Those are
 * in the model only during a call, and leave no mark, so nothing else sees them.
 */
export class RestrictedEngine {
  private readonly engine: Engine;
  /** Beside `slots`: the bounds that are not in the model at the moment. */
  private readonly min: number[];
  private readonly max: number[];

  constructor(
    private readonly model: Model,
    heap: Heap,
    private readonly slots: readonly number[],
    bounds: { min: Float64Array; max: Float64Array },
    start: ActiveSet,
  ) {
    this.min = slots.map((slot) => bounds.min[slot]);
    this.max = slots.map((slot) => bounds.max[slot]);
    this.engine = this.restricted(() => {
      const engine = new Engine(model, heap.branch(), {});
      engine.linear.standOn(start);
      return engine;
    });
  }

  solve(budget: Budget, options: SolveOptions): Solution {
    return this.restricted(() => this.engine.solve(budget, options));
  }

  release(): void {
    this.engine.release();
  }

  private restricted<Result>(work: () => Result): Result {
    this.swapBounds();
    try {
      return work();
    } finally {
      this.swapBounds();
    }
  }

  private swapBounds(): void {
    const { slots } = this;
    for (const side of ["min", "max"] as const) {
      const inModel = this.model.variables[side];
      const kept = this[side];
      for (let k = 0; k < slots.length; k++) {
        const bound = inModel[slots[k]];
        inModel[slots[k]] = kept[k];
        kept[k] = bound;
      }
    }
  }
}
