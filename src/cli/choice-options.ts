/** The flags that choose names and results, as a subscription's query does. */
import type { Command } from "commander";
import type { Field } from "../model/messages.js";
import { type Choice, patternText } from "../wire/name-choice.js";
import { UnmatchedNames } from "../wire/unmatched-names.js";
import { warn } from "./terminal.js";

export type { NameLists } from "../wire/unmatched-names.js";

/** `--variables`, `--constraints` and `--final`. */
export function addChoiceOptions(command: Command): Command {
  return command
    .option("--variables <a,level_*>", "only these variables; * is any text, and \\, a comma in a name", appendPatterns)
    .option("--constraints <c,line_*>", "only these constraints, likewise", appendPatterns)
    .option("--final", "leave out feasible and searching results");
}

export function choiceOf({ variables, constraints, final }: Choice): Choice {
  return { variables, constraints, final };
}

/** The fields of a table for which none were named. Chosen constraints would not show without their duals. */
export function usualFields({ constraints }: Choice): Field[] {
  return constraints === undefined ? ["x"] : ["x", "duals"];
}

export class ChoiceCheck extends UnmatchedNames {
  warn(): void {
    for (const warning of this.warnings) warn(`--${warning}`);
  }
}

function appendPatterns(text: string, earlier: string | undefined): string {
  return earlier === undefined ? text : `${patternText(earlier)},${text}`;
}
