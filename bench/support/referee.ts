/** Checks answers after the timing is over, with none of the solver's code. */
import type { UpdateMessage } from "../../dist/index.js";
import { Model } from "../../dist/model/model.js";
import type { Case } from "./cases.js";
import type { Answer } from "./contender.js";
import { coldHighs } from "./highs.js";

const TOLERANCE = 1e-6;

/** Keeps answers by `seq` in buffers of its own: holding on to a solver's arrays would change how it is collected. */
export class AnswerLog {
  private readonly entries = new Map<number, { status: string; objective?: number; x?: Span; duals?: Span }>();
  private places = new Int32Array(1 << 20);
  private values = new Float64Array(1 << 20);
  private used = 0;

  add(seq: number, { status, objective, x, duals }: Answer): void {
    this.entries.set(seq, { status, objective, x: x && this.pack(x), duals: duals && this.pack(duals) });
  }

  get(seq: number): Answer | undefined {
    const entry = this.entries.get(seq);
    return entry && { ...entry, x: entry.x && this.unpack(entry.x), duals: entry.duals && this.unpack(entry.duals) };
  }

  private pack(vector: Float64Array): Span {
    while (this.used + vector.length > this.values.length) {
      const { places, values } = this;
      this.places = new Int32Array(2 * places.length);
      this.values = new Float64Array(2 * values.length);
      this.places.set(places);
      this.values.set(values);
    }
    const first = this.used;
    for (let k = 0; k < vector.length; k++) {
      if (vector[k] === 0) continue;
      this.places[this.used] = k;
      this.values[this.used++] = vector[k];
    }
    return { first, end: this.used, length: vector.length };
  }

  private unpack({ first, end, length }: Span): Float64Array {
    const vector = new Float64Array(length);
    for (let at = first; at < end; at++) vector[this.places[at]] = this.values[at];
    return vector;
  }
}

interface Span {
  first: number;
  end: number;
  length: number;
}

/** For each log, what is wrong in it, as `seq: fault`. */
export function faultsIn({ model: first, updates, expected }: Case, logs: AnswerLog[]): string[][] {
  const model = new Model(first);
  const faults = logs.map((): string[] => []);
  updates.forEach((update, index) => {
    const seq = index + 1;
    model.apply(update as UpdateMessage);
    logs.forEach((log, k) => {
      const answer = log.get(seq);
      const fault = answer && faultOf(model, answer, expected?.[seq]);
      if (fault) faults[k].push(`${seq}: ${fault}`);
    });
  });
  return faults;
}

/** A point must be feasible, and an optimum proved by its duals. What cannot be checked so is held against a reference. */
export function faultOf(model: Model, answer: Answer, expected?: number | string): string | undefined {
  const { status, objective = Number.NaN, x, duals } = answer;
  if (status === "searching") return undefined;
  if (status === "optimal" || status === "feasible") {
    if (x?.length !== model.variables.count) return "no point";
    const point = bySlot(model.variables, x);
    if (!(violation(model, point) <= TOLERANCE)) return `the point is off by ${violation(model, point)}`;
    if (!close(model.objectiveAt(point), objective)) return `${objective} is not the objective at the point`;
    if (status === "feasible") return undefined;
    if (duals) {
      const bound = dualBound(model, point, bySlot(model.constraints, duals));
      if (!close(bound, objective)) return `the duals prove ${bound}, not ${objective}`;
      if (expected === undefined) return undefined;
    }
  }
  const right = expected ?? verdictOf(coldHighs(model.toMessage()));
  const given = verdictOf(answer);
  return sameVerdict(given, right) ? undefined : `${given}, but the answer is ${right}`;
}

/** Whether an answer has the status and the optimal value of one that is known to be right. */
export function agree(answer: Answer, right: Answer | undefined): boolean {
  return right !== undefined && sameVerdict(verdictOf(answer), verdictOf(right));
}

function sameVerdict(given: number | string, right: number | string): boolean {
  return typeof right === "number" && typeof given === "number" ? close(given, right) : given === right;
}

function verdictOf({ status, objective }: Answer): number | string {
  return status === "optimal" ? (objective as number) : status;
}

function close(value: number, reference: number): boolean {
  return Math.abs(value - reference) <= TOLERANCE * Math.max(1, Math.abs(reference));
}

function bySlot({ order, slotCount }: Model["variables"], values: Float64Array): Float64Array {
  const spread = new Float64Array(slotCount);
  for (let k = 0; k < values.length; k++) spread[order[k]] = values[k];
  return spread;
}

/** The sum of a row's or a column's entries times `factors`, and its largest term. */
function product(lines: Model["matrix"]["rows"], line: number, factors: Float64Array): [number, number] {
  const { start, end, index, value } = lines;
  let sum = 0;
  let largest = 1;
  for (let at = start[line]; at < end[line]; at++) {
    const term = value[at] * factors[index[at]];
    sum += term;
    largest = Math.max(largest, Math.abs(term));
  }
  return [sum, largest];
}

/** The worst excess over a bound, relative to the largest term of its row. */
function violation({ variables, constraints, matrix }: Model, point: Float64Array): number {
  let worst = 0;
  point.forEach((value, slot) => {
    const excess = Math.max(variables.min[slot] - value, value - variables.max[slot]);
    worst = Math.max(worst, excess / Math.max(1, Math.abs(value)));
  });
  for (let row = 0; row < constraints.slotCount; row++) {
    const [sum, largest] = product(matrix.rows, row, point);
    worst = Math.max(worst, (constraints.min[row] - sum) / largest, (sum - constraints.max[row]) / largest);
  }
  return worst;
}

/** The Lagrangian bound. A multiplier that is zero to the tolerance is charged at the point, not at its bound. */
function dualBound(model: Model, point: Float64Array, duals: Float64Array): number {
  const { variables, constraints, matrix } = model;
  const limit = (lines: Model["variables"], slot: number, price: number): number =>
    price > 0 === (model.sense === "max") ? lines.max[slot] : lines.min[slot];
  let bound = model.offset;
  duals.forEach((dual, row) => {
    if (dual === 0) return;
    bound += dual * (Math.abs(dual) > TOLERANCE ? limit(constraints, row, dual) : product(matrix.rows, row, point)[0]);
  });
  point.forEach((value, slot) => {
    const [priced, largest] = product(matrix.columns, slot, duals);
    const reduced = variables.cost[slot] - priced;
    bound += reduced * (Math.abs(reduced) > TOLERANCE * largest ? limit(variables, slot, reduced) : value);
  });
  return bound;
}
