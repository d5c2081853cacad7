import type { Catalog } from "./catalog.js";
import { byName } from "./checks.js";
import type { Edit } from "./edit.js";
import type { ConstraintSpec, UpdateMessage, VariableSpec } from "./messages.js";
import { constraintSpec, variableSpec } from "./model-data.js";
import { tieBreakSpecs } from "./tie-breaks.js";

/** The update that takes back an edit that has not been committed yet. It does not restore the order of names. */
export function inverseOf({ model, variables, constraints, changedTerms }: Edit): UpdateMessage {
  const nameOf = ({ nameAt }: Catalog, slot: number): string => nameAt[slot] as string;
  const add = { variables: byName<VariableSpec>(), constraints: byName<ConstraintSpec>() };
  const changed = { variables: byName<VariableSpec>(), constraints: byName<ConstraintSpec>() };
  const stays = (draft: typeof variables, slot: number): boolean =>
    draft.catalog.nameAt[slot] !== undefined && !draft.removes(slot);
  const rowSpec = (row: number): Required<ConstraintSpec> => {
    const { min, max, cost } = model.constraints;
    const name = nameOf(model.constraints, row);
    changed.constraints[name] ??= { min: min[row], max: max[row], penalty: cost[row] || null, terms: byName() };
    return changed.constraints[name] as Required<ConstraintSpec>;
  };
  const restoreTerm = (row: number, column: number): void => {
    if (stays(constraints, row)) rowSpec(row).terms[nameOf(model.variables, column)] = model.matrix.get(row, column);
  };

  for (const row of constraints.removed) add.constraints[nameOf(model.constraints, row)] = constraintSpec(model, row);
  for (const column of variables.removed) {
    add.variables[nameOf(model.variables, column)] = variableSpec(model, column);
    const { start, end, index } = model.matrix.columns;
    for (let at = start[column]; at < end[column]; at++) restoreTerm(index[at], column);
  }
  for (const slot of variables.writes.row.subarray(0, variables.writes.count)) {
    if (!stays(variables, slot)) continue;
    const defaults = { cost: 0, min: 0, max: null, integer: false };
    changed.variables[nameOf(model.variables, slot)] = { ...defaults, ...variableSpec(model, slot) };
  }
  for (const row of constraints.writes.row.subarray(0, constraints.writes.count))
    if (stays(constraints, row)) rowSpec(row);
  for (let k = 0; k < changedTerms.count; k++)
    if (stays(variables, changedTerms.column[k])) restoreTerm(changedTerms.row[k], changedTerms.column[k]);

  const remove = { variables: [...variables.added], constraints: [...constraints.added] };
  const { sense, offset, gap } = model;
  const tieBreaks = tieBreakSpecs(model.tieBreaks, (slot) => nameOf(model.variables, slot));
  return { remove, add, ...changed, sense, offset, gap, tieBreaks };
}
