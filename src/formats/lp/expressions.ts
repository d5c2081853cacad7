import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";
import { type ModelBuilder, parseNumber } from "../model-builder.js";
import { keywordAhead, RESERVED } from "./keywords.js";
import type { Token, Tokens } from "./tokens.js";

export interface Expression {
  terms: Map<string, number>;
  constant: number;
}

/**
 * What ends an expression. Nothing in the format marks the end of a constraint, so a right-hand side ends with its
 * line; an objective ends at a keyword; and a left-hand side, which a comparison must follow, at neither.
 */
export type Ending = "comparison" | "keyword" | "line";

const HINTS = new Map([
  [",", "; numbers need a decimal point and no separators"],
  [";", "; this looks like lp_solve's format, and lptrack reads CPLEX's"],
]);

/** Reads sums of terms and constants. */
export class Expressions {
  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
  ) {}

  read(ending: Ending): Expression {
    const { tokens } = this;
    const sum: Expression = { terms: new Map(), constant: 0 };
    const { kind } = tokens.peek();
    if (ending === "comparison" && kind === "comparison") return sum;
    if (ending === "keyword" && (kind === "end" || this.endsObjective())) return sum;
    do this.addTerm(sum, ending);
    while (tokens.peek().kind === "sign" && !(ending === "line" && tokens.peek().startsLine));
    return sum;
  }

  /** A number or infinity, with its signs. */
  number(): number {
    const sign = this.signs();
    if (!isNumber(this.tokens.peek())) throw this.unexpected("a number");
    return sign * parseNumber(this.tokens.take().text);
  }

  unexpected(expected: string): Error {
    const { model } = this;
    const { kind, text, line, startsLine } = this.tokens.peek();
    model.line = line;
    if (kind === "symbol" && "[^*".includes(text)) return model.unsupported("quadratic terms");
    if (kind === "symbol" && text.endsWith("->")) return model.unsupported("indicator constraints");
    const got = kind === "end" ? "the end of the file" : quote(kind === "label" ? `${text}:` : text);
    const hint = HINTS.get(text) ?? (startsLine && kind === "name" ? didYouMean(text, RESERVED) : "");
    return model.fault(`expected ${expected}, got ${got}${hint}`);
  }

  private addTerm(sum: Expression, ending: Ending): void {
    const { tokens, model } = this;
    let factor = this.signs();
    model.line = tokens.peek().line;
    if (isNumber(tokens.peek())) {
      factor *= parseNumber(tokens.take().text);
      if (tokens.peek().text === "*" && tokens.peek(1).kind === "name") tokens.take();
      else if (!this.variableFollows(ending)) {
        sum.constant += factor;
        if (Number.isNaN(sum.constant)) throw model.fault("infinities cancel here", "bad-value");
        return;
      }
    }
    if (tokens.peek().kind !== "name" || (ending === "line" && this.isHeading()))
      throw this.unexpected("a number or a variable");
    const { name } = model.column(tokens.take().text);
    const coefficient = (sum.terms.get(name) ?? 0) + factor;
    if (!Number.isFinite(coefficient))
      throw model.fault(`the coefficient of ${quote(name)} is not finite`, "bad-value");
    sum.terms.set(name, coefficient);
  }

  private variableFollows(ending: Ending): boolean {
    const { kind, text, startsLine } = this.tokens.peek();
    if (kind !== "name") return false;
    if (ending === "comparison") return true;
    if (ending === "keyword") return !this.endsObjective();
    return !startsLine && (this.model.columns.has(text) || !keywordAhead(this.tokens));
  }

  private isHeading(): boolean {
    const { text, startsLine } = this.tokens.peek();
    return startsLine && !this.model.columns.has(text) && keywordAhead(this.tokens) !== undefined;
  }

  /** `gen` and `st` are good names for variables. Such a word is a keyword here only if it begins a line or is two. */
  private endsObjective(): boolean {
    const { tokens } = this;
    const keyword = keywordAhead(tokens);
    if (!keyword || keyword.section === "min" || keyword.section === "max") return false;
    const next = tokens.peek(1);
    return keyword.length > 1 || (tokens.peek().startsLine && (next.startsLine || next.kind !== "sign"));
  }

  private signs(): number {
    let sign = 1;
    while (this.tokens.peek().kind === "sign") if (this.tokens.take().text === "-") sign = -sign;
    return sign;
  }
}

export function isNumber({ kind, text }: Token): boolean {
  return kind === "number" || (kind === "name" && /^inf(inity)?$/i.test(text));
}
