/** The entry `lptrack/solver`. Nothing that it reaches may need Node.js, so that it runs in pages and Web Workers. */
export { InputError, NumericalError } from "./model/errors.js";
export type { NumberPath } from "./model/layout.js";
export type {
  AddedVariableSpec,
  Bound,
  ConstraintSpec,
  Field,
  Interval,
  Method,
  ModelMessage,
  NameSet,
  Ranges,
  Sense,
  Shortfall,
  Stats,
  Status,
  SurfaceImage,
  Terms,
  TieBreakSpec,
  UpdateMessage,
  VariableSpec,
} from "./model/messages.js";
export { defineModel, type TypedModel, type UpdateOf } from "./model/typed.js";
export type { SolverResult, WhatIfResult } from "./solver/named-solution.js";
export type { SolveOptions, SolverOptions } from "./solver/options.js";
export type { Network } from "./solver/rules/neural/network.js";
export type { Solution } from "./solver/solution.js";
export { type BoundArrays, type NumberSetter, Solver } from "./solver/solver.js";
export type { SolverState } from "./solver/state.js";
