import type { ConstraintSpec } from "../../model/messages.js";
import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";
import { type Column, type ModelBuilder, widenToInfinity } from "../lp-and-mps/model-builder.js";
import { GREATER, LESS } from "./characters.js";
import type { Expression, Expressions } from "./expressions.js";
import { keywordAhead, type Section } from "./keywords.js";
import { isFromXpress, mayBeTyped, type Origin } from "./origin.js";
import type { SharedNames } from "./shared-names.js";
import { checkExponents, checkSuspects, type Side } from "./suspects.js";
import { Kind, type Tokens } from "./tokens.js";

type Comparison = "<=" | ">=" | "=";
const MIRRORED = { "<=": ">=", ">=": "<=", "=": "=" } as const;

/** The constraints, bounds and integer lists of an LP file. */
export class Statements {
  private readonly rows: { label: string | undefined; spec: ConstraintSpec }[] = [];
  private readonly labels = new Set<string>();
  private readonly sides: Side[] = [];
  private readonly binaries = new Set<Column>();
  private readonly xpressIntegers = new Set<Column>();
  /** Columns with a negative upper bound, each with its line. */
  private readonly negativeUppers = new Map<Column, number>();
  private warnedOfUnused = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
    private readonly expressions: Expressions,
    private readonly origin: Origin,
    private readonly sharedNames: SharedNames,
  ) {}

  /** `first` says that the statement comes straight after its heading. */
  read(section: Section, first: boolean): void {
    const { tokens, model } = this;
    model.line = tokens.line();
    if (section === "constraints") this.constraint(first);
    else if (section === "bounds") this.bound();
    else if (section !== "general" && section !== "integer" && section !== "binary") throw model.unsupported(section);
    else {
      const column = this.variable();
      this.sharedNames.checkListed(column, "integers");
      column.isInteger = true;
      if (section === "binary") this.binaries.add(column);
      else if (section === "integer" && isFromXpress(model.comments)) this.xpressIntegers.add(column);
    }
  }

  finish(): void {
    const { model, labels } = this;
    for (const [place, { label, spec }] of this.rows.entries()) {
      let name = label ?? `c${place + 1}`;
      while (label === undefined && labels.has(name)) name += "_";
      model.addConstraint(name, spec);
    }
    for (const column of this.xpressIntegers) column.max ??= 1;
    for (const column of this.binaries) {
      column.min = Math.max(column.min ?? 0, 0);
      column.max = Math.min(column.max ?? 1, 1);
    }
    for (const [{ name, min }, line] of this.negativeUppers) {
      if (min !== undefined) continue;
      model.warn(
        "negative",
        `${quote(name)} has a negative upper bound, but in LP files its lower bound stays 0`,
        line,
      );
    }
    checkExponents(model, this.expressions.exponents);
    if (this.rows.length > 0) checkSuspects(model, this.rows, this.sides, this.origin);
  }

  private constraint(first: boolean): void {
    const { tokens, model, expressions } = this;
    const isLabelled = tokens.kind() === Kind.label;
    if (!isLabelled && !tokens.startsLine() && !first) throw expressions.unexpected("the end of the line");
    const label = isLabelled ? this.label() : undefined;
    if (tokens.isSymbol(":", 1) && /^S[12]$/i.test(tokens.text())) throw model.unsupported("SOS constraints");

    if (!isLabelled && tokens.kind() === Kind.number) this.suspectListNumber();

    const start = tokens.cursor;
    const left = expressions.read("comparison");
    if (label === undefined && tokens.kind() !== Kind.comparison) this.suspectHeading(start - tokens.cursor);
    const comparison = this.comparison();
    const leftIsConstant = left.columns.length === 0;
    const right = expressions.read(leftIsConstant && this.isMiddle() ? "comparison" : "line");
    const bounds = { min: -Infinity, max: Infinity };
    if (leftIsConstant && tokens.kind() === Kind.comparison) this.range(bounds, left, comparison, right);
    else if (right.columns.length === 0) limit(bounds, comparison, right.constant - left.constant);
    else if (leftIsConstant) limit(bounds, MIRRORED[comparison], left.constant - right.constant);
    else {
      limit(bounds, comparison, right.constant - left.constant);
      const common = { isEquation: comparison === "=", line: model.line };
      this.sides.push({ expression: right, isRight: true, ...common }, { expression: left, isRight: false, ...common });
    }
    const terms = leftIsConstant ? right : right.columns.length === 0 ? left : subtracted(left, right);
    this.sharedNames.checkSum(terms.columns, "this row");
    this.rows.push({ label, spec: model.constraint(label ?? "the constraint", terms, bounds.min, bounds.max) });
  }

  /** Gurobi lets constraints share a name, so in its files the later ones are numbered. */
  private label(): string {
    const { model, labels } = this;
    const written = this.tokens.take();
    let label = written;
    if (labels.has(written)) {
      if (this.origin !== "any-name")
        throw model.fault(`there is already a constraint ${quote(label)}`, "duplicate-name");
      label = `${written}#${this.rows.length + 1}`;
      while (labels.has(label)) label += "_";
      model.warn("label", `there is already a constraint ${quote(written)}, so this one is named ${quote(label)}`);
    }
    labels.add(label);
    return label;
  }

  /** Whether the expression ahead holds a variable before its line ends, so that it is no mere right-hand side. */
  private isMiddle(): boolean {
    const { tokens } = this;
    for (let k = 0; k === 0 || !tokens.startsLine(k); k++) {
      if (tokens.kind(k) === Kind.name && !tokens.isNumber(k)) return true;
      if (tokens.kind(k) === Kind.comparison) break;
    }
    return false;
  }

  private range(bounds: Bounds, left: Expression, comparison: Comparison, middle: Expression): void {
    const same = this.comparison() === comparison && comparison !== "=";
    const right = this.expressions.read("line");
    if (!same || right.columns.length > 0) throw this.model.fault("a range is written as in -5 <= x + y <= 10");
    limit(bounds, MIRRORED[comparison], left.constant - middle.constant);
    limit(bounds, comparison, right.constant - middle.constant);
  }

  /** The `2.` of a numbered list is also a legal coefficient. */
  private suspectListNumber(): void {
    const text = this.tokens.text();
    if (this.rows.length === 0 || text !== `${this.rows.length + 1}.` || !mayBeTyped(this.origin)) return;
    this.model.warn("list", `${quote(text)} is read as a number in the row; if it numbers the row, leave it out`);
  }

  /** A misspelt heading reads as the first word of a constraint, which is `ahead` of the cursor. */
  private suspectHeading(ahead: number): void {
    const { tokens } = this;
    const word = tokens.text(ahead);
    const hint = didYouMean(word, ["Bounds", "Generals", "Binaries", "End"]);
    if (hint === "" || !tokens.startsLine()) return;
    throw this.model.fault(`there is no section ${quote(word)}${hint}`, "bad-syntax", tokens.line(ahead));
  }

  private bound(): void {
    const { tokens, model, expressions } = this;
    const startsWithNumber = tokens.isSign() || tokens.isNumber();
    const before = startsWithNumber ? { value: expressions.number(), comparison: this.comparison() } : undefined;
    if (!before && /^nan$/i.test(tokens.text()) && tokens.kind(2) === Kind.name)
      throw expressions.unexpected("a number");
    const column = this.variable();
    this.sharedNames.checkListed(column, "bounds");
    if (before) limit(column, MIRRORED[before.comparison], before.value);
    if (!before && tokens.kind() === Kind.name && /^free$/i.test(tokens.text())) {
      tokens.cursor++;
      [column.min, column.max] = [-Infinity, Infinity];
    } else if (!before || tokens.kind() === Kind.comparison) {
      const comparison = this.comparison("<=, >=, = or free");
      if (before && comparison !== before.comparison) throw model.fault("two bounds are written as in -5 <= x <= 10");
      limit(column, comparison, expressions.number());
    }
    if (!tokens.startsLine() && !this.statementFollows()) throw expressions.unexpected("the end of the line");
    model.checkBounds(column.name, column.min, column.max);
    if ((column.max ?? 0) < 0) this.negativeUppers.set(column, model.line);
  }

  /** Whether the rest of a line begins another bound or a section, and is no unit or remark. */
  private statementFollows(): boolean {
    const { tokens } = this;
    const next = tokens.isSign() ? 2 : 1;
    const continues = tokens.kind(next) === Kind.comparison || /^free$/i.test(tokens.text(next));
    return (
      (continues && !tokens.startsLine(next) && tokens.start() > tokens.end(-1)) || keywordAhead(tokens) !== undefined
    );
  }

  /** A variable in Bounds or in a list of integers. It may be new, but more likely than not it is then misspelt. */
  private variable(): Column {
    const { tokens, model } = this;
    if (tokens.kind() !== Kind.name) throw this.expressions.unexpected("a variable");
    const name = tokens.take();
    const known = model.columns.get(name);
    if (known) return known;
    const hint = this.warnedOfUnused ? "" : didYouMean(name, model.columns.keys());
    model.warn("unused", `${quote(name)} is in neither the objective nor any constraint${hint}`);
    this.warnedOfUnused = true;
    return model.column(name);
  }

  private comparison(expected = "+, -, <=, >= or ="): Comparison {
    const { tokens } = this;
    const text = tokens.kind() === Kind.comparison ? tokens.text() : "";
    if (text === "<=" || text === ">=" || text === "=") {
      tokens.cursor++;
      return text;
    }
    const has = (signs: string) => signs.includes(text[0]) || (text.length > 1 && signs.includes(text[1]));
    if (text === "" || text === "<<" || text === ">>" || (has(LESS) && has(GREATER))) {
      throw this.expressions.unexpected(expected);
    }
    tokens.cursor++;
    return has(LESS) ? "<=" : has(GREATER) ? ">=" : "=";
  }
}

type Bounds = Pick<Column, "min" | "max">;

function limit(target: Bounds, comparison: Comparison, value: number): void {
  if (comparison !== "<=") target.min = widenToInfinity(value);
  if (comparison !== ">=") target.max = widenToInfinity(value);
}

function subtracted(left: Expression, right: Expression) {
  return {
    columns: left.columns.concat(right.columns),
    values: left.values.concat(right.values.map((value) => -value)),
  };
}
