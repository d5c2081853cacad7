import { Change } from "../../model/catalog.js";
import type { Structure } from "./structure.js";
import { SHORT_RANGE, type Vertex } from "./vertex.js";

/** A scaled cost outside this range suggests that the objective has changed its order of magnitude. */
const SMALL_COST = 2 ** -14;
const LARGE_COST = 2 ** 20;

/**
 * Carries the model's change marks over to the vertex, in time proportional to their number.
 * With `holdAll`, every new constraint gets a row; otherwise the local image hands them in when they matter.
 * `scales` has those of new variables that take after others. Returns how many constraints came, went or had their terms changed.
 */
export function applyChanges(
  vertex: Vertex,
  structure: Structure,
  holdAll: boolean,
  scales?: Map<number, number>,
): number {
  const { lp } = vertex;
  const { variables, constraints } = lp.model;
  lp.fitSlots();
  vertex.restoreBounds();

  let reshaped = 0;
  let oddCost = lp.costScale < 0 !== (lp.model.sense === "max");
  for (let k = 0; k < constraints.changedCount; k++) {
    const constraint = constraints.changedSlots[k];
    const change = constraints.changes[constraint];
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

  for (let k = 0; k < variables.changedCount; k++) {
    const variable = variables.changedSlots[k];
    const change = variables.changes[variable];
    const column = lp.columnOf[variable];
    if (change & Change.identity) {
      if (column >= 0) structure.removeColumn(column);
      if (variables.nameAt[variable] === undefined) continue;
      const scale = scales?.get(variable);
      if (scale === undefined) structure.scaleVariable(variable);
      else lp.variableScale[variable] = scale;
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

  if (reshaped > 0) applyRowChanges(vertex, structure, holdAll);
  if (oddCost) rescaleCosts(vertex);
  if (suitsDualSteps(vertex)) vertex.restoreCosts();
  return reshaped;
}

/**
 * When costs and bounds both change, the dual steps usually run on the old costs, and primal steps follow. But a boxed column
 * that the new costs put on the wrong side can simply be flipped, so a few of those are taken along by the dual steps.
 */
function suitsDualSteps({ lp, shifted, min, max, keepsMultipliers }: Vertex): boolean {
  const { variables, constraints } = lp.model;
  if (keepsMultipliers || 2 * shifted.count > variables.changedCount + constraints.changedCount) return false;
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
  if (ratio > 1 / 16 && ratio < 16) return;
  lp.costScale = scale;
  for (let column = 0; column < lp.columnCount; column++) {
    lp.cost[column] = 0;
    if (lp.variableAt[column] >= 0) lp.readCost(lp.variableAt[column]);
  }
  for (let row = 0; row < lp.rowCount; row++) if (lp.shortage[row] >= 0) lp.readPenalty(row);
  vertex.cost.set(lp.cost);
  vertex.stale = true;
  vertex.keepsMultipliers = false;
}

function applyRowChanges(vertex: Vertex, structure: Structure, holdAll: boolean): void {
  const { lp } = vertex;
  const { changes, changedSlots, changedCount, nameAt } = lp.model.constraints;
  for (let k = 0; k < changedCount; k++) {
    const constraint = changedSlots[k];
    if (lp.holds(constraint) && changes[constraint] & Change.terms)
      structure.coefficients.rereadRow(lp.rowOf[constraint]);
  }
  structure.coefficients.finish();
  if (!holdAll) return;
  for (let k = 0; k < changedCount; k++) {
    const constraint = changedSlots[k];
    if (!lp.holds(constraint) && nameAt[constraint] !== undefined) structure.addConstraint(constraint);
  }
}
