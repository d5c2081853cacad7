import { parseNumber } from "../../wire/parse-number.js";

export const Kind = { name: 0, number: 1, label: 2, plus: 3, minus: 4, comparison: 5, symbol: 6, end: 7 } as const;

/** The most tokens by which a reader looks ahead of the end. */
const END_TOKENS = 8;
const FIELDS = 4;

/** The tokens of an LP file, as places in its text, and a cursor. Each method looks `ahead` tokens past the cursor. */
export class Tokens {
  count = 0;
  cursor = 0;
  /** For each token: its kind, start, end and line. A label ends before its colon. */
  private fields: Int32Array;

  constructor(readonly source: string) {
    this.fields = new Int32Array(FIELDS * (END_TOKENS + (source.length >> 3)));
  }

  kind(ahead = 0): number {
    return this.fields[FIELDS * (this.cursor + ahead)];
  }

  start(ahead = 0): number {
    return this.fields[FIELDS * (this.cursor + ahead) + 1];
  }

  end(ahead = 0): number {
    return this.fields[FIELDS * (this.cursor + ahead) + 2];
  }

  line(ahead = 0): number {
    return this.fields[FIELDS * (this.cursor + ahead) + 3];
  }

  text(ahead = 0): string {
    return this.source.slice(this.start(ahead), this.end(ahead));
  }

  startsLine(ahead = 0): boolean {
    return this.cursor + ahead === 0 || this.line(ahead) !== this.line(ahead - 1) || this.kind(ahead) === Kind.end;
  }

  isSign(ahead = 0): boolean {
    const kind = this.kind(ahead);
    return kind === Kind.plus || kind === Kind.minus;
  }

  /** Whether it is a symbol that is one of these characters. */
  isSymbol(characters: string, ahead = 0): boolean {
    return this.kind(ahead) === Kind.symbol && characters.includes(this.text(ahead));
  }

  /** A number, or a word for infinity. */
  isNumber(ahead = 0): boolean {
    const kind = this.kind(ahead);
    if (kind !== Kind.name) return kind === Kind.number;
    const first = this.source[this.start(ahead)];
    return (first === "i" || first === "I" || first === "∞") && parseNumber(this.text(ahead)) === Infinity;
  }

  take(): string {
    const text = this.text();
    this.cursor++;
    return text;
  }

  takeNumber(): number {
    const value = parseNumber(this.source, this.start(), this.end());
    this.cursor++;
    if (!Number.isNaN(value)) return value;
    // It has grouped digits, or a typographic sign in its exponent.
    return parseNumber(
      this.text(-1)
        .replace(/[_＋]/g, "")
        .replace(/\P{ASCII}/u, "-"),
    );
  }

  push(kind: number, start: number, end: number, line: number): void {
    const at = FIELDS * this.count++;
    if (at === this.fields.length) {
      const full = this.fields;
      this.fields = new Int32Array(2 * at);
      this.fields.set(full);
    }
    const { fields } = this;
    fields[at] = kind;
    fields[at + 1] = start;
    fields[at + 2] = end;
    fields[at + 3] = line;
  }

  pushEnd(line: number): void {
    for (let k = 0; k < END_TOKENS; k++) this.push(Kind.end, 0, 0, line);
  }

  relabelLast(): void {
    this.fields[FIELDS * (this.count - 1)] = Kind.label;
  }

  /** Makes one name of each of these runs of tokens, which are in order. */
  join(runs: readonly { from: number; to: number; end: number }[]): void {
    const { fields, count } = this;
    let read = 0;
    this.count = 0;
    const keepUpTo = (to: number) => {
      fields.copyWithin(FIELDS * this.count, FIELDS * read, FIELDS * to);
      this.count += to - read;
    };
    for (const { from, to, end } of runs) {
      keepUpTo(from);
      this.push(Kind.name, fields[FIELDS * from + 1], end, fields[FIELDS * from + 3]);
      read = to;
    }
    keepUpTo(count);
  }
}
