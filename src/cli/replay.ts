import { Command } from "commander";
import { isModel, readScenario, type ScenarioEntry } from "../files/scenario.js";
import { NumericalError } from "../model/errors.js";
import type { Choice } from "../wire/name-choice.js";
import { counted } from "./cells.js";
import { addChoiceOptions, ChoiceCheck, choiceOf, usualFields } from "./choice-options.js";
import {
  addFormatOptions,
  addScenarioOptions,
  addSolverOptions,
  examples,
  type FieldFlags,
  type FormatFlags,
  fieldsOption,
  type InputFlags,
  outputFormatOf,
  positiveNumber,
  readOptionsOf,
  type SolverFlags,
  solverOptionsOf,
  startOption,
} from "./options.js";
import { csvPrinter, jsonPrinter, tablePrinter } from "./result-printers.js";

interface ReplayFlags extends SolverFlags, FieldFlags, FormatFlags, InputFlags, Choice {
  start?: Record<string, number>;
  speed?: number;
}

export function replayCommand(): Command {
  const command = new Command("replay")
    .summary("answer every update of a scenario in turn")
    .description(
      "Answer every update of a scenario in turn: a table on a terminal, one result message a line when piped. " +
        "With a budget, a late answer is followed by the final one. " +
        "A replay that falls far behind its --speed answers all that is due together.",
    )
    .argument("<scenario>", "JSON Lines or a model file, gzipped or not, or - for standard input")
    .option("--speed <factor>", "keep the recorded pace, times this (default: no waiting)", positiveNumber)
    .addOption(fieldsOption())
    .addOption(startOption());
  addScenarioOptions(addSolverOptions(addFormatOptions(addChoiceOptions(command), ["table", "json", "csv"])));
  return command
    .addHelpText(
      "after",
      examples(
        "lptrack replay day.jsonl --speed 1",
        "lptrack replay day.jsonl.gz --budget 0.5 --fields x,duals > results.jsonl",
        "lptrack replay plant.lp --updates readings.csv --format csv > results.csv",
        "lptrack replay plan.jsonl --variables 'level_*' --constraints 'balance_*'",
        "lptrack generate grid | lptrack replay -",
      ),
    )
    .action(replay);
}

async function replay(path: string, flags: ReplayFlags): Promise<void> {
  const { Replayer } = await import("./replayer.js");
  const format = outputFormatOf(flags);
  const choice = choiceOf(flags);
  const {
    fields = format === "table" ? usualFields(choice) : ["x"],
    budget: budgetMs,
    speed = Infinity,
    start,
  } = flags;
  const input = readOptionsOf(flags);
  const solver = { ...(await solverOptionsOf(flags)), start };
  const printer =
    format === "csv"
      ? await csvPrinter(fields, choice, path, input)
      : { json: jsonPrinter, table: tablePrinter }[format](fields);
  const replayer = new Replayer(printer, { solver, fields, choice, budgetMs, speed });
  try {
    await replayer.play(withChoiceChecked(readScenario(path, input), choice));
  } finally {
    printer.close();
  }
  if (replayer.failures > 0) throw new NumericalError(`${counted(replayer.failures, "update")} got no answer`);
}

/** The same entries. At their end, a warning names a pattern that matched nothing in any of them. */
function withChoiceChecked(entries: AsyncIterable<ScenarioEntry>, choice: Choice): AsyncIterable<ScenarioEntry> {
  if (choice.variables === undefined && choice.constraints === undefined) return entries;
  return (async function* () {
    const check = new ChoiceCheck(choice);
    for await (const entry of entries) {
      yield entry;
      const { variables = {}, constraints = {} } = (isModel(entry.message) ? entry.message : entry.message.add) ?? {};
      check.see({ variables: Object.keys(variables), constraints: Object.keys(constraints) });
    }
    check.warn();
  })();
}
