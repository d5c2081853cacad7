/** Reads a vertex as an `ActiveSet`, and puts it on one. */
import type { Changes } from "../../model/changes.js";
import { ActiveSet, Place } from "../active-set.js";
import { AT_MAX, SUPERBASIC, type Vertex } from "./vertex.js";

/** A value this close to a bound, relative to its size, is on it. */
export const ON_BOUND = 1e-9;
/** More exchanges than this cost more than factorizing. */
const MOST_EXCHANGES = 12;
const WEAK_PIVOT = 1e-4;

/** Slots that came or went in changes that the vertex has not taken in stay unknown. */
export function readActiveSet(vertex: Vertex, pending?: Changes): ActiveSet {
  const { lp, weight } = vertex;
  const { position } = vertex.basis;
  const { variables } = lp.model;
  const set = new ActiveSet(lp.model);
  for (let slot = 0; slot < variables.slotCount; slot++) {
    if (pending?.variables.cameOrWent(slot) || !(lp.columnOf[slot] >= 0)) continue;
    const column = lp.columnOf[slot];
    set.variables.place[slot] = placeOf(vertex, column, Place.min, Place.max);
    set.variables.weight[slot] = weight[column];
    set.point[slot] = vertex.x[column] * lp.variableScale[slot];
  }
  const { place } = set.constraints;
  place.fill(Place.basic);
  for (let row = 0; row < lp.rowCount; row++) {
    const slot = lp.constraintAt[row];
    if (slot < 0) continue;
    // A slack is minus its row's activity.
    place[slot] = placeOf(vertex, lp.slack[row], Place.max, Place.min);
    set.constraints.weight[slot] = weight[lp.slack[row]];
    if (lp.shortage[row] < 0) continue;
    if (position[lp.shortage[row]] >= 0) place[slot] = Place.belowMin;
    if (position[lp.surplus[row]] >= 0) place[slot] = Place.aboveMax;
  }
  if (!pending) return set;
  const { constraints } = pending;
  for (let k = 0; k < constraints.count; k++)
    if (constraints.cameOrWent(constraints.slots[k])) place[constraints.slots[k]] = Place.unknown;
  return set;
}

/** `lower` and `upper` are the places that stand for the column's own bounds. */
export function placeOf(vertex: Vertex, column: number, lower: number, upper: number): number {
  if (vertex.basis.position[column] >= 0) return Place.basic;
  const side = vertex.side[column] || vertex.favouredSide(column);
  return side === SUPERBASIC ? Place.between : side === AT_MAX ? upper : lower;
}

/** Takes on the set's basis, which needs a new factorization unless it is only a few exchanges away. */
export function standOn(vertex: Vertex, set: ActiveSet): void {
  const { lp, basis } = vertex;
  vertex.restoreBounds();
  vertex.restoreCosts();
  const target = new Target(vertex, set);
  const isNear = target.isCertain && reachByExchanges(vertex, target);
  vertex.invalidate(isNear ? "nearby-active-set" : "new-active-set");
  if (!isNear) {
    for (let column = 0; column < lp.columnCount; column++) {
      if (target.basic[column]) vertex.admit(column);
      else if (basis.position[column] >= 0) basis.setNonbasic(column);
    }
  }
  for (let column = 0; column < lp.columnCount; column++) {
    if (!basis.nonbasic.has(column)) {
      if (vertex.stale) vertex.x[column] = target.value[column];
    } else if (vertex.stale || vertex.x[column] !== target.value[column]) {
      vertex.rest(column, target.value[column]);
    }
  }
  takeWeights(vertex, set);
  if (!target.isCertain) evictSurplus(vertex);
}

/** Makes the basic variables exactly those of a point, by slot, from which they differ by rounding alone. */
export function matchRounding({ lp, x, basis }: Vertex, point: Float64Array): void {
  for (let position = 0; position < lp.rowCount; position++) {
    const column = basis.head[position];
    const variable = lp.variableAt[column];
    if (variable < 0) continue;
    const value = point[variable] / lp.variableScale[variable];
    if (Math.abs(value - x[column]) <= 1e-12 * (1 + Math.abs(value))) x[column] = value;
  }
}

/** An active set in the vertex's own columns and units. */
class Target {
  readonly basic: Uint8Array;
  readonly value: Float64Array;
  /** No place had to be judged from the point. */
  isCertain = true;

  constructor(
    private readonly vertex: Vertex,
    { variables, constraints, point }: ActiveSet,
  ) {
    const { lp } = vertex;
    this.basic = new Uint8Array(lp.columnCount);
    this.value = new Float64Array(lp.columnCount);
    for (let column = 0; column < lp.columnCount; column++) {
      const variable = lp.variableAt[column];
      if (variable < 0) continue;
      this.value[column] = (point[variable] ?? 0) / lp.variableScale[variable];
      this.place(column, variables.place[variable], Place.min);
    }
    for (let row = 0; row < lp.rowCount; row++) {
      const constraint = lp.constraintAt[row];
      this.placeRow(row, constraint < 0 ? Place.basic : constraints.place[constraint]);
    }
  }

  /** A slack is minus its row's activity, so the row's `max` is its lower bound. */
  private placeRow(row: number, given: number | undefined): void {
    const { lp, min, max, x } = this.vertex;
    const slack = lp.slack[row];
    const isSoft = lp.shortage[row] >= 0;
    const value = given && given !== Place.between ? x[slack] : -lp.matrix.rows.dot(row, this.value);
    const near = ON_BOUND * (1 + Math.abs(value));
    const isBelow = given ? given === Place.belowMin : isSoft && value > max[slack] + near;
    const isAbove = given ? given === Place.aboveMax : isSoft && value < min[slack] - near;
    this.value[slack] = value;
    if (isSoft && (isBelow || isAbove)) this.basic[isBelow ? lp.shortage[row] : lp.surplus[row]] = 1;
    this.place(slack, isBelow ? Place.min : isAbove ? Place.max : given, Place.max);
  }

  /** `lower` is the place that means the column's own lower bound. */
  private place(column: number, place: number | undefined, lower: number): void {
    const { min, max } = this.vertex;
    if (!place) {
      this.isCertain = false;
      this.placeByValue(column);
    } else if (place === Place.basic) {
      this.basic[column] = 1;
    } else if (place !== Place.between) {
      this.value[column] = this.vertex.restingValue(place === lower ? min[column] : max[column], this.value[column]);
    }
  }

  /** A violated inequality keeps a basic slack, for the dual steps to mend. A violated bound or equality is simply taken. */
  private placeByValue(column: number): void {
    const { lp, min, max } = this.vertex;
    const value = this.value[column];
    const near = ON_BOUND * (1 + Math.abs(value));
    if (Math.abs(value - min[column]) <= near) this.value[column] = min[column];
    else if (Math.abs(value - max[column]) <= near) this.value[column] = max[column];
    else if (value > min[column] && value < max[column]) this.basic[column] = 1;
    else if (lp.slackRow[column] >= 0 && min[column] < max[column]) this.basic[column] = 1;
  }
}

/** False if it takes too many exchanges, or one of them is unsafe. */
function reachByExchanges(vertex: Vertex, { basic, value }: Target): boolean {
  const { lp, basis } = vertex;
  if (basis.stale || vertex.needsRefresh) return false;
  const entering: number[] = [];
  const leaving: number[] = [];
  for (let column = 0; column < lp.columnCount; column++) {
    if (basic[column] !== Number(basis.position[column] >= 0)) (basic[column] ? entering : leaving).push(column);
  }
  if (entering.length !== leaving.length || entering.length > MOST_EXCHANGES) return false;
  vertex.settle();
  for (const column of entering) {
    basis.solveColumn(column);
    const pivotSize = (other: number): number => Math.abs(basis.column.value[basis.position[other]]);
    const best = leaving.reduce((a, b) => (pivotSize(b) > pivotSize(a) ? b : a));
    if (basis.stale || pivotSize(best) < WEAK_PIVOT) return false;
    leaving.splice(leaving.indexOf(best), 1);
    basis.solveRow(basis.position[best]);
    basis.price(basis.inverseRow);
    vertex.pivot(column, basis.position[best], value[best]);
    vertex.settle();
  }
  return true;
}

function takeWeights({ lp, weight }: Vertex, set: ActiveSet): void {
  for (let column = 0; column < lp.columnCount; column++) {
    const row = lp.slackRow[column];
    const slot = row >= 0 ? lp.constraintAt[row] : lp.variableAt[column];
    const given = (row >= 0 ? set.constraints : set.variables).weight;
    weight[column] = slot >= 0 && slot < given.length && given[slot] > 0 ? given[slot] : 1;
  }
}

/**
 * Off a corner, more columns are between their bounds than the basis has room for. Left to choose, the factorization would
 * take the sparsest, which can be nearly singular. Violated rows go first, as they were probably active, and free variables last.
 */
function evictSurplus(vertex: Vertex): void {
  const { lp, basis, min, max } = vertex;
  const basic = Array.from({ length: lp.columnCount }, (_, j) => j).filter((column) => basis.position[column] >= 0);
  const variables = basic.filter((column) => lp.variableAt[column] >= 0);
  const candidates = [
    ...basic.filter((column) => vertex.excess(column) > 0),
    ...variables.filter((column) => max[column] - min[column] < Infinity),
    ...variables.filter((column) => max[column] - min[column] === Infinity && !vertex.isFree(column)),
    ...variables.filter((column) => vertex.isFree(column)),
  ];
  for (const column of candidates.slice(0, Math.max(0, basic.length - lp.rowCount))) vertex.evict(column);
}
