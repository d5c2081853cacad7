import {
  type ConstraintSpec,
  MESSAGE_VERSION,
  type ModelMessage,
  type Sense,
  type VariableSpec,
} from "../model/messages.js";
import { FileError, quote } from "./file-error.js";
import type { ReadOptions } from "./options.js";

/** In MPS and LP files, a bound of this size or more is no bound. */
export const INFINITE_BOUND = 1e20;

export interface Column {
  readonly name: string;
  cost: number;
  /** Undefined until the file gives one. */
  min: number | undefined;
  max: number | undefined;
}

export interface Row {
  readonly terms: Map<string, number>;
  min: number;
  max: number;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const INFINITY = /^[+-]?inf(inity)?$/i;

/** A number as MPS and LP files write it, with Fortran's D exponent and the words for infinity; otherwise NaN. */
export function parseNumber(text: string): number {
  if (!NUMBER.test(text)) return INFINITY.test(text) ? (text[0] === "-" ? -Infinity : Infinity) : Number.NaN;
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/d/i, "e")) : value;
}

export function widenToInfinity(bound: number): number {
  return Math.abs(bound) >= INFINITE_BOUND ? bound * Infinity : bound;
}

/** What the MPS and LP readers share: the model so far, the line they are on, and what they refuse. */
export class ModelBuilder {
  name: string | undefined;
  sense: Sense = "min";
  offset = 0;
  line = 0;
  readonly columns = new Map<string, Column>();
  readonly rows = new Map<string, Row>();
  /** By kind, the first warning and how many followed: a large file can earn the same one thousands of times. */
  private readonly warnings = new Map<string, { text: string; more: number }>();

  constructor(
    private readonly file: string,
    private readonly options: ReadOptions,
  ) {}

  /** The column of that name, made if it is new. */
  column(name: string): Column {
    let column = this.columns.get(name);
    if (!column) {
      column = { name, cost: 0, min: undefined, max: undefined };
      this.columns.set(name, column);
    }
    return column;
  }

  fault(reason: string, code = "bad-syntax"): FileError {
    return new FileError({ file: this.file, line: this.line }, code, reason);
  }

  unsupported(part: string): FileError {
    return this.fault(`${part} are not supported: lptrack solves linear programs only`, "not-linear");
  }

  /** Refuses an integer variable, unless integrality is to be dropped. */
  relaxInteger(name: string, kind: "integer" | "binary"): void {
    if (this.options.relax) return;
    const reason = `${quote(name)} is ${kind}, and integer variables are not supported; --relax reads them as continuous`;
    throw this.fault(reason, "not-linear");
  }

  /** Refuses a lower bound of +∞ and an upper bound of -∞, which a message would read as no bound at all. */
  checkBounds(name: string, min: number | undefined, max: number | undefined): void {
    if (Number.isNaN(min) || Number.isNaN(max)) throw this.fault("infinities cancel here", "bad-value");
    if (min === Infinity) throw this.fault(`${quote(name)} cannot be at least +infinity`, "bad-value");
    if (max === -Infinity) throw this.fault(`${quote(name)} cannot be at most -infinity`, "bad-value");
  }

  warn(kind: string, text: string): void {
    const earlier = this.warnings.get(kind);
    if (earlier) earlier.more++;
    else this.warnings.set(kind, { text: `${this.file}:${this.line}: ${text}`, more: 0 });
  }

  /** Hands over the warnings, and returns the model with its defaults left out. */
  finish(): ModelMessage {
    for (const { text, more } of this.warnings.values()) {
      this.options.onWarning?.(more > 0 ? `${text} (and ${more} more like it)` : text);
    }
    return {
      type: "model",
      version: MESSAGE_VERSION,
      ...(this.name && { name: this.name }),
      sense: this.sense,
      ...(this.offset !== 0 && { offset: this.offset }),
      variables: Object.fromEntries(Array.from(this.columns, ([name, column]) => [name, variableSpec(column)])),
      constraints: Object.fromEntries(Array.from(this.rows, ([name, row]) => [name, constraintSpec(row)])),
    };
  }
}

// Adding 0 turns -0 into 0.

function variableSpec({ cost, min = 0, max = Infinity }: Column): VariableSpec {
  const spec: VariableSpec = {};
  if (cost !== 0) spec.cost = cost;
  if (min !== 0) spec.min = min === -Infinity ? null : min;
  if (max !== Infinity) spec.max = max + 0;
  return spec;
}

function constraintSpec({ terms, min, max }: Row): ConstraintSpec {
  for (const [name, value] of terms) if (value === 0) terms.delete(name);
  const spec: ConstraintSpec = { terms: Object.fromEntries(terms) };
  if (min !== -Infinity) spec.min = min + 0;
  if (max !== Infinity) spec.max = max + 0;
  return spec;
}
