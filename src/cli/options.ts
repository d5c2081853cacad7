/** The flags that several commands share, so that each is spelt, checked and explained once. */
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ScenarioOptions } from "../files/options.js";
import { InputError } from "../model/errors.js";
import { DEFAULT_GAP, FIELDS, type Field, METHODS, type Method } from "../model/messages.js";
import { didYouMean } from "../model/suggest.js";
import type { SolverOptions } from "../solver/options.js";
import { loadsNetwork } from "../solver/rules/rules.js";
import { warn } from "./terminal.js";

export interface SolverFlags {
  /** Milliseconds; Infinity for `none`. */
  budget: number;
  method: Method;
  network?: string;
  imageRadius?: number;
  imageDensity?: number;
}

export interface FieldFlags {
  fields?: Field[];
}

export type OutputFormat = "table" | "json" | "csv";

export interface FormatFlags {
  format?: OutputFormat;
  json?: boolean;
}

export type InputFlags = Omit<ScenarioOptions, "onWarning" | "columns"> & { column?: string[] };

/** `--budget`, `--method`, `--network`, `--image-radius` and `--image-density`. */
export function addSolverOptions(command: Command, defaultBudget = Infinity): Command {
  return command
    .addOption(budgetOption(defaultBudget))
    .addOption(methodOption())
    .option("--network <file>", "for --method neural or apex: a file from lptrack train, or a shipped network's name")
    .option("--image-radius <r>", "half the side of the image field, in the variables' units", positiveNumber)
    .option("--image-density <n>", "points of the image field along each axis", integerFrom(2, 1024));
}

/** `--relax`, `--gap` and `--encoding`. */
export function addModelOptions(command: Command): Command {
  return command
    .option("--relax", "read integer variables as continuous ones")
    .option("--gap <share>", `with whole numbers: how near to the bound is optimal (default: ${DEFAULT_GAP})`, parseGap)
    .option("--encoding <name>", "the code page of files that are not Unicode, such as windows-1251");
}

/** The model's options, and `--updates` with those that say how to read its table. */
export function addScenarioOptions(command: Command): Command {
  return addModelOptions(command)
    .option("--updates <table>", "a CSV or .xlsx file of updates to follow the model")
    .option(
      "--column <heading=meaning>",
      'what a column sets, as in "Price=buy.cost*0.001", or "Start=t" for the time; repeat it for each column to read',
      (flag, earlier: string[] = []) => [...earlier, flag],
    )
    .option("--time-zone <name>", "the zone of the table's times, such as Europe/Berlin (default: UTC)")
    .option("--sheet <name>", "the workbook's sheet (default: the first with a header)")
    .addOption(new Option("--decimal <mark>", "the table's decimal mark, if in doubt").choices(["point", "comma"]))
    .addOption(
      new Option("--date-order <order>", "the order of the table's dates, if in doubt").choices(["dmy", "mdy"]),
    );
}

export function budgetOption(defaultBudget = Infinity): Option {
  return new Option("--budget <ms|none>", "milliseconds from an update to its first result")
    .argParser(parseBudget)
    .default(defaultBudget, defaultBudget === Infinity ? "none" : undefined);
}

export function methodOption(): Option {
  return new Option("--method <name>", "the direction rule").choices(METHODS).default("auto");
}

export function fieldsOption(): Option {
  return new Option("--fields <a,b>", `parts of a result: ${FIELDS.join(", ")}, or none (default: x)`).argParser(
    parseFields,
  );
}

export function startOption(): Option {
  return new Option("--start <x=0,y=1>", "the first point").argParser(parseStart);
}

/** `--format` and its short form `--json`. */
export function addFormatOptions(command: Command, formats: OutputFormat[]): Command {
  return command
    .addOption(new Option("--format <name>", "how to print (default: table on a terminal, else json)").choices(formats))
    .addOption(new Option("--json", "the same as --format json").conflicts("format"));
}

export function outputFormatOf({ format, json }: FormatFlags): OutputFormat {
  return format ?? (json || !process.stdout.isTTY ? "json" : "table");
}

/** What a `Solver` takes, with the network loaded if the method needs one. */
export async function solverOptionsOf(flags: SolverFlags): Promise<SolverOptions> {
  const { method, network } = flags;
  const options = { method, image: imageOptionsOf(flags) };
  if (!loadsNetwork(flags)) {
    if (network !== undefined) throw new InputError("bad-value", "it goes with --method neural or apex", "--network");
    return options;
  }
  const { loadNetwork } = await import("../learn/load.js");
  const loaded = await loadNetwork(network);
  process.stderr.write(`Network backend: ${loaded.backend}\n`);
  return { ...options, network: loaded };
}

/** What `readModel` and `readScenario` take, with warnings going to standard error. */
export function readOptionsOf(flags: InputFlags): ScenarioOptions {
  const { relax, gap, encoding, updates, sheet, decimal, dateOrder, column: columns, timeZone } = flags;
  if (updates === undefined && (columns ?? timeZone) !== undefined) {
    throw new InputError("bad-value", "it goes with --updates", columns ? "--column" : "--time-zone");
  }
  return { relax, gap, encoding, updates, sheet, decimal, dateOrder, columns, timeZone, onWarning: warn };
}

export function imageOptionsOf({ imageRadius, imageDensity }: SolverFlags): { radius?: number; density?: number } {
  return { radius: imageRadius, density: imageDensity };
}

export function finiteNumber(text: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError("Expected a number.");
  return value;
}

export function positiveNumber(text: string): number {
  const value = finiteNumber(text);
  if (value <= 0) throw new InvalidArgumentError("Expected a number above 0.");
  return value;
}

/** A parser of whole numbers within limits. */
export function integerFrom(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return (text) => {
    const value = finiteNumber(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  };
}

/** The text for `addHelpText("after", …)`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

function parseBudget(text: string): number {
  if (text === "none") return Infinity;
  if (text.trim() !== "" && Number(text) >= 0) return Number(text);
  throw new InvalidArgumentError('Expected milliseconds, such as 0.5, or "none".');
}

function parseGap(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) < Infinity) return Number(text);
  throw new InvalidArgumentError("Expected a share of the objective, such as 0.01 for 1%.");
}

function parseFields(text: string): Field[] {
  const names = text === "none" ? [] : text.split(",").map((name) => name.trim());
  const fields = [...new Set(names)].filter((name) => name !== "");
  const unknown = fields.find((name) => !FIELDS.includes(name as Field));
  if (unknown === undefined) return fields as Field[];
  const hint = didYouMean(unknown, FIELDS) || `; the fields are ${FIELDS.join(", ")}.`;
  throw new InvalidArgumentError(`There is no field ${JSON.stringify(unknown)}${hint}`);
}

/** A name may hold commas and equals signs, as in `flow[1,2]=5`: only a number ends a pair. */
function parseStart(text: string): Record<string, number> {
  const pairs = [...text.matchAll(/\s*(.+?)\s*=\s*([+-]?[\d.]+(?:e[+-]?\d+)?)\s*(?:,|$)/giy)];
  if (pairs.map(([pair]) => pair).join("") !== text) throw new InvalidArgumentError("Expected pairs such as x=0,y=1.");
  return Object.fromEntries(pairs.map(([, name, value]) => [name, finiteNumber(value)]));
}
