/** What the compiler can know beyond the plain messages: a model's names, and the parts that each status comes with. */

import type {
  Coefficients,
  ConstraintSpec,
  Field,
  Interval,
  ModelMessage,
  NameSet,
  ResultMessage,
  Terms,
  UpdateMessage,
  VariableSpec,
} from "./messages.js";
import { withoutPairs } from "./pairs.js";

declare const NAMES: unique symbol;

/** A model whose variables are `V` and whose constraints are `C`. Any model is one with `string` for both. */
export interface TypedModel<V extends string = string, C extends string = string, T = Coefficients>
  extends ModelMessage<T> {
  /** Only in the type, so that names are inferred from `defineModel` and never from a plain literal. */
  readonly [NAMES]?: { variables: V; constraints: C };
}

type Some<Name extends string, Value> = [Name] extends [never] ? Record<string, never> : { [N in Name]?: Value };
/** Terms of these variables, which may be pairs if `T` allows that. */
type FixedTerms<V extends string, T> = Some<V, number> | (Terms extends T ? Iterable<readonly [V, number]> : never);
type FixedConstraint<V extends string, T> = ConstraintSpec<FixedTerms<V, T>>;
type FixedTieBreak<V extends string, T> =
  { minimize: FixedTerms<V, T> } | { maximize: FixedTerms<V, T> } | { near: Some<V, number> };
/** Keeps a type parameter from being inferred here. TypeScript has `NoInfer` only from version 5.4 on. */
export type Given<T> = [T][T extends unknown ? 0 : never];

/**
 * Declares that a model's names are fixed, so that a misspelt one in its terms, updates and results does not compile. It
 * returns the model as it is, or a copy with objects in place of any terms that are pairs.
 */
export function defineModel<V extends string, C extends string = never>(
  model: Omit<ModelMessage, "variables" | "constraints" | "tieBreaks"> & {
    variables: Record<V, VariableSpec>;
    constraints?: Record<C, FixedConstraint<Given<V>, Terms>>;
    tieBreaks?: readonly FixedTieBreak<Given<V>, Terms>[];
  },
): TypedModel<V, string extends V ? string : C> {
  return withoutPairs(model as ModelMessage<Terms>);
}

/** An update of a model with these names. Where they are fixed, it can neither add nor remove. */
export type UpdateOf<V extends string = string, C extends string = string, T = Coefficients> = string extends V
  ? UpdateMessage<T>
  : Omit<UpdateMessage, "add" | "remove" | "variables" | "constraints" | "tieBreaks"> & {
      variables?: Some<V, VariableSpec>;
      constraints?: Some<C, FixedConstraint<V, T>>;
      tieBreaks?: readonly FixedTieBreak<V, T>[];
    };

/** A whole model in place of an update. Where names are fixed, it has the same. */
export type LaterModel<V extends string, C extends string> = TypedModel<V, C, Terms> & { type: "model" };

/** A result that narrows by `status`: `Always` with any, `Point` with those that have a point, and `Optimum` with `optimal`. */
export type ByStatus<Always, Point, Optimum, Ray> =
  | (Point & Optimum & Always & { status: "optimal"; objective: number; bound: number })
  | (Point & Always & { status: "feasible"; objective: number })
  | (Point & Always & { status: "unbounded"; objective: number; ray: Ray })
  | (Always & { status: "infeasible"; conflict: NameSet })
  | (Always & { status: "searching" });

interface Vectors<V extends string, C extends string> {
  x?: Record<V, number>;
  duals?: Record<C, number>;
  reducedCosts?: Record<V, number>;
  activities?: Record<C, number>;
  ray?: Record<V, number>;
  path?: Record<V, number>[];
  violations?: Partial<Record<C, number>>;
  ranges?: { costs: Record<V, Interval>; bounds: Record<C, Interval> };
  shortfall?: { x: Record<V, number>; violations: Partial<Record<C, number>> };
}

type Message<V extends string, C extends string> = string extends V
  ? ResultMessage
  : Omit<ResultMessage, keyof Vectors<V, C>> & Vectors<V, C>;

/** Those of `Parts` that are among the fields `F`. A list of which nothing is known promises none. */
type Chosen<Result, F, Parts extends keyof Result> = Field extends F ? unknown : Required<Pick<Result, F & Parts>>;

/** A result message that narrows by `status`, for a model with these names and a subscription to the fields `F`. */
export type Result<V extends string = string, C extends string = string, F extends Field = "x"> = ByStatus<
  Message<V, C>,
  Chosen<Message<V, C>, F, "x" | "activities">,
  Chosen<Message<V, C>, F, "duals" | "reducedCosts" | "ranges">,
  Record<V, number>
>;
