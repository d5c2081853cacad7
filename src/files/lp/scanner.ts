import { CLASSES, Class, endsWord, nameEnd, numberEnd } from "./characters.js";
import { originOf } from "./origin.js";
import { Kind, Tokens } from "./tokens.js";

/** A word that falls into the tokens `from` up to `to`, such as `3x-y` or `north-east`. It may be one name after all. */
export interface Compound {
  word: string;
  from: number;
  to: number;
  /** Its end in the text. */
  end: number;
}

const LONGEST_LABEL = 1000;
const ARROW = /<?->/y;
const BLOCK_COMMENT = /\\\*[^\\\n]*(?:\\[^\\\n]*)*?\n[^\\]*\*\\[ \t]*(?=\n)/y;

/** Splits an LP file into tokens and comments. */
export class Scanner {
  readonly tokens: Tokens;
  readonly compounds: Compound[] = [];
  /** The comments that begin a line. */
  readonly comments: string[] = [];
  private readonly text: string;
  private line = 1;
  /** Whether the comments before the first token show a program that writes names as they were given. */
  private spacedIndices = false;

  /** A word among the `knownNames` is one name, whatever it holds. */
  constructor(
    text: string,
    private readonly knownNames?: ReadonlySet<string>,
  ) {
    // Every word then ends before the text does.
    this.text = text.endsWith("\n") ? text : `${text}\n`;
    this.tokens = new Tokens(this.text);
    this.scan();
  }

  private scan(): void {
    const { text, tokens } = this;
    let startsLine = true;
    for (let at = 0; at < text.length; ) {
      const kind = CLASSES[text.charCodeAt(at)];
      if (kind === Class.space) at++;
      else if (kind === Class.lineEnd) {
        at++;
        this.line++;
        startsLine = true;
      } else if (kind === Class.comment) at = this.comment(at);
      else {
        if (tokens.count === 0) this.spacedIndices = originOf(this.comments) === "any-name";
        at = this.knownName(at) ?? this.word(at, startsLine);
        startsLine = false;
      }
    }
    tokens.pushEnd(this.line - 1);
  }

  /** A backslash hides the rest of a line, and `\*` also the lines up to a closing `*\`. */
  private comment(start: number): number {
    const { text } = this;
    const end = text.indexOf("\n", start);
    const comment = text.slice(start, end);
    if (start === 0 || text[start - 1] === "\n") this.comments.push(comment);
    if (comment[1] !== "*" || comment.includes("*\\", 2)) return end;
    BLOCK_COMMENT.lastIndex = start;
    const block = BLOCK_COMMENT.exec(text)?.[0] ?? comment;
    this.line += block.split("\n").length - 1;
    return start + block.length;
  }

  private knownName(start: number): number | undefined {
    const { text, knownNames } = this;
    if (!knownNames) return undefined;
    let end = start;
    while (!endsWord(CLASSES[text.charCodeAt(end)])) end++;
    return knownNames.has(text.slice(start, end)) ? this.push(Kind.name, start, end) : undefined;
  }

  /** Scans from one space to the next. Programs write one token a word, with at most a sign in front. */
  private word(start: number, startsLine: boolean): number {
    const { text, tokens } = this;
    const colon = startsLine ? this.labelColon(start) : -1;
    let from = tokens.count;
    let at: number;
    if (colon >= 0) {
      tokens.push(Kind.label, start, start + text.slice(start, colon).trimEnd().length, this.line);
      at = colon + 1;
    } else at = this.token(start);
    if (endsWord(CLASSES[text.charCodeAt(at)])) return at;

    const signed = tokens.isSign(from);
    const first = signed ? at : start;
    if (signed) from++;
    while (!endsWord(CLASSES[text.charCodeAt(at)])) at = this.token(at);
    if (tokens.count > from + 1) this.compounds.push({ word: text.slice(first, at), from, to: tokens.count, end: at });
    return at;
  }

  /** At the start of a line, a label may hold what a name may not, even colons if its own ends the word. */
  private labelColon(start: number): number {
    const { text } = this;
    let first = -1;
    let at = start;
    for (let depth = 0; at < start + LONGEST_LABEL; at++) {
      const kind = CLASSES[text.charCodeAt(at)];
      if (endsWord(kind)) break;
      if (kind === Class.opener) depth++;
      else if (kind === Class.closer) depth--;
      else if (kind === Class.colon && first < 0 && depth <= 0) first = at;
    }
    if (first === start) return -1;
    if (CLASSES[text.charCodeAt(at - 1)] === Class.colon && text[at - 2] !== ":") return at - 1;
    if (first >= 0) return first;
    while (CLASSES[text.charCodeAt(at)] === Class.space) at++;
    return CLASSES[text.charCodeAt(at)] === Class.colon ? at : -1;
  }

  private token(start: number): number {
    const { text, tokens } = this;
    const kind = CLASSES[text.charCodeAt(start)];
    if (kind <= Class.digit) {
      const end = numberEnd(text, start);
      return end > start
        ? this.push(Kind.number, start, end)
        : this.push(Kind.name, start, nameEnd(text, start, this.spacedIndices));
    }
    if (text[start + 1] === ">" || text[start + 2] === ">") {
      ARROW.lastIndex = start;
      if (ARROW.test(text)) return this.push(Kind.symbol, start, ARROW.lastIndex);
    }
    if (kind === Class.plus || kind === Class.minus) {
      return this.push(kind === Class.plus ? Kind.plus : Kind.minus, start, start + 1);
    }
    if (kind === Class.comparison) {
      const isPair = CLASSES[text.charCodeAt(start + 1)] === Class.comparison;
      return this.push(Kind.comparison, start, start + (isPair ? 2 : 1));
    }
    const last = tokens.count - 1;
    if (kind === Class.colon && last >= 0 && tokens.kind(last) === Kind.name && tokens.line(last) === this.line) {
      tokens.relabelLast();
      return start + 1;
    }
    return this.push(Kind.symbol, start, start + 1);
  }

  private push(kind: number, start: number, end: number): number {
    this.tokens.push(kind, start, end, this.line);
    return end;
  }
}
