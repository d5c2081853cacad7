import { Change, type Changes, type SlotChanges } from "../../model/changes.js";
import { scaleNewVariables } from "./new-scales.js";
import type { Structure } from "./structure.js";
import { SHORT_RANGE, type Vertex } from "./vertex.js";

/** A scaled cost outside this range suggests that the objective has changed its order of magnitude. */
const SMALL_COST = 2 ** -14;
const LARGE_COST = 2 ** 20;
/** A new scale for the costs has all values computed anew, so the old one stays while it is within this factor. */
const MOST_COST_DRIFT = 16;

/**
 * Carries the model's changes over to the vertex, in time proportional to their number.
 * With `holdAll`, every new constraint gets a row; otherwise the local image hands them in when they matter.
 * `scales` has those of new variables that take after others. Returns how many constraints came, went or had their terms changed.
 */
export function applyChanges(
  changes: Changes,
  vertex: Vertex,
  structure: Structure,
  holdAll: boolean,
  scales?: Float64Array,
): number {
  const { lp } = vertex;
  const { variables, constraints } = changes;
  lp.serial = changes.serial;
  lp.fitSlots();
  vertex.restoreBounds();

  let reshaped = 0;
  let oddCost = lp.costScale < 0 !== (lp.model.sense === "max");
  for (let k = 0; k < constraints.count; k++) {
    const constraint = constraints.slots[k];
    const change = constraints.marks[constraint];
    const row = lp.rowOf[constraint];
    if (change & (Change.identity | Change.terms)) reshaped++;
    if (row < 0) continue;
    if (change & Change.identity) {
      structure.removeRow(row);
      continue;
    }
    if (change & Change.bounds) {
      lp.readConstraintBounds(constraint);
      vertex.takeBounds(lp.slack[row]);
    }
    if (change & Change.cost) {
      structure.takePenalty(row);
      oddCost ||= lp.shortage[row] >= 0 && isOdd(lp.cost[lp.shortage[row]]);
    }
  }

  if (variables.turnover > 0) scaleNewVariables(lp, changes, scales);
  for (let k = 0; k < variables.count; k++) {
    const variable = variables.slots[k];
    const change = variables.marks[variable];
    const column = lp.columnOf[variable];
    if (change & Change.identity) {
      if (column >= 0) structure.removeColumn(column);
      if (lp.model.variables.nameAt[variable] === undefined) continue;
      structure.addVariable(variable);
    } else {
      if (change & Change.bounds) {
        lp.readVariableBounds(variable);
        vertex.takeBounds(column);
      }
      if (!(change & Change.cost)) continue;
      lp.readCost(variable);
      vertex.shifted.add(column);
    }
    oddCost ||= isOdd(lp.cost[lp.columnOf[variable]]);
  }

  if (reshaped > 0) applyRowChanges(constraints, vertex, structure, holdAll);
  if (oddCost) rescaleCosts(vertex);
  if (suitsDualSteps(vertex, changes)) vertex.restoreCosts();
  return reshaped;
}

/**
 * When costs and bounds both change, the dual steps usually run on the old costs, and primal steps follow. But a boxed column
 * that the new costs put on the wrong side can simply be flipped, so a few of those are taken along by the dual steps.
 */
function suitsDualSteps({ shifted, min, max, keepsMultipliers }: Vertex, changes: Changes): boolean {
  if (keepsMultipliers || 2 * shifted.count > changes.count) return false;
  for (let k = 0; k < shifted.count; k++)
    if (!(max[shifted.members[k]] - min[shifted.members[k]] < SHORT_RANGE)) return false;
  return true;
}

function isOdd(cost: number): boolean {
  const size = Math.abs(cost);
  return size > LARGE_COST || (size < SMALL_COST && size > 0);
}

/** Takes a new scale for the objective if the best one has moved far, or the sense has changed. */
export function rescaleCosts(vertex: Vertex): void {
  const { lp } = vertex;
  const scale = lp.bestCostScale();
  const ratio = scale / lp.costScale;
  if (ratio > 1 / MOST_COST_DRIFT && ratio < MOST_COST_DRIFT) return;
  lp.costScale = scale;
  lp.readCosts();
  vertex.cost.set(lp.cost);
  vertex.invalidate("rescaled-costs");
}

function applyRowChanges(changes: SlotChanges, vertex: Vertex, structure: Structure, holdAll: boolean): void {
  const { lp } = vertex;
  const { marks, slots, count } = changes;
  const { nameAt } = lp.model.constraints;
  for (let k = 0; k < count; k++) {
    const constraint = slots[k];
    if (lp.holds(constraint) && marks[constraint] & Change.terms)
      structure.coefficients.rereadRow(lp.rowOf[constraint], changes);
  }
  structure.coefficients.finish();
  if (!holdAll) return;
  for (let k = 0; k < count; k++) {
    const constraint = slots[k];
    if (!lp.holds(constraint) && nameAt[constraint] !== undefined) structure.addConstraint(constraint);
  }
}
