import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";
import { type Column, type ModelBuilder, type Row, widenToInfinity } from "../model-builder.js";
import { type Expression, type Expressions, isNumber } from "./expressions.js";
import type { Section } from "./keywords.js";
import type { Tokens } from "./tokens.js";

const MIRRORED: Record<string, string> = { "<=": ">=", ">=": "<=", "=": "=" };

/** The constraints, bounds and integer lists of an LP file. */
export class Statements {
  private readonly rows: { label: string | undefined; row: Row }[] = [];
  private readonly labels = new Set<string>();
  private readonly binaries = new Set<Column>();
  /** Columns with a negative upper bound, each with its line. */
  private readonly negativeUppers = new Map<Column, number>();
  private warnedOfStranger = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
    private readonly expressions: Expressions,
  ) {}

  /** `first` says that the statement comes straight after its heading. */
  read(section: Section, first: boolean): void {
    const { tokens, model } = this;
    model.line = tokens.peek().line;
    if (section === "constraints") this.constraint(first);
    else if (section === "bounds") this.bound();
    else if (section !== "integer" && section !== "binary") throw model.unsupported(section);
    else {
      const column = this.variable();
      model.relaxInteger(column.name, section);
      if (section === "binary") this.binaries.add(column);
    }
  }

  private constraint(first: boolean): void {
    const { tokens, model, expressions } = this;
    const start = tokens.peek();
    const label = start.kind === "label" ? tokens.take().text : undefined;
    if (label === undefined && !start.startsLine && !first) throw expressions.unexpected("the end of the line");
    if (/^S[12]$/i.test(tokens.peek().text) && tokens.peek(1).text === ":") throw model.unsupported("SOS constraints");
    if (label !== undefined && this.labels.has(label)) {
      throw model.fault(`there is already a constraint ${quote(label)}`, "duplicate-name");
    }
    if (label !== undefined) this.labels.add(label);

    const left = expressions.read("comparison");
    if (label === undefined && start.kind === "name" && tokens.peek().kind !== "comparison")
      this.suspectHeading(start.text, start.line);
    const comparison = this.comparison();
    const leftIsConstant = left.terms.size === 0;
    const right = expressions.read(leftIsConstant && this.isMiddle() ? "comparison" : "line");
    const row: Row = { terms: leftIsConstant ? right.terms : left.terms, min: -Infinity, max: Infinity };
    if (leftIsConstant && tokens.peek().kind === "comparison") this.range(row, left, comparison, right);
    else if (leftIsConstant && right.terms.size > 0) limit(row, MIRRORED[comparison], left.constant - right.constant);
    else {
      for (const [name, value] of right.terms) row.terms.set(name, (row.terms.get(name) ?? 0) - value);
      limit(row, comparison, right.constant - left.constant);
    }
    model.checkBounds(label ?? "the constraint", row.min, row.max);
    this.rows.push({ label, row });
  }

  /** Whether the expression ahead holds a variable before its line ends, so that it is no mere right-hand side. */
  private isMiddle(): boolean {
    const { tokens } = this;
    for (let k = 0; k === 0 || !tokens.peek(k).startsLine; k++) {
      const token = tokens.peek(k);
      if (token.kind !== "sign" && !isNumber(token)) return token.kind === "name";
    }
    return false;
  }

  private range(row: Row, left: Expression, comparison: string, middle: Expression): void {
    const same = this.comparison() === comparison && comparison !== "=";
    const right = this.expressions.read("line");
    if (!same || right.terms.size > 0) throw this.model.fault("a range is written as in -5 <= x + y <= 10");
    limit(row, MIRRORED[comparison], left.constant - middle.constant);
    limit(row, comparison, right.constant - middle.constant);
  }

  /** A misspelt heading reads as the first word of a constraint. */
  private suspectHeading(word: string, line: number): void {
    const hint = didYouMean(word, ["Bounds", "Generals", "Binaries", "End"]);
    if (hint === "" || !this.tokens.peek().startsLine) return;
    this.model.line = line;
    throw this.model.fault(`there is no section ${quote(word)}${hint}`);
  }

  private bound(): void {
    const { tokens, model, expressions } = this;
    const startsWithNumber = tokens.peek().kind === "sign" || isNumber(tokens.peek());
    const before = startsWithNumber ? { value: expressions.number(), comparison: this.comparison() } : undefined;
    const column = this.variable();
    if (before) limit(column, MIRRORED[before.comparison], before.value);
    if (!before && /^free$/i.test(tokens.peek().text)) {
      tokens.take();
      [column.min, column.max] = [-Infinity, Infinity];
    } else if (!before || tokens.peek().kind === "comparison") {
      const comparison = this.comparison("<=, >=, = or free");
      if (before && comparison !== before.comparison) throw model.fault("two bounds are written as in -5 <= x <= 10");
      limit(column, comparison, expressions.number());
    }
    if (tokens.peek().kind === "number" && !tokens.peek().startsLine && tokens.peek(1).kind !== "comparison") {
      throw expressions.unexpected("the end of the line");
    }
    model.checkBounds(column.name, column.min, column.max);
    if ((column.max ?? 0) < 0) this.negativeUppers.set(column, model.line);
  }

  /** A variable in Bounds or in a list of integers. It may be new, but more likely than not it is then misspelt. */
  private variable(): Column {
    const { tokens, model } = this;
    if (tokens.peek().kind !== "name") throw this.expressions.unexpected("a variable");
    const { text } = tokens.take();
    if (!model.columns.has(text)) {
      const hint = this.warnedOfStranger ? "" : didYouMean(text, model.columns.keys());
      model.warn("stranger", `${quote(text)} is in neither the objective nor any constraint${hint}`);
      this.warnedOfStranger = true;
    }
    return model.column(text);
  }

  private comparison(expected = "+, -, <=, >= or ="): string {
    if (this.tokens.peek().kind !== "comparison") throw this.expressions.unexpected(expected);
    return this.tokens.take().text;
  }

  finish(): void {
    const { model, labels } = this;
    for (const [place, { label, row }] of this.rows.entries()) {
      let name = label ?? `c${place + 1}`;
      while (label === undefined && labels.has(name)) name += "_";
      model.rows.set(name, row);
    }
    for (const column of this.binaries) {
      column.min = Math.max(column.min ?? 0, 0);
      column.max = Math.min(column.max ?? 1, 1);
    }
    for (const [column, line] of this.negativeUppers) {
      if (column.min !== undefined) continue;
      model.line = line;
      model.warn(
        "negative",
        `${quote(column.name)} has a negative upper bound, but in LP files its lower bound stays 0`,
      );
    }
  }
}

function limit(target: Column | Row, comparison: string, value: number): void {
  if (comparison !== "<=") target.min = widenToInfinity(value);
  if (comparison !== ">=") target.max = widenToInfinity(value);
}
