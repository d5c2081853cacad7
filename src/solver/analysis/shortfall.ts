import type { Heap } from "../../linalg/heap.js";
import type { Changes } from "../../model/changes.js";
import type { Shortfall } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { Budget } from "../budget.js";
import { LinearSolver } from "../linear-solver.js";
import { rowMiss } from "../proof/point-check.js";
import { activeSetOf, stateOf } from "../state.js";
import { ElasticModel } from "./elastic-model.js";

/**
 * Tracks the least total miss of an infeasible model, as the proved optimum of its elastic copy. It has a search of its
 * own, so the model's search stays where it is best placed for the way back.
 */
export class ShortfallTracker {
  private readonly elastic: ElasticModel;
  private solver: LinearSolver | undefined = undefined;
  private readonly model: Model;
  /** The model has been infeasible ever since the elastic search was last put on the model's active set. */
  private inSpell = false;

  constructor(
    private readonly source: LinearSolver,
    private readonly heap: Heap,
  ) {
    this.model = source.model;
    this.elastic = new ElasticModel(source.model, heap);
  }

  absorbChanges(changes: Changes): void {
    this.elastic.absorbChanges(changes);
  }

  /** The model is feasible again, so the next spell starts from where the model's search then stands. */
  endSpell(): void {
    this.inSpell = false;
  }

  /** Nothing if the budget ends first. Every call makes progress. */
  find(budget: Budget): Shortfall<Float64Array> | undefined {
    const { elastic, heap } = this;
    const { model } = elastic;
    if (!elastic.catchUp(budget)) return undefined;
    if (!this.solver) {
      this.solver = new LinearSolver(model, heap, { method: "edge", fewMisses: true });
      if (budget.late()) return undefined;
    }
    const { solver } = this;
    if (!this.inSpell) solver.standOn(activeSetOf(model, stateOf(this.model, this.source.activeSet())));
    this.inSpell = true;
    if (solver.solve(budget) !== "optimal") return undefined;
    return this.report(solver.search.point, Object.keys(solver.verifier.violations ?? {}));
  }

  /** In the terms of the model itself. `missed` are the constraints that the elastic copy's point misses. */
  private report(elasticPoint: Float64Array, missed: string[]): Shortfall<Float64Array> {
    const { model } = this;
    const { variables, constraints } = model;
    const { names, order, min, max } = constraints;
    const point = new Float64Array(variables.slotCount);
    const elasticVariables = this.elastic.model.variables;
    variables.names.forEach((name, k) => {
      point[variables.order[k]] = elasticPoint[elasticVariables.slotOf(name)];
    });
    const isMissed = new Set(missed.map((name) => constraints.slotOf(name)));
    const violations: [string, number][] = [];
    for (let k = 0; k < names.length; k++) {
      const row = order[k];
      if (isMissed.has(row) || min[row] > max[row]) violations.push([names[k], rowMiss(model, row, point, 0)]);
    }
    return { x: variables.inOrder(point), violations: Object.fromEntries(violations) };
  }
}
