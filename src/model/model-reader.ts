import { boundOf, type Fields, unknownKey } from "./checks.js";
import { Attribute, type Draft } from "./draft.js";
import type { Edit, SizeGuard } from "./edit.js";
import { Entries, entriesOf } from "./entries.js";
import { InputError } from "./errors.js";
import {
  CONSTRAINT_KEYS,
  checkBound,
  checkCoefficient,
  checkCost,
  checkEqual,
  checkHeader,
  checkInteger,
  checkPenalty,
  checkSpec,
  checkSpecs,
  checkTerms,
  unknownVariableKey,
} from "./message-checks.js";
import { didYouMean } from "./suggest.js";
import { NO_TIE_BREAKS, readTieBreaks } from "./tie-breaks.js";

const NONE: Fields = {};
const NO_TERMS = new Entries([], []);
/** Names and terms that are read between pauses. */
const SLICE = 1000;

/**
 * Checks a whole model in full, and notes in an `Edit` how it differs, name by name, from the model as it stands. A first
 * model differs from the empty one.
 */
export class ModelReader {
  /** The slots in the order of the message. */
  readonly variableOrder: number[] = [];
  readonly constraintOrder: number[] = [];
  private termCount = 0;
  private variableNames: string[] = [];
  /** By variable slot: the coefficient in the row that is being compared, until the message has named it. */
  private readonly unmatched: Float64Array;

  constructor(private readonly edit: Edit) {
    this.unmatched = new Float64Array(edit.model.variables.slotCount);
  }

  /** It may be paused at each yield, as long as the model does not change meanwhile. */
  *read(message: unknown, guard?: SizeGuard): Generator<void, void> {
    checkHeader(message, "model");
    const { variables = NONE, constraints = NONE, tieBreaks = NO_TIE_BREAKS } = message;
    const columns = entriesOf(checkSpecs(variables, "variable", "variables"));
    this.variableNames = columns.names;
    if (this.unmatched.length === 0) this.edit.variables.writes.reserve(2 * columns.count);
    while (!this.readVariables(columns)) yield;
    removeUnlisted(this.edit.variables, this.variableOrder);

    const rows = entriesOf(checkSpecs(constraints, "constraint", "constraints"));
    while (!this.readConstraints(rows)) yield;
    removeUnlisted(this.edit.constraints, this.constraintOrder);
    this.edit.tieBreaks = readTieBreaks(tieBreaks, this.edit.variables, this.edit.model.tieBreaks);
    guard?.(this.edit.sizeWith(this.termCount));
  }

  /** Reads the next slice. True if it was the last. */
  private readVariables(specs: Entries): boolean {
    const { names } = specs;
    const draft = this.edit.variables;
    const order = this.variableOrder;
    const end = Math.min(names.length, order.length + SLICE);
    while (order.length < end) {
      const name = names[order.length];
      const spec = checkSpec(specs.valueAt(order.length), "variables", name);
      const slot = place(draft, name, order, "variables");
      let cost = 0;
      let min = 0;
      let max = Infinity;
      let integer = false;
      for (const key in spec) {
        const value = spec[key];
        if (key !== "cost" && key !== "min" && key !== "max" && key !== "integer")
          throw unknownVariableKey(key, "variables", name);
        if (value === undefined) continue;
        if (key === "cost") cost = checkCost(value, "variables", name);
        else if (key === "min") min = checkBound(value, key, "variables", name);
        else if (key === "max") max = checkBound(value, key, "variables", name);
        else integer = checkInteger(value, "variables", name);
      }
      noteNumbers(draft, slot, cost, min, max);
      if (integer !== (draft.catalog.integer[slot] === 1)) draft.writes.push(slot, Attribute.integer, Number(integer));
    }
    return end === names.length;
  }

  private readConstraints(specs: Entries): boolean {
    const { names } = specs;
    const draft = this.edit.constraints;
    const order = this.constraintOrder;
    const end = this.termCount + order.length + SLICE;
    while (order.length < names.length && this.termCount + order.length < end) {
      const name = names[order.length];
      const spec = checkSpec(specs.valueAt(order.length), "constraints", name);
      const slot = place(draft, name, order, "constraints");
      let terms = NO_TERMS;
      let penalty = 0;
      let min = -Infinity;
      let max = Infinity;
      for (const key in spec) {
        const value = spec[key];
        if (key !== "terms" && key !== "min" && key !== "max" && key !== "penalty" && key !== "equal")
          throw unknownKey(key, CONSTRAINT_KEYS, `constraints.${name}`);
        if (value === undefined) continue;
        if (key === "terms") terms = checkTerms(value, this.edit.termScratch, "constraints", name);
        else if (key === "min") min = checkBound(value, key, "constraints", name);
        else if (key === "max") max = checkBound(value, key, "constraints", name);
        else if (key === "penalty") penalty = checkPenalty(value, "constraints", name);
        else {
          min = boundOf(checkEqual(spec, "constraints", name), -Infinity);
          max = boundOf(value, Infinity);
        }
      }
      noteNumbers(draft, slot, penalty, min, max);
      if (draft.catalog.nameAt[slot] === undefined) this.readNewTerms(terms, slot, name);
      else this.compareTerms(terms, slot, name);
    }
    return order.length === names.length;
  }

  private readNewTerms({ names, values, start, end }: Entries, row: number, name: string): void {
    const { newTerms } = this.edit;
    // Room that is never written costs nothing, but each copy of a large model's terms does.
    if (newTerms.count + end - start > newTerms.row.length) newTerms.reserve(2 * newTerms.count + end - start);
    for (let k = start; k < end; k++) {
      const variable = names[k];
      const column = this.columnOf(variable, name);
      const value = checkCoefficient(values[k], "constraints", name, variable);
      if (value === 0) continue;
      newTerms.push(row, column, value);
      this.termCount++;
    }
  }

  private compareTerms(terms: Entries, row: number, name: string): void {
    const { unmatched } = this;
    const { names, values } = terms;
    const { changedTerms, model, variables } = this.edit;
    const { nameAt } = model.variables;
    const { start, end, index, value: entry } = model.matrix.rows;
    const stop = end[row];
    const noneRemoved = variables.removed.length === 0;
    for (let at = start[row]; at < stop; at++) unmatched[index[at]] = entry[at];
    let next = start[row];
    for (let k = terms.start; k < terms.end; k++) {
      const variable = names[k];
      // Most rows list their terms as they did before, which saves looking the names up.
      const asBefore = noneRemoved && next < stop && nameAt[index[next]] === variable;
      const column = asBefore ? index[next++] : this.columnOf(variable, name);
      const value = checkCoefficient(values[k], "constraints", name, variable);
      const isKnown = column < unmatched.length;
      if (value !== (isKnown ? unmatched[column] : 0)) changedTerms.push(row, column, value);
      if (value !== 0) this.termCount++;
      if (isKnown) unmatched[column] = 0;
    }
    for (let at = start[row]; at < stop; at++) {
      const column = index[at];
      if (unmatched[column] !== 0 && !variables.removes(column)) changedTerms.push(row, column, 0);
      unmatched[column] = 0;
    }
  }

  private columnOf(variable: string, constraint: string): number {
    const column = this.edit.variables.slotOf(variable);
    if (column >= 0) return column;
    const reason = `there is no variable ${JSON.stringify(variable)}${didYouMean(variable, this.variableNames)}`;
    throw new InputError("unknown-name", reason, `constraints.${constraint}.terms.${variable}`);
  }
}

/** The slot that the name has, or a new one, noted as the next in `order`. */
function place(draft: Draft, name: string, order: number[], section: string): number {
  const { catalog } = draft;
  const usual = order.length < catalog.count ? catalog.order[order.length] : -1;
  const known = usual >= 0 && catalog.nameAt[usual] === name ? usual : catalog.slotOf(name);
  const slot = known >= 0 ? known : draft.add(name, section);
  order.push(slot);
  return slot;
}

/** Notes the numbers that differ from those of the slot, which are the defaults if it is empty. */
function noteNumbers({ catalog, writes }: Draft, slot: number, cost: number, min: number, max: number): void {
  const isNew = catalog.nameAt[slot] === undefined;
  if (cost !== (isNew ? 0 : catalog.cost[slot])) writes.push(slot, Attribute.cost, cost);
  if (isNew || min !== catalog.min[slot]) writes.push(slot, Attribute.min, min);
  if (max !== (isNew ? Infinity : catalog.max[slot])) writes.push(slot, Attribute.max, max);
}

function removeUnlisted(draft: Draft, listed: readonly number[]): void {
  const { catalog, added } = draft;
  if (listed.length - added.length === catalog.count) return;
  const isListed = new Uint8Array(catalog.slotCount + added.length);
  for (const slot of listed) isListed[slot] = 1;
  for (let k = 0; k < catalog.count; k++) if (!isListed[catalog.order[k]]) draft.remove(catalog.order[k]);
}
