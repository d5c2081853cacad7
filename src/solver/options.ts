import { badValue, isFiniteNumber, isRecord } from "../model/checks.js";
import { InputError } from "../model/errors.js";
import { FIELDS, type Field, METHODS, type Method } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { didYouMean } from "../model/suggest.js";
import type { Clock } from "./budget.js";
import type { ShareScan } from "./local-image/shared-scan.js";
import { checkImageOptions, type ImageOptions } from "./picture/surface-image.js";
import type { Network } from "./rules/neural/network.js";
import type { SolverState } from "./state.js";

export interface SolverOptions {
  /** The direction rule. Default `auto`. */
  method?: Method;
  /** What `loadNetwork` returned. `neural` needs one; `apex` has its own, which this replaces. */
  network?: Network;
  /** The first point. Variables left out start at the value nearest to 0 that their bounds allow. */
  start?: Record<string, number>;
  /** What `getState` returned, for this model or a similar one. It takes the place of `start`. */
  state?: SolverState;
  /** The fields for each `solve` that names none. */
  fields?: readonly Field[];
  /** The grid of the `image` field. */
  image?: ImageOptions;
  /** What budgets are measured by, in milliseconds. Default `performance.now`. */
  clock?: Clock;
  /** @internal */
  shareScan?: ShareScan;
}

export interface SolveOptions {
  /** Return by then with the best there is. By default it solves to the end. */
  budgetMs?: number;
  /** Return after this many steps. */
  maxSteps?: number;
  /** Parts to add to `x` and `duals`, which always come. */
  fields?: readonly Field[];
  /** @internal False saves copying the duals. */
  duals?: boolean;
  /** @internal Any optimum will do. */
  skipsTieBreaks?: boolean;
  /** @internal The call is one slice of a longer solve: if the budget ends, it says `searching` and looks for no point. */
  isSlice?: boolean;
  /** @internal The positions for which `ranges` are computed. A list that is left out stands for all. */
  rangesOf?: Positions;
}

/** @internal Positions in `variableNames` and `constraintNames`. */
export interface Positions {
  variables?: ArrayLike<number>;
  constraints?: ArrayLike<number>;
}

export function checkSolverOptions({ method, network, image, fields }: SolverOptions): void {
  checkSolveOptions({ fields });
  if (method !== undefined && !METHODS.includes(method))
    throw badValue(`one of ${METHODS.join(", ")}`, method, "method");
  if (method === "apex" && network !== undefined && !network?.looks) {
    throw new InputError("bad-value", "the apex method takes none, or one from `lptrack train --kind apex`", "network");
  }
  if (method === "neural" && network?.kind === "apex") {
    throw new InputError("bad-value", "this one is for the apex method, not for neural", "network");
  }
  if (method === "neural" && typeof network?.propose !== "function") {
    throw new InputError("bad-value", "the neural method needs one: pass `network: await loadNetwork()`", "network");
  }
  if (image) checkImageOptions(image);
}

export function checkSolveOptions({ budgetMs, maxSteps, fields }: SolveOptions): void {
  if (budgetMs !== undefined && !(typeof budgetMs === "number" && budgetMs >= 0)) {
    throw badValue("milliseconds, 0 or more", budgetMs, "budgetMs");
  }
  if (maxSteps !== undefined && !(typeof maxSteps === "number" && maxSteps >= 1)) {
    throw badValue("a number of steps, 1 or more", maxSteps, "maxSteps");
  }
  if (fields === undefined) return;
  if (!Array.isArray(fields)) throw badValue("a list of fields", fields, "fields");
  for (const field of fields)
    if (!FIELDS.includes(field)) throw badValue(`one of ${FIELDS.join(", ")}`, field, "fields");
}

/** @internal The `start` option by slot. */
export function startingPoint({ variables }: Model, start: unknown): Float64Array {
  if (!isRecord(start)) throw badValue("an object of values by name", start, "start");
  const point = variables.min.map((min, slot) => Math.max(min, Math.min(variables.max[slot], 0)));
  for (const [name, value] of Object.entries(start)) {
    const slot = variables.slotOf(name);
    if (slot < 0) {
      const reason = `there is no variable ${JSON.stringify(name)}${didYouMean(name, variables.names)}`;
      throw new InputError("unknown-name", reason, `start.${name}`);
    }
    if (!isFiniteNumber(value)) throw badValue("a finite number", value, `start.${name}`);
    point[slot] = value;
  }
  return point;
}
