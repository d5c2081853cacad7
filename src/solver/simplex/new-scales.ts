/** The scales of the variables that an update adds. */
import type { Changes } from "../../model/changes.js";
import type { Slot } from "../../model/indices.js";
import { isOddBound, MOST_SPREAD, nearestPowerOfTwo } from "./scaling.js";
import { boundSize, writeUnitFreeScales } from "./unit-free-scales.js";
import type { WorkingModel } from "./working-model.js";

/**
 * As a rule, a new variable is in the same unit as those that it takes after or stands beside. `inherited` has the scales of
 * the former. Where the numbers say otherwise, the new variables are scaled together, as they may have only new rows.
 */
export function scaleNewVariables(lp: WorkingModel, changes: Changes, inherited?: Float64Array): void {
  const { model, variableScale } = lp;
  const { variables } = changes;
  const added: Slot[] = [];
  let isOdd = lp.hasMixedUnits;
  for (let k = 0; k < variables.count; k++) {
    const variable = variables.slots[k];
    if (!variables.cameOrWent(variable) || model.variables.nameAt[variable] === undefined) continue;
    added.push(variable);
    const given = inherited?.[variable];
    const largest = given ? 0 : largestHeldEntry(lp, variable);
    variableScale[variable] = given || nearestPowerOfTwo(1 / largest);
    isOdd ||= largest === 0 && isOddBound(boundSize(model.variables, variable) / variableScale[variable]);
  }
  if (added.length === 0 || !(isOdd || hasOddNewRow(lp, changes))) return;
  writeUnitFreeScales(model, added, variableScale, (row) => (lp.holds(row) ? lp.rowScale[lp.rowOf[row]] : 0));
}

/** In the rows that are there already, with their scales. */
function largestHeldEntry({ model, rowOf, rowScale }: WorkingModel, variable: Slot): number {
  const { start, end, index, value } = model.matrix.columns;
  let largest = 0;
  for (let at = start[variable]; at < end[variable]; at++) {
    const row = rowOf[index[at]];
    if (row >= 0) largest = Math.max(largest, Math.abs(value[at]) * rowScale[row]);
  }
  return largest;
}

function hasOddNewRow({ model, variableScale }: WorkingModel, { constraints }: Changes): boolean {
  const { start, end, index, value } = model.matrix.rows;
  for (let k = 0; k < constraints.count; k++) {
    const constraint = constraints.slots[k];
    if (!constraints.cameOrWent(constraint) || start[constraint] === end[constraint]) continue;
    let largest = 0;
    let smallest = Infinity;
    for (let at = start[constraint]; at < end[constraint]; at++) {
      const size = Math.abs(value[at]) * variableScale[index[at]];
      if (size > largest) largest = size;
      if (size < smallest) smallest = size;
    }
    if (largest > MOST_SPREAD * smallest || isOddBound(boundSize(model.constraints, constraint) / largest)) return true;
  }
  return false;
}
