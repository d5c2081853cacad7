import { InputError } from "../../model/errors.js";
import type { Model } from "../../model/model.js";
import { nameOf, type Source } from "../bytes.js";
import type { ScenarioEntry } from "../json-messages.js";
import { readLines } from "../lines.js";
import type { ScenarioOptions } from "../options.js";
import { targetOf } from "./columns.js";
import { RowSplitter } from "./rows.js";
import { Table } from "./table.js";

/** The rows of a table as updates of `model`, as they arrive. */
export async function* readCsvUpdates(
  source: Source,
  model: Model,
  options: ScenarioOptions,
): AsyncGenerator<ScenarioEntry> {
  const file = nameOf(source);
  const expectedNames = [...model.variables.names, ...model.constraints.names];
  const splitter = new RowSplitter(file, (cell) => hasTarget(cell, model));
  let table: Table | undefined;
  const begin = () => splitter.header && new Table(file, splitter.header, splitter.delimiter, model, options);
  for await (const lines of readLines(source, { ...options, expectedNames })) {
    const rows = splitter.split(lines);
    table ??= begin();
    if (table) yield* table.read(rows, source !== "-");
  }
  splitter.end();
  table ??= begin();
  if (table) yield* table.read([], false);
}

function hasTarget(heading: string, model: Model): boolean {
  try {
    return Boolean(targetOf(heading, model));
  } catch (error) {
    return error instanceof InputError && error.code === "ambiguous";
  }
}
