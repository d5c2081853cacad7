import type { ModelMessage } from "../../model/messages.js";
import { ModelBuilder, parseNumber } from "../model-builder.js";
import type { ReadOptions } from "../options.js";
import { restoreNames } from "../stand-ins.js";
import { Expressions } from "./expressions.js";
import { type Keyword, keywordAhead, type Section } from "./keywords.js";
import { Statements } from "./statements.js";
import { Tokens } from "./tokens.js";

/** CPLEX and Gurobi give the model's name in a comment, and GLPK the objective's constant. */
const NAME_COMMENT = /^\\\s*(?:Problem name:|Model )(.*)/;
const CONSTANT_COMMENT = /^\\\* constant term = (\S+) \*\\/;

/** Reads the CPLEX LP format. */
export function parseLp(lines: readonly string[], file: string, options: ReadOptions): ModelMessage {
  const model = new ModelBuilder(file, options);
  new LpReader(new Tokens(lines), model).read();
  for (const line of lines) {
    if (line[0] !== "\\") continue;
    model.name ??= NAME_COMMENT.exec(line)?.[1].trim();
    const constant = parseNumber(CONSTANT_COMMENT.exec(line)?.[1] ?? "");
    if (Number.isFinite(constant) && model.offset === 0) model.offset = constant;
  }
  return restoreNames(model.finish(), lines, "\\", file);
}

/** Reads the objective, and tells the headings after it from the statements under them. */
class LpReader {
  private readonly expressions: Expressions;
  private readonly statements: Statements;

  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
  ) {
    this.expressions = new Expressions(tokens, model);
    this.statements = new Statements(tokens, model, this.expressions);
  }

  read(): void {
    const { tokens, model } = this;
    this.objective();
    let section = this.enter(this.keywordOrLabelAhead(), "+, - or Subject To");
    for (let first = true; section !== "end" && tokens.peek().kind !== "end"; ) {
      const keyword = this.headingAhead(section);
      if (keyword) section = this.enter(keyword, "a section");
      else this.statements.read(section, first);
      first = keyword !== undefined;
    }
    model.line = tokens.peek().line;
    if (section !== "end") model.warn("end", "there is no End: the file may be cut short");
    else if (tokens.peek().kind !== "end") throw this.expressions.unexpected("nothing after End");
    this.statements.finish();
  }

  private objective(): void {
    const { tokens, model } = this;
    const sense = this.keywordOrLabelAhead()?.section;
    if (sense !== "min" && sense !== "max") throw this.expressions.unexpected("Minimize or Maximize");
    model.sense = sense;
    model.line = tokens.take().line;
    if (/^multi$/i.test(tokens.peek().text) && /^objectives$/i.test(tokens.peek(2).text)) {
      throw model.unsupported("multiple objectives");
    }
    if (tokens.peek().kind === "label") tokens.take();
    const { terms, constant } = this.expressions.read("keyword");
    if (!Number.isFinite(constant)) throw model.fault("the objective's constant is not finite", "bad-value");
    for (const [name, cost] of terms) model.column(name).cost = cost;
    model.offset = constant;
  }

  /** Where only a keyword can stand, one that a colon has turned into a label counts too. */
  private keywordOrLabelAhead(): Keyword | undefined {
    return keywordAhead(this.tokens, this.tokens.peek().kind === "label" ? "label" : "name");
  }

  private enter(keyword: Keyword | undefined, expected: string): Section {
    if (this.tokens.peek().kind === "end") return "constraints";
    if (!keyword || keyword.section === "min" || keyword.section === "max") throw this.expressions.unexpected(expected);
    for (let k = 0; k < keyword.length; k++) this.tokens.take();
    return keyword.section;
  }

  /** A keyword where a statement could begin, unless what follows shows it to be a variable. */
  private headingAhead(section: Section): Keyword | undefined {
    const { tokens } = this;
    const keyword = keywordAhead(tokens);
    if (!keyword || keyword.section === "min" || keyword.section === "max") return undefined;
    const next = tokens.peek(keyword.length);
    if (keyword.length > 1 || (tokens.peek().startsLine && next.startsLine)) return keyword;
    if (section === "integer" || section === "binary")
      return this.model.columns.has(tokens.peek().text) ? undefined : keyword;
    const continues =
      next.kind === "comparison" || (section === "bounds" ? /^free$/i.test(next.text) : next.kind === "sign");
    return continues && !next.startsLine ? undefined : keyword;
  }
}
