import { InputError } from "../../model/errors.js";
import { decimalOf } from "./decimal.js";
import { type NameTable, viewOf } from "./name-table.js";

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const LETTER_E = 0x65;
const LETTER_N = 0x6e;
const LETTER_T = 0x74;
const NULL = 0x6e756c6c;
const OPEN = 0x7b;
const CLOSE = 0x7d;
/** The one bit in which capitals differ from small letters, and square brackets from braces. */
const CASE_BIT = 0x20;
const END = -1;
/** Below this, another digit leaves a whole number exact. */
const ROOM_FOR_DIGIT = 1e14;

export interface Nesting {
  /** How many brackets may be open at once. */
  most: number;
  refusal(): Error;
}

/** Reads JSON from UTF-8 bytes, member by member. It reads keys and numbers itself, and leaves the rest to `JSON.parse`. */
export class JsonScanner {
  at = 0;
  /** The last key's record in the table, or 0 if the key has an escape. */
  record = 0;
  depth = 0;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Buffer,
    private readonly table: NameTable,
    private readonly nesting: Nesting,
  ) {
    this.view = viewOf(bytes);
  }

  isAtObject(): boolean {
    return this.peek() === OPEN;
  }

  /** Enters the object that is next. False if it is empty, and so has been left again. */
  firstMember(): boolean {
    if (this.depth >= this.nesting.most) throw this.nesting.refusal();
    this.at++;
    const isEmpty = this.peek() === CLOSE;
    if (isEmpty) this.at++;
    else this.depth++;
    return !isEmpty;
  }

  /** After a member. False if it was the object's last. */
  nextMember(): boolean {
    const code = this.peek();
    if (code !== COMMA && code !== CLOSE) throw this.expected("a comma or }");
    if (code === CLOSE) this.depth--;
    this.at++;
    return code === COMMA;
  }

  /** Reads a key and its colon. */
  key(): string {
    if (this.peek() !== QUOTE) throw this.expected("a name in double quotes");
    const key = this.name();
    if (this.peek() !== COLON) throw this.expected("a colon");
    this.at++;
    return key;
  }

  /** Any value. If it is text, it is one of a few that come often. */
  keyword(): unknown {
    return this.peek() === QUOTE ? this.name() : this.value();
  }

  value(): unknown {
    const number = this.number();
    return Number.isNaN(number) ? this.otherValue() : number;
  }

  /** NaN if something else is next, which is then left unread. */
  number(): number {
    const sign = this.peek();
    if (sign !== MINUS && !isDigit(sign)) return Number.NaN;
    const { bytes } = this;
    const start = this.at;
    const first = sign === MINUS ? start + 1 : start;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    let at = first;
    let code = END;
    for (; at < bytes.length; at++) {
      code = bytes[at];
      if (code === POINT && point < 0) point = at;
      else if (!isDigit(code)) break;
      else if (head < ROOM_FOR_DIGIT) head = 10 * head + (code - ZERO);
      else {
        tail = 10 * tail + (code - ZERO);
        tailDigits++;
      }
    }
    const whole = (point < 0 ? at : point) - first;
    const decimals = point < 0 ? 0 : at - point - 1;
    const isPlain = whole > 0 && (whole === 1 || bytes[first] !== ZERO) && point !== at - 1;
    const size = isPlain && (code | CASE_BIT) !== LETTER_E ? decimalOf(head, tail, tailDigits, decimals) : Number.NaN;
    if (Number.isNaN(size)) return this.otherValue() as number;
    this.at = at;
    return first > start ? -size : size;
  }

  /** Takes a `null`, if that is next. */
  takeNull(): boolean {
    const isNull = this.peek() === LETTER_N && this.at + 4 <= this.bytes.length && this.view.getInt32(this.at) === NULL;
    if (isNull) this.at += 4;
    return isNull;
  }

  /** 1 for `true` and 0 for `false`. NaN if something else is next, which is then left unread. */
  truth(): number {
    const code = this.peek();
    const word = code === LETTER_T ? "true" : "false";
    for (let k = 0; k < word.length; k++) if (this.bytes[this.at + k] !== word.charCodeAt(k)) return Number.NaN;
    this.at += word.length;
    return Number(code === LETTER_T);
  }

  goBack(at: number, depth: number): void {
    this.at = at;
    this.depth = depth;
  }

  finish(): void {
    if (this.peek() !== END) throw this.expected("the end of the message");
  }

  /** The next byte that is not white space. */
  private peek(): number {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const code = bytes[this.at];
      if (code > SPACE || (code !== SPACE && code !== 0x09 && code !== 0x0a && code !== 0x0d)) return code;
    }
    return END;
  }

  private name(): string {
    const { table } = this;
    this.record = table.find(this.bytes, this.view, this.at + 1);
    if (this.record === 0) return this.otherValue() as string;
    this.at = table.end;
    return table.nameOf(this.record);
  }

  private otherValue(): unknown {
    const start = this.at;
    this.skipValue();
    if (this.at === start) throw this.expected("a value");
    try {
      return JSON.parse(this.bytes.toString("utf8", start, this.at));
    } catch (error) {
      const [, cause, position = 0] = /^(.*?)(?: at position (\d+).*)?$/s.exec((error as Error).message) as string[];
      throw notJson(cause, start + Number(position));
    }
  }

  /** Follows the brackets, and so refuses a value that nests too deeply before anything is built from it. */
  private skipValue(): void {
    const { bytes, nesting } = this;
    let { at } = this;
    for (let depth = 0; at < bytes.length; at++) {
      const code = bytes[at];
      if (code === QUOTE) {
        for (at++; at < bytes.length && bytes[at] !== QUOTE; ) at += bytes[at] === BACKSLASH ? 2 : 1;
      } else if ((code | CASE_BIT) === OPEN) {
        if (this.depth + ++depth > nesting.most) throw nesting.refusal();
      } else if ((code | CASE_BIT) === CLOSE) {
        if (depth-- === 0) break;
      } else if (depth === 0 && (code === COMMA || code === COLON)) break;
    }
    this.at = Math.min(at, bytes.length);
  }

  private expected(what: string): InputError {
    return notJson(`expected ${what}`, this.at);
  }
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function notJson(cause: string, byte: number): InputError {
  return new InputError("bad-json", `the message is not JSON: ${cause} near byte ${byte}`);
}
