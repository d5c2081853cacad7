import type { Field } from "../model/messages.js";
import { JsonPrinter } from "./json/printer.js";
import { VectorJson } from "./json/vector-json.js";
import { nameChanges } from "./name-changes.js";
import { VECTORS } from "./result-delta.js";
import { type NamedResult, namesOf, withoutVectors } from "./result-json.js";

/** Encodes a stream of results as JSON. It is fastest when each result has the names of the one before. */
export class ResultEncoder {
  private readonly vectors;

  constructor(readonly fields: readonly Field[] = ["x"]) {
    this.vectors = VECTORS.filter(({ field }) => fields.includes(field)).map((vector) => ({
      ...vector,
      json: new VectorJson(),
    }));
  }

  encode(result: NamedResult): string {
    return this.bytes(result).toString();
  }

  /** A whole result message, or with `previous` a `DeltaMessage` against that. */
  bytes(result: NamedResult, previous?: NamedResult): Buffer {
    const printer = JsonPrinter.begin();
    let text = JSON.stringify(withoutVectors(result, this.fields)).slice(0, -1);
    if (previous) text += `,"delta":true${removalText(previous, result)}`;
    for (const { field, kind, json } of this.vectors) {
      const values = result.solution[field];
      if (!values) continue;
      printer.text(`${text},"${field}":`);
      text = "";
      const names = namesOf(result, kind);
      if (!previous) json.printWhole(printer, names, values);
      else
        json.printChanges(printer, names, values, { names: namesOf(previous, kind), values: previous.solution[field] });
    }
    printer.text(`${text}}`);
    return printer.finish();
  }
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
