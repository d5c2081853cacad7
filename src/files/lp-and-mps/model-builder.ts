import { byName, NO_BOUND } from "../../model/checks.js";
import {
  type ConstraintSpec,
  MESSAGE_VERSION,
  type ModelMessage,
  type Sense,
  type VariableSpec,
} from "../../model/messages.js";
import { FileError, quote } from "../file-error.js";
import type { ReadOptions } from "../options.js";
import { restorePenalties } from "./slacks.js";
import { type Originals, originalsIn } from "./stand-ins.js";

export class Column {
  cost = 0;
  /** Undefined until the file gives one. */
  min: number | undefined = undefined;
  max: number | undefined = undefined;
  isInteger = false;
  /** In how many terms it stands. */
  uses = 0;
  /** The terms to which it was last added. */
  lastAddedTo: object | undefined = undefined;

  constructor(
    readonly name: string,
    /** Where the file first has it. */
    readonly line: number,
  ) {}
}

/** A sum of terms, in which a column may stand more than once. */
export class Terms {
  readonly columns: Column[] = [];
  readonly values: number[] = [];

  add(column: Column, value: number): void {
    this.columns.push(column);
    this.values.push(value);
    column.uses++;
  }
}

export function widenToInfinity(bound: number): number {
  return Math.abs(bound) >= NO_BOUND ? bound * Infinity : bound;
}

/** What the MPS and LP readers share: the model so far, the line they are on, and what they refuse. */
export class ModelBuilder {
  name: string | undefined;
  sense: Sense = "min";
  offset = 0;
  line = 0;
  /** By the name in the file. */
  readonly columns = new Map<string, Column>();
  private readonly constraints = byName<ConstraintSpec>();
  private readonly originals: Originals;
  /** By kind, the first warning and how many followed: a large file can earn the same one thousands of times. */
  private readonly warnings = new Map<string, { text: string; more: number }>();

  constructor(
    private readonly file: string,
    private readonly options: ReadOptions,
    readonly comments: readonly string[],
  ) {
    this.originals = originalsIn(comments);
  }

  /** The column of that name, made if it is new. */
  column(name: string): Column {
    let column = this.columns.get(name);
    if (!column) {
      column = new Column(this.originals.variable.get(name) ?? name, this.line);
      this.columns.set(name, column);
    }
    return column;
  }

  /** A constraint with its terms added up and its defaults left out. */
  constraint(name: string, { columns, values }: Omit<Terms, "add">, min: number, max: number): ConstraintSpec {
    this.checkBounds(name, min, max);
    const terms = byName<number>();
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k];
      const variable = column.name;
      const sum = column.lastAddedTo === terms ? values[k] + (terms[variable] ?? 0) : values[k];
      column.lastAddedTo = terms;
      this.checkCoefficient(variable, sum);
      if (sum === 0) delete terms[variable];
      else terms[variable] = sum;
    }
    const spec: ConstraintSpec = { terms: asPlainObject(terms) };
    if (min !== -Infinity) spec.min = withoutNegativeZero(min);
    if (max !== Infinity) spec.max = withoutNegativeZero(max);
    return spec;
  }

  addCost(column: Column, cost: number): void {
    column.cost += cost;
    this.checkCoefficient(column.name, column.cost);
  }

  /** Two rows that stand in for one name are the halves of a range. */
  addConstraint(written: string, spec: ConstraintSpec): void {
    const { constraints } = this;
    const name = this.originals.constraint.get(written) ?? written;
    const half = constraints[name];
    if (!half) constraints[name] = spec;
    else if (areHalves(half, spec)) half.max = spec.max;
    // Someone has edited one half since, so it is a constraint of its own now.
    else if (!constraints[written]) constraints[written] = spec;
    else throw this.clash(name);
  }

  fault(reason: string, code = "bad-syntax", line = this.line): FileError {
    return new FileError({ file: this.file, line }, code, reason);
  }

  unsupported(part: string): FileError {
    return this.fault(
      `${part} are not supported: lptrack solves linear programs, with or without whole numbers`,
      "not-linear",
    );
  }

  /** Refuses a lower bound of +∞ and an upper bound of -∞, which a message would read as no bound at all. */
  checkBounds(name: string, min: number | undefined, max: number | undefined): void {
    if (Number.isNaN(min) || Number.isNaN(max)) throw this.fault("infinities cancel here", "bad-value");
    if (min === Infinity) throw this.fault(`${quote(name)} cannot be at least +infinity`, "bad-value");
    if (max === -Infinity) throw this.fault(`${quote(name)} cannot be at most -infinity`, "bad-value");
  }

  warn(kind: string, text: string, line = this.line): void {
    const earlier = this.warnings.get(kind);
    if (earlier) earlier.more++;
    else this.warnings.set(kind, { text: `${this.file}:${line}: ${text}`, more: 0 });
  }

  /** Hands over the warnings, and returns the model with its defaults left out. */
  finish(): ModelMessage {
    for (const { text, more } of this.warnings.values()) {
      this.options.onWarning?.(more > 0 ? `${text} (and ${more} more like it)` : text);
    }
    const variables = byName<VariableSpec>();
    const mayClash = this.originals.variable.size > 0;
    for (const column of this.columns.values()) {
      if (mayClash && column.name in variables) throw this.clash(column.name);
      variables[column.name] = variableSpec(column);
    }
    const model: ModelMessage = {
      type: "model",
      version: MESSAGE_VERSION,
      ...(this.name && { name: this.name }),
      sense: this.sense,
      ...(this.offset !== 0 && { offset: this.offset }),
      variables: asPlainObject(variables),
      constraints: asPlainObject(this.constraints),
    };
    restorePenalties(model, this.comments);
    return model;
  }

  private clash(name: string): FileError {
    return this.fault(`the lptrack comments give the name ${quote(name)} twice`, "duplicate-name", 0);
  }

  private checkCoefficient(name: string, value: number): void {
    if (!Number.isFinite(value)) throw this.fault(`the coefficient of ${quote(name)} is not finite`, "bad-value");
  }
}

function variableSpec({ cost, min = 0, max = Infinity, isInteger }: Column): VariableSpec {
  const spec: VariableSpec = {};
  if (cost !== 0) spec.cost = cost;
  if (min !== 0) spec.min = min === -Infinity ? null : min;
  if (max !== Infinity) spec.max = withoutNegativeZero(max);
  if (isInteger) spec.integer = true;
  return spec;
}

function areHalves({ terms = {}, max }: ConstraintSpec, upper: ConstraintSpec): boolean {
  const [names, others] = [Object.keys(terms), upper.terms ?? {}];
  const isSame = names.length === Object.keys(others).length && names.every((name) => terms[name] === others[name]);
  return isSame && max === undefined && upper.min === undefined;
}

function withoutNegativeZero(value: number): number {
  return value + 0;
}

/** Records are filled with no prototype, which is quick and makes any name a safe key. Users get ordinary objects. */
function asPlainObject<T>(record: Record<string, T>): Record<string, T> {
  return Object.setPrototypeOf(record, Object.prototype);
}
