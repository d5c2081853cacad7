import type { ConstraintSpec, VariableSpec } from "../../model/messages.js";
import { KINDS } from "../../model/model-data.js";
import { tieBreakSpecs } from "../../model/tie-breaks.js";
import { ActiveSet, Place } from "../active-set.js";
import type { Budget } from "../budget.js";
import { ModelCopy } from "./model-copy.js";

/**
 * An exact copy of a model, on which what-ifs are tried. Which of several optima a solver reaches depends on its rounding and on
 * the order of its lists, and no way back restores those, so the solver that answers updates never sees a what-if.
 */
export class TrialModel extends ModelCopy {
  override catchUp(budget: Budget): boolean {
    const { model, source } = this;
    if (!super.catchUp(budget)) return false;
    for (const kind of KINDS) {
      const { names } = source[kind];
      const copy = model[kind];
      if (copy.names.some((name, k) => name !== names[k])) copy.arrange(names.map((name) => copy.slotOf(name)));
    }
    const { sense, offset, gap, variables } = source;
    const tieBreaks = tieBreakSpecs(source.tieBreaks, (slot) => variables.nameAt[slot]);
    model.apply({ sense, offset, gap, tieBreaks });
    return true;
  }

  /** An active set of the source, in the copy's slots. Both have their names in the same order. */
  translate(set: ActiveSet): ActiveSet {
    const { model, source } = this;
    const copy = new ActiveSet(model);
    // An empty slot is no constraint of unknown place.
    copy.constraints.place.fill(Place.basic);
    for (const kind of KINDS) {
      const [from, to] = [set[kind], copy[kind]];
      const [sourceOrder, order] = [source[kind].order, model[kind].order];
      for (let k = 0, end = model[kind].count; k < end; k++) {
        to.place[order[k]] = from.place[sourceOrder[k]];
        to.weight[order[k]] = from.weight[sourceOrder[k]];
        if (kind === "variables") copy.point[order[k]] = set.point[sourceOrder[k]] ?? 0;
      }
    }
    return copy;
  }

  protected variableSpec(slot: number): VariableSpec {
    const { cost, min, max, integer } = this.source.variables;
    return { cost: cost[slot], min: min[slot], max: max[slot], integer: integer[slot] === 1 };
  }

  protected constraintSpec(slot: number): ConstraintSpec {
    const { min, max, cost: penalty } = this.source.constraints;
    return { min: min[slot], max: max[slot], penalty: penalty[slot] || null };
  }
}
