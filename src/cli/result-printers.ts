import { stat } from "node:fs/promises";
import type { ScenarioOptions } from "../files/options.js";
import { isModel, readScenario } from "../files/scenario.js";
import type { CsvEncoder } from "../files/tables/results.js";
import { InputError } from "../model/errors.js";
import type { Field, UpdateMessage } from "../model/messages.js";
import { type Choice, nameMatcher } from "../wire/name-choice.js";
import { ResultEncoder } from "../wire/result-encoder.js";
import { type NamedResult, toResultMessage } from "../wire/result-json.js";
import { BufferedOutput } from "./output.js";
import { LiveTable } from "./result-table.js";
import { printable } from "./terminal.js";

export interface ResultPrinter<Result = NamedResult> {
  print(result: Result): void;
  /** Sends on what is held back for speed. */
  flush(): void;
  close(): void;
}

export function jsonPrinter(fields: Field[]): ResultPrinter {
  const encoder = new ResultEncoder(fields);
  return linePrinter((result) => [encoder.encode(result)]);
}

export function tablePrinter(fields: Field[]): ResultPrinter {
  const table = new LiveTable(process.stdout, true);
  return {
    print: (result) => table.show(toResultMessage(result, fields)),
    flush: () => {},
    close: () => table.close(),
  };
}

/** A scenario's file is read once beforehand for its names, so that one header serves for all rows. */
export async function csvPrinter(
  fields: Field[],
  choice: Choice,
  path: string,
  options: ScenarioOptions,
): Promise<ResultPrinter> {
  const encoder = await csvEncoder(fields);
  const isFile = async (name = "-") => name !== "-" && (await stat(name).catch(() => undefined))?.isFile();
  const updates = (await isFile(options.updates)) ? options.updates : undefined;
  try {
    for await (const { message } of (await isFile(path))
      ? readScenario(path, { ...options, updates, onWarning: undefined })
      : []) {
      announceNames(isModel(message) ? { add: message } : message, choice, encoder);
    }
  } catch (error) {
    // The replay will meet the same fault, after the results that come before it.
    if (!(error instanceof InputError)) throw error;
  }
  return linePrinter(({ solution, ...rest }) => encoder.encode({ ...solution, ...rest }));
}

export async function csvEncoder(fields: Field[]): Promise<CsvEncoder> {
  return new (await import("../files/tables/results.js")).CsvEncoder(fields);
}

export function announceNames({ add, constraints }: UpdateMessage, choice: Choice, encoder: CsvEncoder): void {
  const chosen = (names: string[], patterns?: Choice["variables"]) =>
    patterns === undefined ? names : names.filter(nameMatcher(patterns));
  const soft = [add?.constraints, constraints].flatMap((specs) =>
    Object.entries(specs ?? {}).flatMap(([name, spec]) => (spec?.penalty ? [name] : [])),
  );
  const variableNames = chosen(Object.keys(add?.variables ?? {}), choice.variables);
  const constraintNames = chosen(Object.keys(add?.constraints ?? {}), choice.constraints);
  encoder.expect({ variableNames, constraintNames }, chosen(soft, choice.constraints));
}

export function linePrinter<Result = NamedResult>(encode: (result: Result) => string[]): ResultPrinter<Result> {
  const output = new BufferedOutput();
  const { isTTY } = process.stdout;
  return {
    print(result) {
      for (const line of encode(result)) output.write(`${isTTY ? printable(line) : line}\n`);
    },
    flush: () => output.flush(),
    close: () => output.flush(),
  };
}
