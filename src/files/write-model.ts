import type { ModelMessage } from "../model/messages.js";
import type { ModelFormat } from "./format.js";
import { writeLp } from "./lp/write.js";
import { writeMps } from "./mps/write.js";

/** The lines of a model's file. */
export function writeModel(model: ModelMessage, format: ModelFormat): Iterable<string> {
  return { json: writeJson, mps: writeMps, lp: writeLp }[format](model);
}

/** A line for each variable and each constraint, which reads and compares well at any size. */
function* writeJson({ variables = {}, constraints = {}, ...header }: ModelMessage): Generator<string> {
  yield "{";
  for (const [key, value] of Object.entries(header)) yield `  "${key}": ${JSON.stringify(value)},`;
  yield '  "variables": {';
  yield* members(variables);
  yield "  },";
  yield '  "constraints": {';
  yield* members(constraints);
  yield* ["  }", "}"];
}

function members(specs: object): string[] {
  return Object.entries(specs).map(
    ([name, spec], k, all) => `    ${JSON.stringify(name)}: ${JSON.stringify(spec)}${k < all.length - 1 ? "," : ""}`,
  );
}
