import type { Fields } from "../../model/checks.js";
import { NameTable } from "./name-table.js";
import { JsonScanner, type Nesting } from "./scanner.js";
import { SpecList } from "./spec-list.js";

const KEYWORDS = [
  "type",
  "update",
  "model",
  "add",
  "variables",
  "constraints",
  "cost",
  "min",
  "max",
  "terms",
  "penalty",
  "equal",
  "integer",
];
/** About a twentieth of a millisecond's worth. */
const PIECE_BYTES = 8 * 1024;
const Level = { specs: 0, terms: 1 };

const ANY_NESTING: Nesting = { most: Infinity, refusal: () => new RangeError("the message is nested too deeply") };

let sharedTable: NameTable | undefined;

/**
 * Gives what `JSON.parse` would, but with a `SpecList` for a message's variables and for its constraints. It is several
 * times as fast on those, and can be paused at each yield. What the message says is for the model to check.
 */
export function parseJsonMessage(
  bytes: Buffer,
  nesting = ANY_NESTING,
  pieceBytes = PIECE_BYTES,
): Generator<void, unknown> {
  if (!sharedTable || sharedTable.isFull) sharedTable = new NameTable(KEYWORDS);
  return new MessageParser(new JsonScanner(bytes, sharedTable, nesting), sharedTable, pieceBytes).sections(true);
}

class MessageParser {
  /** False once the specs that are being read may have a name twice, or one that an object lists out of turn. */
  private isInTurn = true;

  constructor(
    private readonly json: JsonScanner,
    private readonly table: NameTable,
    private readonly pieceBytes: number,
  ) {}

  /** The whole message, or its `add`. */
  *sections(isWhole: boolean): Generator<void, unknown> {
    const { json } = this;
    const isObject = json.isAtObject();
    const fields = (isObject ? {} : json.value()) as Fields;
    for (let more = isObject && json.firstMember(); more; more = json.nextMember()) {
      const key = json.key();
      if ((key === "variables" || key === "constraints") && json.isAtObject()) {
        const specs = new SpecList(key);
        const stamp = this.table.newStamp();
        this.isInTurn = true;
        if (json.firstMember()) while (this.readSpecs(specs, stamp)) yield;
        // An object settles that as `JSON.parse` does, which reads this same text from the journal and on the pool.
        fields[key] = this.isInTurn ? specs : specs.toJSON();
      } else if (key === "add" && isWhole) fields.add = yield* this.sections(false);
      else setMember(fields, key, key === "type" ? json.keyword() : json.value());
    }
    if (isWhole) json.finish();
    return fields;
  }

  /** Reads one piece. True if more specs follow. */
  private readSpecs(specs: SpecList, stamp: number): boolean {
    const { json } = this;
    const pauseAt = json.at + this.pieceBytes;
    do {
      const name = json.key();
      if (!this.keyStaysInTurn(Level.specs, stamp)) this.isInTurn = false;
      const { at, depth } = json;
      if (!json.isAtObject() || !this.readUsualSpec(specs, name)) {
        json.goBack(at, depth);
        specs.add(name, 0, 0, 0, 0, json.value());
      }
      if (!json.nextMember()) return false;
    } while (json.at < pauseAt);
    return true;
  }

  /** False if it holds anything but the usual values under its kind's own keys. */
  private readUsualSpec(specs: SpecList, name: string): boolean {
    const { json } = this;
    const isVariable = specs.kind === "variables";
    let price = Number.NaN;
    let min = Number.NaN;
    let max = Number.NaN;
    let extra = Number.NaN;
    let mayHaveTerms = !isVariable;
    for (let more = json.firstMember(); more; more = json.nextMember()) {
      const key = json.key();
      if (key === "terms" && mayHaveTerms) {
        if (!json.isAtObject() || !this.readUsualTerms(specs)) return false;
        mayHaveTerms = false;
        continue;
      }
      const isBound = key === "min" || key === "max";
      const number = isBound && json.takeNull() ? Infinity : key === "integer" ? json.truth() : json.number();
      if (Number.isNaN(number)) return false;
      if (key === "min") min = number;
      else if (key === "max") max = number;
      else if (key === (isVariable ? "cost" : "penalty")) price = number;
      else if (key === (isVariable ? "integer" : "equal")) extra = number;
      else return false;
    }
    specs.add(name, price, min, max, extra);
    return true;
  }

  private readUsualTerms({ termNames, termValues }: SpecList): boolean {
    const { json } = this;
    const stamp = this.table.newStamp();
    for (let more = json.firstMember(); more; more = json.nextMember()) {
      const name = json.key();
      const number = json.number();
      if (Number.isNaN(number) || !this.keyStaysInTurn(Level.terms, stamp)) return false;
      termValues[termNames.length] = number;
      termNames[termNames.length] = name;
    }
    return true;
  }

  private keyStaysInTurn(level: number, stamp: number): boolean {
    const { record } = this.json;
    return record !== 0 && this.table.staysInTurn(record, level, stamp);
  }
}

function setMember(fields: Fields, key: string, value: unknown): void {
  if (key !== "__proto__") fields[key] = value;
  else Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
}
