export interface Token {
  kind: "name" | "number" | "label" | "sign" | "comparison" | "symbol" | "end";
  /** A comparison is always `<=`, `>=` or `=`, and a label has no colon. */
  text: string;
  line: number;
  startsLine: boolean;
}

const LETTERS = String.raw`[^\s+\-−*^:;<>=≤≥[\]]`;
/** Inside a name, square brackets hold an index, as in `flow[1,-2]`. Elsewhere they open a quadratic part. */
const TOKEN = new RegExp(
  [
    String.raw`(?<symbol>->|<->|[*^:[\],;])`,
    "(?<sign>[+\\-−])",
    "(?<comparison><=?|>=?|=[<>=]?|[≤≥])",
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`,
    String.raw`(?<name>${LETTERS}+(?:\[[^\s[\]]*\]|[[\]]|;(?=\S)|${LETTERS}+){0,1000})(?<colon>\s*:)?`,
  ].join("|"),
  "g",
);
/** At the start of a line, a label may hold what a name may not. */
const LABEL = /^\s*([^\s:]+)\s*:/;

/** The tokens of an LP file, with as much looking ahead as its keywords need. */
export class Tokens {
  private readonly ahead: Token[] = [];
  private at = 0;
  private line = 0;

  constructor(private readonly lines: readonly string[]) {}

  peek(distance = 0): Token {
    while (this.at + distance >= this.ahead.length) this.scanLine();
    return this.ahead[this.at + distance];
  }

  take(): Token {
    const token = this.peek();
    if (++this.at === this.ahead.length) this.at = this.ahead.length = 0;
    return token;
  }

  private scanLine(): void {
    const { ahead, lines } = this;
    if (this.line >= lines.length) {
      ahead.push({ kind: "end", text: "", line: lines.length, startsLine: true });
      return;
    }
    let text = this.withoutComments();
    const first = ahead.length;
    const push = (kind: Token["kind"], word: string) =>
      ahead.push({ kind, text: word, line: this.line, startsLine: ahead.length === first });
    const label = LABEL.exec(text);
    if (label && label[1].lastIndexOf("[") <= label[1].lastIndexOf("]")) {
      push("label", label[1]);
      text = text.slice(label[0].length);
    }
    for (const { groups = {} } of text.matchAll(TOKEN)) {
      const { symbol, sign, comparison, number, name, colon } = groups;
      if (name) push(colon ? "label" : "name", name);
      else if (number) push("number", number);
      else if (sign) push("sign", sign === "+" ? "+" : "-");
      else if (comparison) push("comparison", /[<≤]/.test(comparison) ? "<=" : /[>≥]/.test(comparison) ? ">=" : "=");
      else push("symbol", symbol);
    }
  }

  /** The next line. A backslash hides the rest of a line, and `\*` also the lines up to a closing `*\`. */
  private withoutComments(): string {
    const { lines } = this;
    const text = lines[this.line++];
    const start = text.indexOf("\\");
    if (start < 0) return text;
    if (text[start + 1] === "*" && !text.includes("*\\", start + 2)) {
      let last = this.line;
      while (last < lines.length && !lines[last].includes("\\")) last++;
      if (/^[^\\]*\*\\\s*$/.test(lines[last] ?? "")) this.line = last + 1;
    }
    return text.slice(0, start);
  }
}
