/** Models that answer questions about another. They have its variables, in the same order, and no costs. */
import { recordOf } from "../../model/checks.js";
import type { ConstraintSpec, ModelMessage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { WHOLE_BOUND } from "./problem.js";

/** Any of its points is a point of the model. */
export function withoutObjective(model: Model): ModelMessage {
  return variantOf(model, (spec) => spec);
}

/** Its optimum is the least total miss of the hard constraints. Crossed bounds are missed by the least half way between them. */
export function withElasticRows(model: Model): ModelMessage {
  return variantOf(model, (spec, min, max) => ({
    ...spec,
    ...(min > max && { min: (min + max) / 2, max: (min + max) / 2 }),
    penalty: 1,
  }));
}

function variantOf(
  model: Model,
  rowOf: (spec: ConstraintSpec, min: number, max: number) => ConstraintSpec,
): ModelMessage {
  const { variables, constraints } = model;
  const rows = constraints.names.flatMap((name, k): [string, ConstraintSpec][] => {
    const slot = constraints.order[k];
    const [min, max] = [constraints.min[slot], constraints.max[slot]];
    return constraints.cost[slot] > 0 && min <= max ? [] : [[name, rowOf(model.constraintSpec(slot), min, max)]];
  });
  const columns = variables.names.map((name, k) => {
    const slot = variables.order[k];
    const [min, max] = [variables.min[slot], variables.max[slot]];
    const integer = variables.integer[slot] === 1 && Math.ceil(min - WHOLE_BOUND) <= max + WHOLE_BOUND;
    return [name, { min, max: Math.max(min, max), integer }] as [string, object];
  });
  return { sense: "min", gap: model.gap, variables: recordOf(columns), constraints: recordOf(rows) };
}
