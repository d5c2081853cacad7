import type { ModelMessage } from "../../model/messages.js";
import { parseNumber } from "../../wire/parse-number.js";
import { FileError } from "../file-error.js";
import { ModelBuilder } from "../lp-and-mps/model-builder.js";
import type { ReadOptions } from "../options.js";
import { resolveCompounds } from "./compounds.js";
import { Expressions } from "./expressions.js";
import { type Keyword, keywordAhead, type Section } from "./keywords.js";
import { listedVariables, mayBeTyped, type Origin, originOf, otherLanguage } from "./origin.js";
import { Scanner } from "./scanner.js";
import { SharedNames } from "./shared-names.js";
import { Statements } from "./statements.js";
import { Kind, type Tokens } from "./tokens.js";

/** CPLEX and Gurobi give the model's name in a comment, and GLPK the objective's constant. */
const NAME_COMMENT = /^\\\s*(?:Problem name:|Model )(.*)/;
const CONSTANT_COMMENT = /^\\\* constant term = (\S+) \*\\/;

/** Reads the CPLEX LP format, from a text whose lines end in `\n`. */
export function parseLp(text: string, file: string, options: ReadOptions): ModelMessage {
  try {
    return readLp(text, file, options);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    const variables = listedVariables(text);
    if (variables) return readLp(text, file, options, variables);
    const language = otherLanguage(text);
    throw language ? new FileError(error, "bad-syntax", `this looks like ${language}`) : error;
  }
}

function readLp(text: string, file: string, options: ReadOptions, variables?: Set<string>): ModelMessage {
  const { tokens, compounds, comments } = new Scanner(text, variables);
  const model = new ModelBuilder(file, options, comments);
  const origin = variables ? "legal-name" : originOf(comments);
  if (variables) model.warn("listed", "each word of the objective is read as one name, as lptrack 0.1 wrote them", 1);
  resolveCompounds(tokens, compounds, origin, model);
  new LpReader(tokens, model, origin).read();
  for (const comment of comments) {
    model.name ??= NAME_COMMENT.exec(comment)?.[1].trim();
    const constant = parseNumber(CONSTANT_COMMENT.exec(comment)?.[1] ?? "0");
    if (Number.isFinite(constant) && model.offset === 0) model.offset = constant;
  }
  return model.finish();
}

/** Reads the objective, and tells the headings after it from the statements under them. */
class LpReader {
  private readonly expressions: Expressions;
  private readonly statements: Statements;
  private readonly sharedNames: SharedNames;

  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
    private readonly origin: Origin,
  ) {
    this.expressions = new Expressions(tokens, model);
    this.sharedNames = new SharedNames(model, origin);
    this.statements = new Statements(tokens, model, this.expressions, origin, this.sharedNames);
  }

  read(): void {
    const { tokens, model } = this;
    this.objective();
    let section = this.enter(this.keywordOrLabelAhead(), "+, - or Subject To");
    for (let first = true; section !== "end" && tokens.kind() !== Kind.end; ) {
      const keyword = this.headingAhead(section);
      if (keyword) section = this.enter(keyword, "a section");
      else this.statements.read(section, first);
      first = keyword !== undefined;
    }
    model.line = tokens.line();
    if (section !== "end") model.warn("end", "there is no End: the file may be cut short");
    else if (tokens.kind() !== Kind.end) throw this.expressions.unexpected("nothing after End");
    this.statements.finish();
  }

  private objective(): void {
    const { tokens, model } = this;
    const sense = this.keywordOrLabelAhead()?.section;
    if (sense !== "min" && sense !== "max") throw this.expressions.unexpected("Minimize or Maximize");
    model.sense = sense;
    model.line = tokens.line();
    tokens.cursor++;
    if (/^multi-objectives\b/i.test(tokens.source.slice(tokens.start(), tokens.start() + 17))) {
      throw model.unsupported("multiple objectives");
    }
    if (tokens.kind() === Kind.label) tokens.cursor++;
    // Textbooks name it as in `max z = 3 x`.
    else if (tokens.kind() === Kind.name && tokens.text(1) === "=" && !keywordAhead(tokens)) tokens.cursor += 2;
    const { columns, values, constant } = this.expressions.read("keyword");
    if (!Number.isFinite(constant)) throw model.fault("the objective's constant is not finite", "bad-value");
    this.sharedNames.checkSum(columns, "the objective");
    model.offset = constant + 0;
    for (const [k, column] of columns.entries()) model.addCost(column, values[k]);
  }

  /** Where only a keyword can stand, one that a colon has turned into a label counts too. */
  private keywordOrLabelAhead(): Keyword | undefined {
    return keywordAhead(this.tokens, this.tokens.kind() === Kind.label ? Kind.label : Kind.name);
  }

  private enter(keyword: Keyword | undefined, expected: string): Section {
    if (this.tokens.kind() === Kind.end) return "constraints";
    if (!keyword || keyword.section === "min" || keyword.section === "max") throw this.expressions.unexpected(expected);
    this.tokens.cursor += keyword.length;
    return keyword.section;
  }

  /** A keyword where a statement could begin, unless what follows shows it to be a variable. */
  private headingAhead(section: Section): Keyword | undefined {
    const { tokens } = this;
    const keyword = keywordAhead(tokens) ?? this.headingWithColon();
    if (!keyword || keyword.section === "min" || keyword.section === "max") return undefined;
    if (keyword.length > 1 || (tokens.startsLine() && tokens.startsLine(1))) return keyword;
    if (section === "general" || section === "integer" || section === "binary")
      return this.model.columns.has(tokens.text()) ? undefined : keyword;
    const continues =
      tokens.kind(1) === Kind.comparison || (section === "bounds" ? /^free$/i.test(tokens.text(1)) : tokens.isSign(1));
    return continues && !tokens.startsLine(1) ? undefined : keyword;
  }

  /** `Bounds:` alone on its line. Read as a label, it would turn the bounds under it into constraints. */
  private headingWithColon(): Keyword | undefined {
    const { tokens } = this;
    const isAlone = tokens.kind() === Kind.label && tokens.startsLine(1) && mayBeTyped(this.origin);
    return isAlone && /^(bounds|generals?|integers|binary|binaries)$/i.test(tokens.text())
      ? keywordAhead(tokens, Kind.label)
      : undefined;
  }
}
