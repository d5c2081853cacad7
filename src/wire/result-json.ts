/** From a solver's arrays to result messages, by name. Browser-safe. */
import type { Dated, Field, ResultMessage } from "../model/messages.js";
import type { Kind } from "../model/model-data.js";
import type { Solution } from "../solver/solution.js";
import { VECTORS } from "./result-delta.js";

/** The order of a solution's arrays. Each list is the same array until it changes. */
export interface Names {
  variableNames: readonly string[];
  constraintNames: readonly string[];
}

/** A solution with all that a message needs. */
export interface NamedResult extends Names {
  solution: Solution;
  latencyMs: number;
  at?: number;
  behind?: number;
}

export function toResultMessage(result: NamedResult, fields: readonly Field[] = ["x"]): ResultMessage {
  const message = withoutVectors(result, fields);
  for (const { field, kind } of VECTORS) {
    const values = result.solution[field];
    if (values && fields.includes(field)) message[field] = namedValues(namesOf(result, kind), values);
  }
  return message;
}

/** The message without its `VECTORS`, which each encoding writes in its own way. */
export function withoutVectors(
  { solution, variableNames, latencyMs, at, behind }: NamedResult,
  fields: readonly Field[],
): ResultMessage {
  const { seq, t, status, objective, bound, tieBreaks, steps, nodes, networkSteps, recoveries, solveMs } = solution;
  const { violations, conflict, ray, active, path, image, ranges, shortfall, stats } = solution;
  const message = (
    t === undefined ? { type: "result", seq, status } : { type: "result", seq, t, status }
  ) as ResultMessage & Dated;
  if (objective !== undefined) message.objective = objective;
  if (bound !== undefined) message.bound = bound;
  if (solution.imprecise) message.imprecise = true;
  if (tieBreaks) message.tieBreaks = tieBreaks;
  if (solution.progress) message.progress = solution.progress;
  message.steps = steps;
  if (nodes !== undefined) message.nodes = nodes;
  if (networkSteps !== undefined) message.networkSteps = networkSteps;
  if (recoveries) message.recoveries = recoveries;
  message.solveMs = toTenthOfMicrosecond(solveMs);
  message.latencyMs = toTenthOfMicrosecond(latencyMs);
  if (at !== undefined) message.at = at;
  if (behind) message.behind = behind;
  if (violations) message.violations = violations;
  if (conflict) message.conflict = conflict;
  if (ray) message.ray = namedValues(variableNames, ray);
  if (active && fields.includes("active")) message.active = active;
  if (path && fields.includes("path")) message.path = path.map((point) => namedValues(variableNames, point));
  if (image && fields.includes("image")) message.image = image;
  if (ranges && fields.includes("ranges")) message.ranges = ranges;
  if (shortfall && fields.includes("shortfall")) {
    message.shortfall = { x: namedValues(variableNames, shortfall.x), violations: shortfall.violations };
  }
  if (stats && fields.includes("stats")) {
    const ms = Object.entries(stats.ms).map(([stage, time]) => [stage, toTenthOfMicrosecond(time)]);
    message.stats = { ...stats, ms: Object.fromEntries(ms) };
  }
  return message;
}

function toTenthOfMicrosecond(ms: number): number {
  return Math.round(ms * 1e4) / 1e4;
}

export function namesOf(names: Names, kind: Kind): readonly string[] {
  return kind === "variables" ? names.variableNames : names.constraintNames;
}

export function namedValues(names: readonly string[], values: Float64Array): Record<string, number> {
  // With no prototype it starts as a hash table, which fills fastest, and `__proto__` is a key like any other.
  const record: Record<string, number> = Object.create(null);
  // Adding 0 turns -0 into 0, as JSON does.
  for (let k = 0; k < names.length; k++) record[names[k]] = values[k] + 0;
  return Object.setPrototypeOf(record, Object.prototype);
}
