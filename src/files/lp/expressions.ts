import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";
import { type ModelBuilder, Terms } from "../lp-and-mps/model-builder.js";
import { DIVIDED, POWERS, TIMES } from "./characters.js";
import { keywordAhead, RESERVED } from "./keywords.js";
import { Kind, type Tokens } from "./tokens.js";

export class Expression extends Terms {
  constant = 0;
  /** Whether each of its variables has a number straight before it, as a unit would. */
  isAllNumbered = true;
}

/**
 * What ends an expression. Nothing in the format marks the end of a constraint, so a right-hand side ends with its
 * line; an objective ends at a keyword; and a left-hand side, which a comparison must follow, at neither.
 */
export type Ending = "comparison" | "keyword" | "line";

/** A constant such as `3e1`, which may have been meant as 3 of the variable `e1`. */
export interface Exponent {
  text: string;
  name: string;
  line: number;
}

const DEEPEST = 50;
const NOT_A_NUMBER = /^(nan|NaN|NAN)$/;
const HINTS: [RegExp, string][] = [
  [/^,/, "; numbers need a decimal point and no separators, and each constraint or bound a line of its own"],
  [/^;/, "; this looks like lp_solve's format, and lptrack reads CPLEX's"],
  [/^(#|%|\/\/|\/\*)/, "; a comment begins with a backslash"],
  [/^(!=|≠|<>)/, '; a linear program cannot say "not equal"'],
];

/** Reads linear expressions: sums of terms and constants, with products, quotients and brackets where they stay linear. */
export class Expressions {
  readonly exponents: Exponent[] = [];
  private depth = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly model: ModelBuilder,
  ) {}

  read(ending: Ending): Expression {
    const kind = this.tokens.kind();
    const sum = new Expression();
    if (ending === "comparison" && kind === Kind.comparison) return sum;
    if (ending === "keyword" && (kind === Kind.end || this.endsObjective())) return sum;
    if (this.tokens.startsLine() && ending === "comparison" && this.isRowNumber()) throw this.unexpected("a term");
    sum.constant = this.addTerms(sum, ending);
    return sum;
  }

  /** A number or infinity with its signs, or a product or quotient of numbers. */
  number(): number {
    const { tokens } = this;
    let value = this.signs() * this.plainNumber();
    while (tokens.isSymbol(TIMES + DIVIDED)) {
      value = TIMES.includes(tokens.take()) ? value * this.plainNumber() : value / this.divisor(this.plainNumber());
    }
    return value;
  }

  unexpected(expected: string): Error {
    const { model, tokens } = this;
    const [kind, text] = [tokens.kind(), tokens.text()];
    model.line = tokens.line();
    const isIndex = text === "[" && tokens.kind(-1) === Kind.name && tokens.start() === tokens.end(-1);
    if (isIndex)
      return model.fault(`the index of ${quote(tokens.text(-1))} does not close: a name cannot hold a space`);
    if (tokens.isSymbol(`[${POWERS}`)) return model.unsupported("quadratic terms");
    if (kind === Kind.symbol && text.endsWith("->")) return model.unsupported("indicator constraints");
    if (NOT_A_NUMBER.test(text)) return this.missingNumber(text);
    if (this.isRowNumber()) {
      const number = tokens.text(1);
      return model.fault(`(${number}) looks like a row's number: name the row, as in c${number}: x + y <= 4`);
    }
    const got = kind === Kind.end ? "the end of the file" : quote(kind === Kind.label ? `${text}:` : text);
    const rest = kind === Kind.end ? "" : tokens.source.slice(tokens.start(), tokens.start() + 2);
    const hint =
      HINTS.find(([pattern]) => pattern.test(rest))?.[1] ??
      (tokens.startsLine() && kind === Kind.name && !keywordAhead(tokens) ? didYouMean(text, RESERVED) : "");
    return model.fault(`expected ${expected}, got ${got}${hint}`);
  }

  /** Adds the variables of a sum to `sum`, and returns its constant. */
  private addTerms(sum: Expression, ending: Ending): number {
    const { tokens } = this;
    let constant = 0;
    do constant += this.addTerm(sum, ending);
    while (tokens.isSign() && !(ending === "line" && tokens.startsLine()));
    if (Number.isNaN(constant)) throw this.model.fault("infinities cancel here", "bad-value");
    return constant;
  }

  /** A product in which at most one factor has variables. Adds those to `sum`, and returns the product's constant. */
  private addTerm(sum: Expression, ending: Ending): number {
    const { tokens, model } = this;
    const { values } = sum;
    const first = values.length;
    let multiplier = this.signs();
    let divisor = 1;
    let constant = 1;
    model.line = tokens.line();
    for (let divides = false, isJuxtaposed = false; ; ) {
      const before = values.length;
      // Straight after its coefficient, `inf` can only be a variable.
      const isNumber = !isJuxtaposed && tokens.isNumber();
      const value = isNumber ? this.plainNumber() : this.addFactor(sum, ending);
      if (values.length === before) {
        if (divides) divisor *= this.divisor(value);
        else multiplier *= value;
      } else if (divides) throw model.unsupported("divisions by a variable");
      else if (before > first) throw model.unsupported("quadratic terms");
      else constant = value;

      divides = tokens.isSymbol(DIVIDED);
      isJuxtaposed = !divides && !tokens.isSymbol(TIMES);
      if (!isJuxtaposed) {
        tokens.cursor++;
        multiplier *= this.signs();
      } else if (values.length > first || !this.factorFollows(ending)) break;
    }
    if (values.length === first && ending !== "line") this.noteExponent();
    for (let k = first; k < values.length; k++) values[k] = (values[k] * multiplier) / divisor;
    return constant === 0 ? 0 : (constant * multiplier) / divisor;
  }

  /** A variable or a sum in brackets. Returns its constant. */
  private addFactor(sum: Expression, ending: Ending): number {
    const { tokens, model } = this;
    if (tokens.kind() === Kind.name && !(ending === "line" && this.isHeading())) {
      const followsNumber = tokens.kind(-1) === Kind.number;
      if (!followsNumber) sum.isAllNumbered = false;
      else if (tokens.start() === tokens.end(-1)) this.checkSuffix();
      const name = tokens.take();
      if (name.length === 3 && NOT_A_NUMBER.test(name)) throw this.missingNumber(name);
      sum.add(model.column(name), 1);
      return 0;
    }
    if (!tokens.isSymbol("(") || this.depth === DEEPEST) throw this.unexpected("a number or a variable");
    tokens.cursor++;
    this.depth++;
    const constant = this.addTerms(sum, "comparison");
    this.depth--;
    if (!tokens.isSymbol(")")) throw this.unexpected("+, - or )");
    tokens.cursor++;
    return constant;
  }

  private noteExponent(): void {
    const text = this.tokens.text(-1);
    const name = /^[\d.]+([eE]\d+)$/.exec(text)?.[1];
    if (name !== undefined) this.exponents.push({ text, name, line: this.model.line });
  }

  /** `3x` is a term, but `5%`, `1'000` and `1.#INF` are spoilt numbers. */
  private checkSuffix(): void {
    const { tokens } = this;
    if (/^(\p{L}|[_~]+\p{L})/u.test(tokens.text())) return;
    throw this.model.fault(`${quote(tokens.text(-1) + tokens.text())} is not a number`, "bad-value");
  }

  private plainNumber(): number {
    const { tokens } = this;
    if (!tokens.isNumber()) throw this.unexpected("a number");
    const value = tokens.takeNumber();
    if (!tokens.isSymbol("^")) return value;
    tokens.cursor++;
    const sign = this.signs();
    if (tokens.kind() !== Kind.number) throw this.unexpected("a number");
    return value ** (sign * tokens.takeNumber());
  }

  private divisor(value: number): number {
    if (value === 0) throw this.model.fault("this divides by zero", "bad-value");
    return value;
  }

  private missingNumber(text: string): Error {
    return this.model.fault(
      `${quote(text)} is not a number: a value was missing when the file was written`,
      "bad-value",
    );
  }

  /** Like the `(2)` with which books number a row: apart from its neighbours, and at one end of its line. */
  private isRowNumber(): boolean {
    const { tokens } = this;
    if (!tokens.isSymbol("(") || tokens.kind(1) !== Kind.number || !tokens.isSymbol(")", 2)) return false;
    if (tokens.startsLine()) return tokens.start(3) > tokens.end(2) && !tokens.isSymbol(TIMES + DIVIDED, 3);
    return tokens.startsLine(3) && tokens.start() > tokens.end(-1);
  }

  /** Whether a constant is followed by what it multiplies. */
  private factorFollows(ending: Ending): boolean {
    const { tokens } = this;
    if (tokens.kind() !== Kind.name) return tokens.isSymbol("(") && !tokens.startsLine() && !this.isRowNumber();
    if (ending === "comparison") return true;
    if (ending === "keyword") return !this.endsObjective();
    return !tokens.startsLine() && (this.model.columns.has(tokens.text()) || !keywordAhead(tokens));
  }

  private isHeading(): boolean {
    const { tokens } = this;
    return tokens.startsLine() && !this.model.columns.has(tokens.text()) && keywordAhead(tokens) !== undefined;
  }

  /** `gen` and `st` are good names for variables. Such a word is a keyword here only if it begins a line or is two. */
  private endsObjective(): boolean {
    const { tokens } = this;
    if (!tokens.startsLine() && tokens.isSign(1) && tokens.start(1) > tokens.end()) return false;
    const keyword = keywordAhead(tokens);
    if (!keyword || keyword.section === "min" || keyword.section === "max") return false;
    return keyword.length > 1 || (tokens.startsLine() && (tokens.startsLine(1) || !tokens.isSign(1)));
  }

  private signs(): number {
    const { tokens } = this;
    let sign = 1;
    const first = tokens.cursor;
    for (; tokens.isSign(); tokens.cursor++) if (tokens.kind() === Kind.minus) sign = -sign;
    // A rule drawn between two rows would otherwise change the sign of the next term.
    if (tokens.cursor - first > 2 && tokens.line(first - tokens.cursor + 2) < tokens.line()) {
      const line = tokens.line(first - tokens.cursor);
      throw this.model.fault("this line of signs is no term; a comment begins with a backslash", "bad-syntax", line);
    }
    return sign;
  }
}
