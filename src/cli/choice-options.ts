/** The flags that choose names and results, as a subscription's query does. */
import type { Command } from "commander";
import type { Field } from "../model/messages.js";
import { didYouMean } from "../model/suggest.js";
import { type Choice, nameMatcher, patternText } from "../wire/name-choice.js";
import { warn } from "./terminal.js";

export type NameLists = Partial<Record<"variables" | "constraints", readonly string[]>>;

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

/** Finds the patterns that match no name. They are no fault, since names may come later, but more often a slip. */
export class ChoiceCheck {
  private unmatched: { part: keyof NameLists; pattern: string; hint?: string }[];

  constructor(choice: Choice) {
    this.unmatched = (["variables", "constraints"] as const).flatMap((part) => {
      const patterns = patternText(choice[part] ?? "").match(/(?:\\.|[^\\,])+/gs) ?? [];
      return patterns.map((pattern) => ({ part, pattern }));
    });
  }

  see(names: NameLists): this {
    this.unmatched = this.unmatched.filter(({ part, pattern }) => !names[part]?.some(nameMatcher(pattern)));
    for (const entry of this.unmatched)
      entry.hint ??= names[entry.part] && didYouMean(entry.pattern, names[entry.part] ?? []);
    return this;
  }

  /** Says nothing of a kind of name of which it has seen no list. */
  warn(): void {
    for (const { part, pattern, hint } of this.unmatched) {
      const isCutAtComma = /[[(][^\])]*$/.test(pattern);
      if (hint === undefined) continue;
      warn(
        `--${part}: no name matches ${JSON.stringify(pattern)}${isCutAtComma ? "; a comma in a name is written \\," : hint}`,
      );
    }
  }
}

function appendPatterns(text: string, earlier: string | undefined): string {
  return earlier === undefined ? text : `${patternText(earlier)},${text}`;
}
