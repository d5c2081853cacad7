import { NO_FLOATS, NO_INTS, resized, roomFor } from "../../linalg/arrays.js";
import { assert } from "../../model/assert.js";
import type { Column, Slot } from "../../model/indices.js";
import { unitRatios } from "./unit-ratios.js";
import { AT_MAX, AT_MIN, type Vertex } from "./vertex.js";

/** Stand for a basic column, and for a soft constraint's basic elastic column, among the values of `side`. */
const BASIC = 3;
const SHORTAGE = 4;
const SURPLUS = 5;
/** A source and a target whose scales are further apart than this are taken to be in different units. */
const SAME_UNIT = 4;
/** If more than this share are, then so are the others, though their scales happen to be close. */
const MIXED_SHARE = 0.25;
const ROUGHLY = 64;

/** What sources held, each for its target slot. */
class Entries {
  count = 0;
  source = NO_INTS;
  target = NO_INTS;
  side = NO_INTS;
  weight = NO_FLOATS;
  /** A variable's value, or a constraint's multiplier, as the source's scale has it. */
  value = NO_FLOATS;
  scale = NO_FLOATS;

  push(source: number, target: number, side: number, weight: number, value: number, scale: number): void {
    const k = this.count++;
    if (k === this.target.length) this.grow(roomFor(k));
    this.source[k] = source;
    this.target[k] = target;
    this.side[k] = side;
    this.weight[k] = weight;
    this.value[k] = value;
    this.scale[k] = scale;
  }

  /** For a target with this scale. In the same unit, the user's number carries over; in another, the scaled one is the best guess. */
  valueFor(k: number, scale: number): number {
    return this.hasSameUnit(k, scale) ? (this.value[k] * this.scale[k]) / scale : this.value[k];
  }

  hasSameUnit(k: number, scale: number): boolean {
    return this.scale[k] <= SAME_UNIT * scale && scale <= SAME_UNIT * this.scale[k];
  }

  private grow(capacity: number): void {
    this.source = resized(this.source, capacity);
    this.target = resized(this.target, capacity);
    this.side = resized(this.side, capacity);
    this.weight = resized(this.weight, capacity);
    this.value = resized(this.value, capacity);
    this.scale = resized(this.scale, capacity);
  }
}

/**
 * Hands the places of variables and constraints in the basis on to others, across a change of the model. The sources are read
 * before the vertex takes that in, as they may be gone afterwards. It takes time in proportion to what it hands on.
 */
export class Transfer {
  /** By slot: the scale that a new variable takes from its source, or 0. */
  scales = NO_FLOATS;
  private readonly variables = new Entries();
  private readonly constraints = new Entries();

  get isEmpty(): boolean {
    return this.variables.count + this.constraints.count === 0;
  }

  /** Begins anew, for a model with room for this many variables. */
  clear(capacity: number): void {
    const { variables } = this;
    if (this.scales.length < capacity) this.scales = new Float64Array(capacity);
    for (let k = 0; k < variables.count; k++) this.scales[variables.target[k]] = 0;
    variables.count = this.constraints.count = 0;
  }

  readVariable(vertex: Vertex, source: Slot, target: number, isNew: boolean): void {
    const { lp, side } = vertex;
    const column = lp.columnOf[source];
    // Most variables of a plan rest on the same bound as their source does.
    if (!isNew && side[column] * side[lp.columnOf[target]] === 1) return;
    const scale = lp.variableScale[source];
    this.variables.push(source, target, sideOf(vertex, column), vertex.weight[column], vertex.x[column], scale);
    if (isNew) this.scales[target] = scale;
  }

  readConstraint(vertex: Vertex, source: Slot, target: number): void {
    const { lp } = vertex;
    const { position } = vertex.basis;
    const row = lp.rowOf[source];
    const slack = lp.slack[row];
    let side = sideOf(vertex, slack);
    if (lp.shortage[row] >= 0 && position[lp.shortage[row]] >= 0) side = SHORTAGE;
    if (lp.surplus[row] >= 0 && position[lp.surplus[row]] >= 0) side = SURPLUS;
    const multiplier = vertex.multiplier(row) / lp.costScale;
    this.constraints.push(source, target, side, vertex.weight[slack], multiplier, lp.rowScale[row]);
  }

  write(vertex: Vertex): void {
    assert(vertex.basis.stale, "places are handed on only while a factorization is due");
    const { lp, weight } = vertex;
    const { variables, constraints } = this;
    for (let k = 0; k < variables.count; k++) {
      const slot = variables.target[k];
      const column = lp.columnOf[slot];
      put(vertex, column, variables.side[k], variables.valueFor(k, lp.variableScale[slot]));
      weight[column] = variables.weight[k];
    }
    let inOtherUnits = 0;
    for (let k = 0; k < constraints.count; k++) {
      const row = lp.rowOf[constraints.target[k]];
      const slack = lp.slack[row];
      const side = constraints.side[k];
      // A slack is minus its row's activity.
      put(vertex, slack, side === SHORTAGE ? AT_MAX : side === SURPLUS ? AT_MIN : side, vertex.x[slack]);
      weight[slack] = constraints.weight[k];
      vertex.reduced[slack] = vertex.cost[slack] - constraints.valueFor(k, lp.rowScale[row]) * lp.costScale;
      if (!constraints.hasSameUnit(k, lp.rowScale[row])) inOtherUnits++;
      if (lp.shortage[row] < 0) continue;
      put(vertex, lp.shortage[row], side === SHORTAGE ? BASIC : AT_MIN, 0);
      put(vertex, lp.surplus[row], side === SURPLUS ? BASIC : AT_MIN, 0);
    }
    if (inOtherUnits > MIXED_SHARE * constraints.count) this.convertMultipliers(vertex);
  }

  /** Multipliers that are each a little off would be a poor start, so this works out the units where it can. */
  private convertMultipliers({ lp, cost, reduced }: Vertex): void {
    const { count, source, target, value, scale } = this.constraints;
    const sourceOf = new Map<number, number>();
    for (let k = 0; k < count; k++) sourceOf.set(target[k], source[k]);
    const ratios = unitRatios(lp.model, sourceOf);
    for (let k = 0; k < count; k++) {
      const row = lp.rowOf[target[k]];
      const factor = scale[k] / lp.rowScale[row] / (ratios.get(target[k]) ?? Number.NaN);
      // The scales tell the units roughly. A ratio that is far from theirs comes from rows that are no copies.
      if (factor < ROUGHLY && factor > 1 / ROUGHLY)
        reduced[lp.slack[row]] = cost[lp.slack[row]] - value[k] * factor * lp.costScale;
    }
  }
}

function sideOf(vertex: Vertex, column: Column): number {
  return vertex.basis.position[column] >= 0 ? BASIC : vertex.side[column] || vertex.favouredSide(column);
}

function put(vertex: Vertex, column: Column, side: number, value: number): void {
  const { basis, min, max } = vertex;
  const isBasic = basis.position[column] >= 0;
  if (side === BASIC) {
    if (!isBasic) vertex.admit(column);
    // The factorization may leave it out, and it then stays at this value.
    vertex.x[column] = value;
    return;
  }
  if (isBasic) basis.setNonbasic(column);
  else if (min[column] === max[column]) return;
  const bound = side === AT_MIN ? min[column] : side === AT_MAX ? max[column] : Infinity;
  vertex.rest(column, vertex.restingValue(bound, value));
}
