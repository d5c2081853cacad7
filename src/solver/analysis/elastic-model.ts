import type { Heap } from "../../linalg/heap.js";
import { Change } from "../../model/changes.js";
import type { ConstraintSpec, VariableSpec } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { ModelCopy } from "./model-copy.js";

/**
 * A copy of a model whose optimum is the least total miss: it has no costs, a penalty of 1 on each hard constraint, and
 * no bounds on the soft ones.
 */
export class ElasticModel extends ModelCopy {
  constructor(source: Model, heap: Heap) {
    super(source, heap, Change.cost | Change.integrality);
  }

  protected variableSpec(slot: number): VariableSpec {
    const { min, max } = this.source.variables;
    return { min: min[slot], max: Math.max(min[slot], max[slot]) };
  }

  protected constraintSpec(slot: number): ConstraintSpec {
    const { min, max, cost: penalty } = this.source.constraints;
    const crossed = min[slot] > max[slot];
    if (penalty[slot] > 0 && !crossed) return { min: null, max: null, penalty: null };
    // Crossed bounds make even a soft constraint infeasible. They are missed by the least half way between them.
    const middle = (min[slot] + max[slot]) / 2;
    return { min: crossed ? middle : min[slot], max: crossed ? middle : max[slot], penalty: 1 };
  }
}
