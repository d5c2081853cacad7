import { stat } from "node:fs/promises";
import type { ScenarioOptions } from "../files/options.js";
import { isModel, readScenario } from "../files/scenario.js";
import type { CsvEncoder } from "../files/tables/results.js";
import type { Fractional } from "../files/whole-numbers.js";
import { InputError } from "../model/errors.js";
import type { Field, ModelMessage, UpdateMessage } from "../model/messages.js";
import { type Choice, nameMatcher } from "../wire/name-choice.js";
import { ResultEncoder } from "../wire/result-encoder.js";
import { type NamedResult, toResultMessage } from "../wire/result-json.js";
import { BufferedOutput } from "./output.js";
import { LiveTable } from "./result-table.js";
import { printable } from "./terminal.js";

export interface ResultPrinter<Result = NamedResult> {
  /** `fractional` are the relaxed variables that are not whole in it. */
  print(result: Result, fractional?: Fractional): void;
  /** Sends on what is held back for speed. */
  flush(): void;
  close(): void;
}

export function jsonPrinter(fields: Field[]): ResultPrinter {
  const encoder = new ResultEncoder(fields);
  return linePrinter((result, fractional = []) => [withFractional(encoder.encode(result), fractional)]);
}

export function withFractional(json: string, fractional: Fractional): string {
  if (fractional.length === 0) return json;
  return `${json.slice(0, -1)},"fractional":${JSON.stringify(fractional.map(([name]) => name))}}`;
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
      announceNames(message, choice, encoder);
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

export function announceNames(message: ModelMessage | UpdateMessage, choice: Choice, encoder: CsvEncoder): void {
  const { add, variables, constraints } = isModel(message) ? ({ add: message } as UpdateMessage) : message;
  const isWhole = [add?.variables, variables].some((specs) => Object.values(specs ?? {}).some((spec) => spec?.integer));
  encoder.expectSummary(isWhole, Array.isArray(message.tieBreaks) ? message.tieBreaks.length : 0);
  const chosen = (names: string[], patterns?: Choice["variables"]) =>
    patterns === undefined ? names : names.filter(nameMatcher(patterns));
  const soft = [add?.constraints, constraints].flatMap((specs) =>
    Object.entries(specs ?? {}).flatMap(([name, spec]) => (spec?.penalty ? [name] : [])),
  );
  const variableNames = chosen(Object.keys(add?.variables ?? {}), choice.variables);
  const constraintNames = chosen(Object.keys(add?.constraints ?? {}), choice.constraints);
  encoder.expect({ variableNames, constraintNames }, chosen(soft, choice.constraints));
}

export function linePrinter<Result = NamedResult>(
  encode: (result: Result, fractional?: Fractional) => string[],
): ResultPrinter<Result> {
  const output = new BufferedOutput();
  const { isTTY } = process.stdout;
  return {
    print(result, fractional) {
      for (const line of encode(result, fractional)) output.write(`${isTTY ? printable(line) : line}\n`);
    },
    flush: () => output.flush(),
    close: () => output.flush(),
  };
}
