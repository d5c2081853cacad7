/**
 * Tells arithmetic without spaces (`3x-y`, `jam/4`) from names with operators in them (`north-east`, `km/h`, `at_07:00`).
 * The format does not settle this, so the evidence is the file's origin and whether the parts are variables elsewhere.
 */
import { quote } from "../file-error.js";
import type { ModelBuilder } from "../lp-and-mps/model-builder.js";
import { DIVIDED } from "./characters.js";
import type { Origin } from "./origin.js";
import type { Compound } from "./scanner.js";
import { Kind, type Tokens } from "./tokens.js";

const KEYWORDS = /^(semi-continuous|multi-objectives|S[12]::.*)$/i;

/** One spelling of a compound, wherever it stands. */
interface Word {
  text: string;
  places: Compound[];
  /** The names among its tokens. */
  parts: string[];
  /** `legal` if CPLEX would take it for a name, and `hyphenated` if it would but for its hyphens. */
  shape: "legal" | "hyphenated" | "other";
  /** Whether its tokens make a linear expression: only names, numbers, minus signs and division by a number. */
  isLinear: boolean;
  isBalanced: boolean;
}

/** Joins the tokens of each compound that is one name, and warns where the file leaves that in doubt. */
export function resolveCompounds(tokens: Tokens, found: Compound[], origin: Origin, model: ModelBuilder): void {
  const compounds = found.filter(({ word }) => !KEYWORDS.test(word));
  if (compounds.length === 0) return;
  const reader = new CompoundReader(tokens, compounds, origin, model);
  const names = new Set(reader.words.filter((word) => reader.isName(word)).map((word) => word.text));
  tokens.join(compounds.filter((compound) => names.has(compound.word)));
}

class CompoundReader {
  readonly words: Word[];
  /** Names that stand somewhere where they cannot be part of a longer one. */
  private readonly variables = new Set<string>();
  /** The heading Bounds, after which no arithmetic on variables is allowed. */
  private readonly boundsStart: number;
  private hasSpacedSigns = false;
  private readonly hasJoinedNames: boolean;

  constructor(
    private readonly tokens: Tokens,
    compounds: Compound[],
    private readonly origin: Origin,
    private readonly model: ModelBuilder,
  ) {
    const byText = new Map<string, Word>();
    for (const compound of compounds) {
      const word = byText.get(compound.word) ?? describe(compound, tokens);
      byText.set(word.text, word);
      word.places.push(compound);
    }
    this.words = [...byText.values()];
    this.boundsStart = boundsHeading(tokens);
    this.survey();
    // Nobody subtracts 04, so one such word shows how all of them are meant.
    const showsJoinedNames = (word: Word) => /[-/]0\d/.test(word.text) || this.isBounded(word);
    this.hasJoinedNames =
      (origin === "named" && this.hasSpacedSigns) ||
      this.words.some((word) => word.shape !== "other" && !this.isOfVariables(word) && showsJoinedNames(word));
  }

  isName(word: Word): boolean {
    const { origin } = this;
    if (!this.mayBeName(word)) return false;
    if (word.shape === "other") return !this.isOfVariables(word) && !this.isConstant(word);
    if (/[:：]/.test(word.text)) return this.isNameWithColon(word);
    const isAsWritten = origin === "any-name" || (origin === "legal-name" && word.shape === "legal");
    // A variable that a program wrote nearly always stands twice, so a word that does not may be a later edit.
    if (this.isOfVariables(word)) return isAsWritten && this.warned(word, word.places.length > 1);
    if (isAsWritten) return true;
    if (!word.isLinear) {
      const hasVariable = !/,\d/.test(word.text) && word.parts.some((part) => this.variables.has(part));
      const isName = word.shape === "legal" || this.hasJoinedNames;
      return isName && (!hasVariable || this.isBounded(word) || this.warned(word, true));
    }
    const isInDoubt = this.hasJoinedNames || this.hasSpacedSigns || word.shape === "legal";
    return isInDoubt && this.warned(word, this.hasJoinedNames);
  }

  /** PuLP lets through names such as `2nd` and `x*y`. They show by standing where arithmetic cannot. */
  private mayBeName(word: Word): boolean {
    const { origin, tokens } = this;
    if (!word.isBalanced) return false;
    if (word.shape !== "other" || origin === "any-name") return true;
    if (origin !== "legal-name" || word.parts.length === 0 || /[-+/<=>]/.test(word.text)) return false;
    const followsNumber = ({ from }: Compound) => !tokens.startsLine(from) && tokens.kind(from - 1) === Kind.number;
    return (
      /^\d+_/.test(word.text) || this.isBounded(word) || (/^\d/.test(word.text) && word.places.some(followsNumber))
    );
  }

  private survey(): void {
    const { tokens } = this;
    const inDoubt = new Uint8Array(tokens.count);
    for (const word of this.words) {
      if (this.mayBeName(word)) for (const { from, to } of word.places) inDoubt.fill(1, from, to);
    }
    for (let k = 0; k < tokens.count; k++) {
      if (inDoubt[k]) continue;
      if (tokens.kind(k) === Kind.name) this.variables.add(tokens.text(k));
      else if (k > 0 && tokens.isSign(k) && tokens.start(k) > tokens.end(k - 1)) this.hasSpacedSigns = true;
    }
  }

  /** `c1:x` begins a row, while `at_07:00` also stands where no row can begin. */
  private isNameWithColon(word: Word): boolean {
    if (this.isBounded(word)) return true;
    const followsTerm = (k: number) => k >= 0 && (this.tokens.isSign(k) || this.tokens.kind(k) === Kind.number);
    const beginsRow = ({ from }: Compound) =>
      from === 0 ||
      (this.tokens.kind(from - 1) !== Kind.label && (this.tokens.startsLine(from) || !followsTerm(from - 1)));
    return this.origin === "any-name"
      ? !word.parts.some((part) => this.variables.has(part))
      : !word.places.every(beginsRow);
  }

  private isOfVariables({ text, parts }: Word): boolean {
    return parts.length > 0 && parts.every((part) => this.variables.has(part)) && !/,\d/.test(text);
  }

  /** Numbers only, on a right-hand side or before a variable. */
  private isConstant({ parts, places: [{ from, to }] }: Word): boolean {
    const { tokens } = this;
    const before = tokens.kind(tokens.isSign(from - 1) ? from - 2 : from - 1);
    return (
      parts.length === 0 && (before === Kind.comparison || (tokens.kind(to) === Kind.name && !tokens.startsLine(to)))
    );
  }

  private isBounded({ places }: Word): boolean {
    return places[places.length - 1].from > this.boundsStart;
  }

  private warned({ text, places }: Word, asName: boolean): boolean {
    const reading = asName
      ? "is read as one name; if it is arithmetic, put spaces around its operators"
      : "is read as arithmetic; if it is one name, write it with underscores or save the model as MPS";
    this.model.warn(`compound ${asName}`, `${quote(text)} ${reading}`, this.tokens.line(places[0].from));
    return asName;
  }
}

function boundsHeading(tokens: Tokens): number {
  for (let k = 0; k < tokens.count - 1; k++) {
    const isAlone = tokens.kind(k) === Kind.name && tokens.startsLine(k) && tokens.startsLine(k + 1);
    if (isAlone && /^bounds?$/i.test(tokens.text(k))) return k;
  }
  return Infinity;
}

function describe({ word: text, from, to }: Compound, tokens: Tokens): Word {
  const word: Word = { text, places: [], parts: [], shape: "legal", isLinear: true, isBalanced: true };
  let depth = 0;
  for (let k = from; k < to; k++) {
    const [kind, piece] = [tokens.kind(k), tokens.text(k)];
    if (kind === Kind.name) word.parts.push(piece);
    if (tokens.isSymbol("([{", k)) depth++;
    if (tokens.isSymbol(")]}", k) && --depth < 0) word.isBalanced = false;
    if (kind === Kind.symbol && !(DIVIDED.includes(piece) && tokens.kind(k + 1) === Kind.number)) word.isLinear = false;
    const isOperator = kind === Kind.plus || kind === Kind.comparison || /^([*^[]|<?->)$/.test(piece);
    if (isOperator || (kind === Kind.number && k === from)) word.shape = "other";
    else if (piece === "-" && word.shape === "legal") word.shape = "hyphenated";
  }
  if (depth !== 0) word.isBalanced = false;
  const isBracketed = text[0] === "(" && !text.includes(",");
  if (isBracketed || tokens.isSign(to - 1) || tokens.isSymbol(";", to - 1)) word.shape = "other";
  return word;
}
