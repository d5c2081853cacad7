import { InputError } from "../model/errors.js";
import { positionIn } from "../model/name-index.js";
import { didYouMean } from "../model/suggest.js";
import type { ByStatus } from "../model/typed.js";
import type { Solution } from "./solution.js";

type Names = readonly string[];

/** A name that the model did not have at this `seq` throws an `InputError`. */
interface Lookups<V, C> extends Solution {
  /** A variable's entry of `x`. */
  value(variable: V): number | undefined;
  /** A constraint's entry of `duals`. */
  dual(constraint: C): number | undefined;
  /** A variable's entry of `reducedCosts`. */
  reducedCost(variable: V): number | undefined;
}

/** What `Solver.solve` returns: a `Solution` that narrows by `status` and gives values by name. */
export type SolverResult<V extends string = string, C extends string = string> = ByStatus<
  Lookups<V, C>,
  { x: Float64Array; value(variable: V): number },
  { duals: Float64Array; dual(constraint: C): number },
  Float64Array
>;

/** What `Solver.whatIf` returns. Its arrays follow its own names, since the update may add or remove some. */
export type WhatIfResult<V extends string = string, C extends string = string> = SolverResult<V, C> & {
  variableNames: readonly V[];
  constraintNames: readonly C[];
};

/** @internal The methods are not enumerable, so that a solution still prints, compares and crosses threads as plain data. */
export function addLookups(solution: Solution, variables: Names, constraints: Names): void {
  const add = (key: keyof Lookups<string, string>, value: (name: string) => number | undefined): unknown =>
    Object.defineProperty(solution, key, { value });
  add("value", (name) => entry(solution.x, variables, name, "variable"));
  add("dual", (name) => entry(solution.duals, constraints, name, "constraint"));
  add("reducedCost", (name) => entry(solution.reducedCosts, variables, name, "variable"));
}

function entry(vector: Float64Array | undefined, names: Names, name: string, kind: string): number | undefined {
  const position = positionIn(names, name);
  if (position >= 0) return vector?.[position];
  throw new InputError("unknown-name", `there is no ${kind} ${JSON.stringify(name)}${didYouMean(String(name), names)}`);
}
