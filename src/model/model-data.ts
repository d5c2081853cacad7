import type { SparseMatrix } from "../linalg/sparse-matrix.js";
import type { Catalog } from "./catalog.js";
import type { ConstraintSpec, Sense, VariableSpec } from "./messages.js";
import type { TieBreak } from "./tie-breaks.js";

export const KINDS = ["variables", "constraints"] as const;
export type Kind = (typeof KINDS)[number];

/** The numbers of a linear program, as those who edit and describe it see them. */
export interface ModelData {
  sense: Sense;
  offset: number;
  gap: number;
  tieBreaks: readonly TieBreak[];
  readonly variables: Catalog;
  readonly constraints: Catalog;
  /** Rows are constraint slots and columns are variable slots. */
  readonly matrix: SparseMatrix;
}

/** Adds, changes or, with 0, removes a term. */
export function setTerm({ matrix, constraints }: ModelData, row: number, column: number, value: number): void {
  if (matrix.set(row, column, value)) constraints.markTerm(row, column);
}

/** A variable as a message gives it, with defaults left out. */
export function variableSpec({ variables }: ModelData, slot: number): VariableSpec {
  const { cost, min, max, integer } = variables;
  const spec: VariableSpec = {};
  if (cost[slot] !== 0) spec.cost = cost[slot];
  if (min[slot] !== 0) spec.min = min[slot] === -Infinity ? null : min[slot];
  if (max[slot] !== Infinity) spec.max = max[slot];
  if (integer[slot] !== 0) spec.integer = true;
  return spec;
}

/** A constraint as a message gives it, with defaults left out. */
export function constraintSpec({ variables, constraints, matrix }: ModelData, slot: number): ConstraintSpec {
  const { start, end, index, value } = matrix.rows;
  const { min, max, cost: penalty } = constraints;
  const terms: [string, number][] = [];
  for (let at = start[slot]; at < end[slot]; at++) terms.push([variables.nameAt[index[at]] as string, value[at]]);
  const spec: ConstraintSpec = { terms: Object.fromEntries(terms) };
  if (min[slot] !== -Infinity) spec.min = min[slot];
  if (max[slot] !== Infinity) spec.max = max[slot];
  if (penalty[slot] !== 0) spec.penalty = penalty[slot];
  return spec;
}
