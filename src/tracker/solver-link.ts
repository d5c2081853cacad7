/** What passes between a tracked model and its solver, on whichever thread that runs. Times are the tracker's. */

import type { ModelDifference } from "../model/difference.js";
import { InputError } from "../model/errors.js";
import type { Method, Sense, UpdateMessage } from "../model/messages.js";
import type { ImageOptions } from "../solver/picture/surface-image.js";
import type { Solution } from "../solver/solution.js";
import type { NamedResult, Names } from "../wire/result-json.js";
import type { Outputs } from "./outputs.js";

export interface SolveSettings {
  /** From an update's arrival to its first result. Without one, only final answers go out. */
  budgetMs?: number;
  method?: Method;
  /** With `neural`: a file from `lptrack train`, or the name of a shipped network, in place of the default. */
  network?: string;
  /** The size of the `image` field. */
  image?: ImageOptions;
}

/** An accepted message's number and time of arrival. */
export interface Stamp {
  seq: number;
  arrivedAt: number;
  /** In a feed: the same time in milliseconds since 1970. */
  at?: number;
  /** It had to wait before it was even read, so more are likely waiting behind it. */
  isQueued?: boolean;
}

/** How a solver begins on a model. */
export interface Opening extends Stamp {
  /** A `SolverState` as JSON. */
  state?: string;
  /** The first point, by variable. */
  start?: Record<string, number>;
  /** The slices that an earlier solver has spent on this `seq`, which count towards its result. */
  effort?: Solution;
  /** An earlier solver has begun this `seq`, so it is finished before any later edit is applied. */
  isBegun?: boolean;
  /** This `seq` has its answer already, so the solver only gets ready for the next. */
  isAnswered?: boolean;
}

/** What the model has just accepted. The `text` of an update saves writing it out for another thread. */
export type Accepted = { update: UpdateMessage; source?: { readonly text: string } } | { difference?: ModelDifference };

export interface WhatIf {
  kind: "what-if";
  /** The update as JSON. */
  update: string;
  outputs: Outputs;
  /** The solver takes in the messages up to this one first. */
  seq: number;
}

export type Request =
  | { kind: "outputs"; outputs: Outputs }
  /** To be reported when the solver next has a final answer. */
  | { kind: "state" }
  /** To give up a solve for any earlier `seq`. */
  | { kind: "move-on"; seq: number }
  | WhatIf;

export interface Answer extends Names {
  kind: "answer";
  solution: Solution;
  /** When the update with the solution's `seq` arrived. */
  arrivedAt: number;
  at: number | undefined;
  /** Of the model at that `seq`. */
  sense: Sense;
  /** A search for whole numbers ends with this answer, though it is not final, for the sake of a later update. */
  givesWay: boolean;
  /** The time spent on solving since the last final answer. */
  workMs: number;
}

/** With neither `result` nor `error`, the question takes more than a slice. A copy can then start from `state`. */
export interface WhatIfReport {
  kind: "what-if";
  result?: NamedResult;
  error?: PackedError;
  state?: string;
  workMs: number;
}

export type Report =
  | Answer
  | WhatIfReport
  /** The solver has worked for another `LONG_SOLVE_MS` without a final answer. */
  | { kind: "long"; workMs: number }
  | { kind: "state"; seq: number; state: string }
  | { kind: "unproved"; seq: number; message: string }
  /** The solver is lost. */
  | { kind: "failure"; error: PackedError };

/** A tracked model's line to its solver. Reports never come from within one of these calls, except `poll`. */
export interface SolverLink {
  /** Roughly, the bytes of edits that the solver's thread has not yet read. */
  readonly backlog: number;
  request(request: Request): void;
  /** Delivers the reports that are waiting, without going round the event loop. */
  poll(): void;
  close(): void;
}

/** Structured cloning would drop an error's class and fields. */
export interface PackedError {
  message: string;
  stack?: string;
  /** Present if the input was at fault, and not the solver. */
  refusal?: Pick<InputError, "code" | "reason" | "path">;
}

export function packError(error: unknown): PackedError {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (!(error instanceof InputError)) return { message, stack };
  return { message, stack, refusal: { code: error.code, reason: error.reason, path: error.path } };
}

export function unpackError({ message, stack, refusal }: PackedError): Error {
  const error = refusal ? new InputError(refusal.code, refusal.reason, refusal.path) : new Error();
  return Object.assign(error, { message, stack });
}
