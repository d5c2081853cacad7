/** From a solver's arrays to result messages, as JSON text or as objects. Browser-safe. */
import type { Field, ResultMessage } from "../model/messages.js";
import type { Solution } from "../surface/solution.js";
import { nameChanges } from "./name-changes.js";
import { DELTA_VECTORS } from "./result-delta.js";
import { VectorJson } from "./vector-json.js";

/** A solution with all that a message needs. The lists of names are the same objects until they change. */
export interface NamedResult {
  solution: Solution;
  variableNames: readonly string[];
  constraintNames: readonly string[];
  latencyMs: number;
}

export function toResultMessage(result: NamedResult, fields: readonly Field[] = ["x"]): ResultMessage {
  const message = withoutVectors(result, fields);
  for (const [field, kind] of DELTA_VECTORS) {
    const values = result.solution[field];
    if (values && fields.includes(field)) message[field] = byName(namesOf(result, kind), values);
  }
  return message;
}

/** Encodes one stream of results, reusing the text of whatever did not change. */
export class ResultEncoder {
  private readonly vectors;
  private previous: NamedResult | undefined = undefined;
  private current: NamedResult | undefined = undefined;
  /** The current message without its vectors and its closing brace. */
  private head = "";
  private fullText = "";
  private deltaText = "";

  constructor(readonly fields: readonly Field[] = ["x"]) {
    this.vectors = DELTA_VECTORS.filter(([field]) => fields.includes(field)).map(([field, kind]) => ({
      field,
      kind,
      json: new VectorJson(),
    }));
  }

  encode(result: NamedResult): string {
    this.advance(result);
    return this.full();
  }

  /** Moves on to the next result, for `full` and `delta` to tell. */
  advance(result: NamedResult): void {
    this.previous = this.current;
    this.current = result;
    this.head = JSON.stringify(withoutVectors(result, this.fields)).slice(0, -1);
    this.fullText = this.deltaText = "";
    for (const { field, kind, json } of this.vectors) {
      const values = result.solution[field];
      if (values) json.advance(namesOf(result, kind), values);
      else json.forget();
    }
  }

  full(): string {
    this.fullText ||= `${this.head}${this.vectorText("whole")}}`;
    return this.fullText;
  }

  /** A `DeltaMessage` against the result before; the first result of all is told in full. */
  delta(): string {
    const { previous, current } = this;
    if (!previous || !current) return this.full();
    this.deltaText ||= `${this.head},"delta":true${removalText(previous, current)}${this.vectorText("changes")}}`;
    return this.deltaText;
  }

  private vectorText(part: "whole" | "changes"): string {
    let text = "";
    for (const { field, json } of this.vectors)
      if (this.current?.solution[field]) text += `,"${field}":${json[part]()}`;
    return text;
  }
}

function withoutVectors({ solution, variableNames, latencyMs }: NamedResult, fields: readonly Field[]): ResultMessage {
  const { seq, t, status, objective, bound, steps, networkSteps, recoveries, solveMs } = solution;
  const { conflict, ray, active, path, image } = solution;
  const message = (
    t === undefined ? { type: "result", seq, status } : { type: "result", seq, t, status }
  ) as ResultMessage;
  if (objective !== undefined) message.objective = objective;
  if (bound !== undefined) message.bound = bound;
  message.steps = steps;
  if (networkSteps !== undefined) message.networkSteps = networkSteps;
  if (recoveries) message.recoveries = recoveries;
  message.solveMs = toTenthOfMicrosecond(solveMs);
  message.latencyMs = toTenthOfMicrosecond(latencyMs);
  if (conflict) message.conflict = conflict;
  if (ray) message.ray = byName(variableNames, ray);
  if (active && fields.includes("active")) message.active = active;
  if (path && fields.includes("path")) message.path = path.map((point) => byName(variableNames, point));
  if (image && fields.includes("image")) message.image = image;
  return message;
}

function toTenthOfMicrosecond(ms: number): number {
  return Math.round(ms * 1e4) / 1e4;
}

function namesOf(result: NamedResult, kind: "variables" | "constraints"): readonly string[] {
  return kind === "variables" ? result.variableNames : result.constraintNames;
}

function byName(names: readonly string[], values: Float64Array): Record<string, number> {
  // With no prototype it starts as a hash table, which fills fastest, and `__proto__` is a key like any other.
  const record: Record<string, number> = Object.create(null);
  // Adding 0 turns -0 into 0, as JSON does.
  for (let k = 0; k < names.length; k++) record[names[k]] = values[k] + 0;
  return Object.setPrototypeOf(record, Object.prototype);
}

function removalText(previous: NamedResult, current: NamedResult): string {
  const variables = departed(previous.variableNames, current.variableNames);
  const constraints = departed(previous.constraintNames, current.constraintNames);
  return variables.length + constraints.length > 0 ? `,"removed":${JSON.stringify({ variables, constraints })}` : "";
}

function departed(before: readonly string[], after: readonly string[]): string[] {
  if (before === after) return [];
  const { removed, added } = nameChanges(before, after);
  const returned = new Set(added);
  return removed.map((place) => before[place]).filter((name) => !returned.has(name));
}
