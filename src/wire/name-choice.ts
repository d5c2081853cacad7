/** Choosing variables or constraints by name. Browser-safe. */
import { badValue } from "../model/checks.js";

/**
 * Names, in which `*` stands for any text and a backslash escapes `*`, `,` and itself: a list of them, or one text with
 * commas between them.
 */
export type NamePatterns = string | readonly string[];

/** What a reader wants of each result. Without `variables` or `constraints`, all of them are kept. */
export interface Choice {
  variables?: NamePatterns;
  constraints?: NamePatterns;
  /** Leave out `feasible` and `searching` results. */
  final?: boolean;
}

export function checkChoice(choice: Choice): void {
  for (const key of ["variables", "constraints"] as const) {
    const patterns: unknown = choice[key] ?? "";
    const isList = Array.isArray(patterns) && patterns.every((pattern) => typeof pattern === "string");
    if (typeof patterns !== "string" && !isList) throw badValue("a list of names", patterns, key);
  }
  if (typeof (choice.final ?? false) !== "boolean") throw badValue("true or false", choice.final, "final");
}

/** The patterns as one text, as they stand in a query. Two such texts may be joined with a comma. */
export function patternText(patterns: NamePatterns): string {
  const escapeLone = (sign: string): string => (sign.length > 1 ? sign : `\\${sign}`);
  if (typeof patterns === "string") return patterns.replace(/\\[*,\\]?/g, escapeLone);
  return patterns.map((pattern) => pattern.replace(/\\[*,\\]?|,/g, escapeLone)).join(",");
}

/** Whether a name matches any of the patterns. No pattern can make it backtrack. */
export function nameMatcher(patterns: NamePatterns): (name: string) => boolean {
  // Each pattern as the literal texts between its stars.
  const parsed = [[""]];
  for (const [token] of patternText(patterns).matchAll(/\\[*,\\]|./gs)) {
    const parts = parsed[parsed.length - 1];
    if (token === ",") parsed.push([""]);
    else if (token === "*") parts.push("");
    else parts[parts.length - 1] += token[token.length - 1];
  }
  const exact = new Set(parsed.filter((parts) => parts.length === 1).flat());
  const starred = parsed.filter((parts) => parts.length > 1);
  return (name) => exact.has(name) || starred.some((parts) => matchesParts(name, parts));
}

function matchesParts(name: string, parts: string[]): boolean {
  const last = parts[parts.length - 1];
  if (!name.startsWith(parts[0]) || !name.endsWith(last)) return false;
  let at = parts[0].length;
  for (let k = 1; k < parts.length - 1; k++) {
    at = name.indexOf(parts[k], at);
    if (at < 0) return false;
    at += parts[k].length;
  }
  return at <= name.length - last.length;
}

/** The chosen names of a list that changes over time. A name is matched only when it joins the list. */
export class ChosenNames {
  /** The same array for as long as the same names are chosen. */
  names: readonly string[] = [];
  /** Where each of `names` stands in the whole list. */
  positions: number[] = [];
  readonly matches: (name: string) => boolean;
  private all: readonly string[] = [];

  constructor(patterns: NamePatterns) {
    this.matches = nameMatcher(patterns);
  }

  follow(all: readonly string[]): this {
    if (all === this.all) return this;
    const positions: number[] = [];
    let kept = 0;
    for (let place = 0, chosen = 0; place < this.all.length && kept < all.length; place++) {
      const wasChosen = this.positions[chosen] === place;
      if (wasChosen) chosen++;
      if (this.all[place] !== all[kept]) continue;
      if (wasChosen) positions.push(kept);
      kept++;
    }
    for (let place = kept; place < all.length; place++) if (this.matches(all[place])) positions.push(place);
    const names = positions.map((place) => all[place]);
    if (names.length !== this.names.length || names.some((name, k) => name !== this.names[k])) this.names = names;
    this.positions = positions;
    this.all = all;
    return this;
  }

  /** The chosen entries of a vector that follows the whole list. */
  pick(values: Float64Array): Float64Array {
    const { positions } = this;
    const picked = new Float64Array(positions.length);
    for (let k = 0; k < positions.length; k++) picked[k] = values[positions[k]];
    return picked;
  }

  pickByName<Value>(record: Record<string, Value>): Record<string, Value> {
    return Object.fromEntries(
      this.names.filter((name) => Object.hasOwn(record, name)).map((name) => [name, record[name]]),
    );
  }
}
