import { Command } from "commander";
import { locate } from "../files/file-error.js";
import { firstEntry, openingModel } from "../files/scenario.js";
import { describeFractional, RelaxedVariables } from "../files/whole-numbers.js";
import { describeExtremes } from "../model/extremes.js";
import type { Field, Ranges } from "../model/messages.js";
import { Solver } from "../solver/solver.js";
import type { Choice } from "../wire/name-choice.js";
import { ResultEncoder } from "../wire/result-encoder.js";
import { ResultFilter } from "../wire/result-filter.js";
import { toResultMessage } from "../wire/result-json.js";
import { addChoiceOptions, ChoiceCheck, choiceOf, type NameLists } from "./choice-options.js";
import { showProgress, solveWithProgress } from "./long-solve.js";
import {
  addFormatOptions,
  addModelOptions,
  addSolverOptions,
  examples,
  type FieldFlags,
  type FormatFlags,
  fieldsOption,
  type InputFlags,
  outputFormatOf,
  readOptionsOf,
  type SolverFlags,
  solverOptionsOf,
  startOption,
} from "./options.js";
import { writeLines } from "./output.js";
import { announceNames, csvEncoder, withFractional } from "./result-printers.js";
import { solveReport } from "./solve-report.js";
import { warn } from "./terminal.js";

interface SolveFlags extends SolverFlags, FieldFlags, FormatFlags, InputFlags, Choice {
  start?: Record<string, number>;
  all?: boolean;
}

const TABLE_FIELDS = ["x", "duals", "reducedCosts", "shortfall"] as const;

export function solveCommand(): Command {
  const command = new Command("solve")
    .summary("solve a model once")
    .description(
      "Solve a model once. The result is a table on a terminal, and one result message when piped. " +
        "Ctrl-C ends a long solve with the best there is.",
    )
    .argument("<model>", "a .json, .mps or .lp file, gzipped or not, or - for standard input")
    .addOption(fieldsOption())
    .addOption(startOption())
    .option("--all", "every row of a long table, not only the first that matter");
  addModelOptions(addSolverOptions(addFormatOptions(addChoiceOptions(command), ["table", "json", "csv"])));
  return command
    .addHelpText(
      "after",
      examples(
        "lptrack solve plant.lp",
        "lptrack solve plant.mps.gz --json --fields x,duals,reducedCosts",
        "lptrack solve plan.lp --variables 'level_*' --constraints 'balance_*'",
        "lptrack solve square.json --method face --start x=1,y=0 --fields path",
      ),
    )
    .action(solve);
}

async function solve(path: string, flags: SolveFlags): Promise<void> {
  if (path !== "-") showProgress(`reading ${path}`);
  const entry = await firstEntry(path, readOptionsOf(flags));
  const model = openingModel(entry);
  showProgress("");
  const options = { ...(await solverOptionsOf(flags)), start: flags.start };
  const format = outputFormatOf(flags);
  const choice = choiceOf(flags);
  const fields: Field[] = format === "table" ? [...TABLE_FIELDS, ...(flags.fields ?? [])] : (flags.fields ?? ["x"]);
  const csv = format === "csv" ? await csvEncoder(fields) : undefined;

  const arrival = performance.now();
  let solver: Solver;
  try {
    solver = new Solver(model, options);
  } catch (error) {
    throw locate(error, entry);
  }
  const { variableNames, constraintNames } = solver;
  new ChoiceCheck(choice).see({ variables: variableNames, constraints: constraintNames }).warn();
  const extremes = describeExtremes(model);
  if (extremes) warn(extremes);
  const deadline = choice.final ? Infinity : arrival + flags.budget;
  const { solution, isInterrupted } = await solveWithProgress(
    solver,
    deadline,
    fields.filter((field) => field !== "ranges"),
  );
  const result = { solution, variableNames, constraintNames, latencyMs: performance.now() - arrival };
  const fractional = new RelaxedVariables().follow(model, entry.relaxed).fractionalAt(variableNames, solution.x);
  if (fractional.length > 0) warn(describeFractional(fractional));
  if (isInterrupted && format !== "table") warn(`interrupted, so the result is the best so far`);
  const rangesOf = (names: Required<NameLists>) =>
    solution.status === "optimal" ? rangesFor(solver, names) : undefined;
  if (format === "table") {
    const report = { screen: process.stdout, choice, rangesOf, isInterrupted };
    const lines = solveReport(model, toResultMessage(result, fields), flags.all ?? false, report);
    process.stdout.write(`${lines.join("\n")}\n`);
    return;
  }
  const chosen = new ResultFilter(choice, fields).narrow(result);
  if (fields.includes("ranges")) {
    chosen.solution.ranges = rangesOf({ variables: chosen.variableNames, constraints: chosen.constraintNames });
  }
  if (!csv) return writeLines([withFractional(new ResultEncoder(fields).encode(chosen), fractional)]);
  announceNames(model, choice, csv);
  return writeLines(csv.encode({ ...chosen.solution, ...chosen }));
}

function rangesFor(solver: Solver, { variables, constraints }: Required<NameLists>): Ranges | undefined {
  const positions = (all: readonly string[], names: readonly string[]) => {
    const wanted = new Set(names);
    return [...all.keys()].filter((k) => wanted.has(all[k]));
  };
  const rangesOf = {
    variables: positions(solver.variableNames, variables),
    constraints: positions(solver.constraintNames, constraints),
  };
  return solver.solve({ fields: ["ranges"], rangesOf }).ranges;
}
