import { KINDS, type Kind } from "../model/model-data.js";
import { didYouMean } from "../model/suggest.js";
import { type Choice, nameMatcher, patternText } from "./name-choice.js";
import type { Names } from "./result-json.js";

export type NameLists = Partial<Record<Kind, readonly string[]>>;

/** A hint is a search through all names, and a few show what is wrong. */
const MOST_HINTS = 5;

/** Finds the patterns of a choice that match no name. They are no fault, since names may come later, but more often a slip. */
export class UnmatchedNames {
  private unmatched: { part: Kind; pattern: string; hint?: string }[];

  constructor(choice: Choice) {
    this.unmatched = KINDS.flatMap((part) => {
      const patterns = patternText(choice[part] ?? "").match(/(?:\\.|[^\\,])+/gs) ?? [];
      return patterns.map((pattern) => ({ part, pattern }));
    });
  }

  /** `chosen` are those of the names that the choice matches, where that is known. */
  see(names: NameLists, chosen = names): this {
    const exact = { variables: new Set(chosen.variables), constraints: new Set(chosen.constraints) };
    this.unmatched = this.unmatched.filter(({ part, pattern }) =>
      /[*\\]/.test(pattern) ? !chosen[part]?.some(nameMatcher(pattern)) : !exact[part].has(pattern),
    );
    this.unmatched.forEach((entry, k) => {
      const list = names[entry.part];
      entry.hint ??= list && (k < MOST_HINTS ? didYouMean(entry.pattern, list) : "");
    });
    return this;
  }

  /** Says nothing of a kind of name of which it has seen no list. */
  get warnings(): string[] {
    return this.unmatched.flatMap(({ part, pattern, hint }) => {
      if (hint === undefined) return [];
      const advice = /[[(][^\])]*$/.test(pattern) ? "; a comma in a name is written \\," : hint;
      return `${part}: no name matches ${JSON.stringify(pattern)}${advice}`;
    });
  }
}

/** The warnings for one result, before and after it was narrowed to the choice. */
export function choiceWarnings(choice: Choice, whole: Names, narrowed: Names): string[] {
  const listsOf = (names: Names): NameLists => ({
    variables: choice.variables === undefined ? undefined : names.variableNames,
    constraints: choice.constraints === undefined ? undefined : names.constraintNames,
  });
  return new UnmatchedNames(choice).see(listsOf(whole), listsOf(narrowed)).warnings;
}
