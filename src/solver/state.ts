/** An active set by name, which any solver of a similar model can start from. */
import type { Catalog } from "../model/catalog.js";
import { badValue, isFiniteNumber, isRecord } from "../model/checks.js";
import { InputError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import { ActiveSet, Place, type Places } from "./active-set.js";
import { CARRIES, type Carry } from "./start/horizon/timeline.js";

const STATE_VERSION = 1;
/** One for each value of `Place`. */
const LETTERS = "?blufLU";
/** Weights only steer the pricing, so a few binary places will do, and those print briefly. */
const WEIGHT_GRAIN = 16;

interface NamedPlaces {
  names: readonly string[];
  /** A letter for each name. */
  places: string;
  weights: number[];
}

/** The active set by name, with the point. It is plain data, which survives JSON and `postMessage`. */
export interface SolverState {
  version: 1;
  variables: NamedPlaces & { values: number[] };
  constraints: NamedPlaces;
  /** For a plan over time: what the solver has learnt of where its active set goes. */
  carry?: Carry;
  /** With whole numbers: their values in the last answer. */
  decisions?: Record<string, number>;
}

export function stateOf({ variables, constraints }: Model, set: ActiveSet): SolverState {
  const values: number[] = [];
  for (let k = 0; k < variables.count; k++) {
    const value = set.point[variables.order[k]];
    values.push(Number.isFinite(value) ? value : 0);
  }
  return {
    version: STATE_VERSION,
    variables: { ...name(variables, set.variables), values },
    constraints: name(constraints, set.constraints),
  };
}

/** Names that the model lacks are ignored, and those that the state lacks get no place. */
export function activeSetOf(model: Model, state: SolverState): ActiveSet {
  const set = new ActiveSet(model);
  const { nameAt } = model.constraints;
  // An empty slot is no constraint of unknown place.
  for (let slot = 0; slot < nameAt.length; slot++)
    if (nameAt[slot] === undefined) set.constraints.place[slot] = Place.basic;
  const { names, values } = state.variables;
  for (let k = 0; k < names.length; k++) {
    const slot = place(model.variables, state.variables, k, set.variables);
    if (slot >= 0) set.point[slot] = values[k];
  }
  for (let k = 0; k < state.constraints.names.length; k++)
    place(model.constraints, state.constraints, k, set.constraints);
  return set;
}

export function checkState(state: unknown): asserts state is SolverState {
  if (!isRecord(state)) throw badValue("what getState returned", state, "state");
  if (state.version !== STATE_VERSION) {
    const { reason } = badValue(`version ${STATE_VERSION}`, state.version, "state.version");
    throw new InputError("bad-version", reason, "state.version");
  }
  if (state.carry !== undefined && !CARRIES.includes(state.carry as Carry))
    throw badValue(CARRIES.join(" or "), state.carry, "state.carry");
  const { decisions = {} } = state;
  if (!isRecord(decisions) || !Object.values(decisions).every(isFiniteNumber))
    throw badValue("an object of numbers by name", decisions, "state.decisions");
  checkPart(state.variables, "state.variables", ["weights", "values"]);
  checkPart(state.constraints, "state.constraints", ["weights"]);
}

function checkPart(part: unknown, path: string, numberLists: string[]): void {
  if (!isRecord(part)) throw badValue("an object", part, path);
  const { names, places } = part;
  if (!Array.isArray(names) || !names.every((name) => typeof name === "string"))
    throw badValue("a list of names", names, `${path}.names`);
  if (typeof places !== "string" || places.length !== names.length || !new RegExp(`^[${LETTERS}]*$`).test(places))
    throw badValue(`${names.length} of the letters ${LETTERS}`, places, `${path}.places`);
  for (const key of numberLists) {
    const list = part[key];
    if (!Array.isArray(list) || list.length !== names.length || !list.every(isFiniteNumber))
      throw badValue(`a list of ${names.length} finite numbers`, list, `${path}.${key}`);
  }
}

function name({ names, order, count }: Catalog, { place, weight }: Places): NamedPlaces {
  const letters = new Uint8Array(count);
  const weights: number[] = [];
  for (let k = 0; k < count; k++) {
    letters[k] = LETTERS.charCodeAt(place[order[k]]);
    weights.push(weight[order[k]] < 1e15 ? Math.ceil(WEIGHT_GRAIN * weight[order[k]]) / WEIGHT_GRAIN : 0);
  }
  // The catalog goes on using its own list, and a caller may well edit a state.
  return { names: names.slice(), places: new TextDecoder().decode(letters), weights };
}

/** Places the `k`th name, and returns its slot or -1. */
function place(catalog: Catalog, { names, places, weights }: NamedPlaces, k: number, target: Places): number {
  const slot = catalog.slotOf(names[k]);
  if (slot < 0) return slot;
  target.place[slot] = LETTERS.indexOf(places[k]);
  target.weight[slot] = weights[k];
  return slot;
}
