/**
 * Checks an update in full, and notes its writes in an `Edit`. `checkSpec` costs as much as reading a spec, so it is kept for
 * those whose keys do not show them to be specs.
 */
import type { Triplets } from "../linalg/triplets.js";
import { badValue, boundOf, type Fields, isFiniteNumber, isRecord, NO_BOUND, unknownKey } from "./checks.js";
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
import { readTieBreaks } from "./tie-breaks.js";

const SECTION_KEYS = ["variables", "constraints"];

/** The terms of an added variable, which wait for the constraints that the same update adds. */
type Column = [slot: number, name: string, terms: unknown];

export function readUpdate(update: unknown, edit: Edit, guard?: SizeGuard): void {
  checkHeader(update, "update");
  edit.clear();
  if (update.remove !== undefined) {
    const { variables, constraints } = checkSection(update.remove, "remove");
    if (variables !== undefined) readRemovals(edit.variables, variables, "remove.variables");
    if (constraints !== undefined) readRemovals(edit.constraints, constraints, "remove.constraints");
  }
  if (update.add !== undefined) {
    const { variables, constraints } = checkSection(update.add, "add");
    const columns: Column[] = [];
    if (variables !== undefined) readVariables(edit.variables, variables, "add.variables", columns);
    if (constraints !== undefined) readConstraints(edit, constraints, "add.constraints", true);
    if (columns.length > 0) readColumns(edit, columns);
  }
  if (update.variables !== undefined) readVariables(edit.variables, update.variables, "variables");
  if (update.constraints !== undefined) readConstraints(edit, update.constraints, "constraints", false);
  if (update.tieBreaks !== undefined)
    edit.tieBreaks = readTieBreaks(update.tieBreaks, edit.variables, edit.model.tieBreaks);
  guard?.(edit.sizeWith(edit.model.matrix.entryCount + edit.newTerms.count + edit.changedTerms.count));
}

function checkSection(section: unknown, path: string): Fields {
  if (!isRecord(section)) throw badValue("an object with variables or constraints", section, path);
  for (const key in section) if (!SECTION_KEYS.includes(key)) throw unknownKey(key, SECTION_KEYS, path);
  return section;
}

function readRemovals(draft: Draft, names: unknown, path: string): void {
  if (!Array.isArray(names)) throw badValue("a list of names", names, path);
  for (let k = 0; k < names.length; k++) {
    const name: unknown = names[k];
    if (typeof name !== "string") throw badValue("a name", name, `${path}.${k}`);
    const slot = draft.nextSlotOf(name, draft.guesses.removed);
    if (slot < 0) throw draft.unknown(name, `${path}.${k}`);
    draft.remove(slot);
  }
}

/**
 * The slots of the names, in a loop of its own: a large message is seldom in the cache, and a short loop lets the processor fetch
 * many names at once. They are good until the draft's next list.
 */
function slotsOf(draft: Draft, names: readonly string[], section: string, adding: boolean): Int32Array {
  const slots = draft.listFor(names.length);
  const guesses = draft.guesses.changed;
  for (let k = 0; k < names.length; k++) {
    const slot = adding ? draft.add(names[k], section) : draft.nextSlotOf(names[k], guesses);
    if (slot < 0) throw draft.unknown(names[k], `${section}.${names[k]}`);
    slots[k] = slot;
  }
  return slots;
}

/** With `columns`, the variables are added. */
function readVariables(draft: Draft, given: unknown, section: string, columns?: Column[]): void {
  const entries = entriesOf(checkSpecs(given, "variable", section));
  const { names } = entries;
  const { writes } = draft;
  const slots = slotsOf(draft, names, section, columns !== undefined);
  for (let k = 0; k < names.length; k++) {
    const name = names[k];
    const slot = slots[k];
    if (columns) writes.push(slot, Attribute.min, 0);
    if (entries.writeSpec(k, slot, writes)) continue;
    const spec = entries.valueAt(k) as Fields;
    let isEmpty = true;
    for (const key in spec) {
      const value = spec[key];
      const attribute =
        key === "cost" ? Attribute.cost : key === "max" ? Attribute.max : key === "min" ? Attribute.min : -1;
      isEmpty = false;
      if (attribute >= 0 && isOrdinary(value)) writes.push(slot, attribute, value);
      else if (key === "terms" && columns) columns.push([slot, name, value === undefined ? {} : value]);
      else readOtherOfVariable(spec, key, writes, slot, section, name);
    }
    if (isEmpty) checkSpec(spec, section, name);
  }
}

function readConstraints(edit: Edit, given: unknown, section: string, adding: boolean): void {
  const entries = entriesOf(checkSpecs(given, "constraint", section));
  const { names } = entries;
  const { writes } = edit.constraints;
  const terms = adding ? edit.newTerms : edit.changedTerms;
  const slots = slotsOf(edit.constraints, names, section, adding);
  for (let k = 0; k < names.length; k++) {
    const name = names[k];
    const slot = slots[k];
    if (entries.writeSpec(k, slot, writes)) continue;
    const spec = entries.valueAt(k) as Fields;
    let isEmpty = true;
    for (const key in spec) {
      const value = spec[key];
      const attribute = key === "max" ? Attribute.max : key === "min" ? Attribute.min : -1;
      isEmpty = false;
      if (attribute >= 0 && isOrdinary(value)) writes.push(slot, attribute, value);
      else if (key === "terms" && value !== undefined) readTerms(edit, value, terms, slot, section, name);
      else readOtherOfConstraint(spec, key, writes, slot, section, name);
    }
    if (isEmpty) checkSpec(spec, section, name);
  }
}

/** Whether it is a good cost or bound as it stands. The loops above keep all else out of their way. */
function isOrdinary(value: unknown): value is number {
  return typeof value === "number" && Math.abs(value) < NO_BOUND;
}

function readOtherOfVariable(
  spec: Fields,
  key: string,
  writes: Triplets,
  slot: number,
  section: string,
  name: string,
): void {
  const value = spec[key];
  if (key !== "cost" && key !== "min" && key !== "max" && key !== "integer") {
    checkSpec(spec, section, name);
    throw unknownVariableKey(key, section, name);
  }
  if (value === undefined) return;
  if (key === "cost") writes.push(slot, Attribute.cost, checkCost(value, section, name));
  else if (key === "integer") writes.push(slot, Attribute.integer, Number(checkInteger(value, section, name)));
  else writes.push(slot, Attribute[key], checkBound(value, key, section, name));
}

function readOtherOfConstraint(
  spec: Fields,
  key: string,
  writes: Triplets,
  slot: number,
  section: string,
  name: string,
): void {
  const value = spec[key];
  if (key !== "min" && key !== "max" && key !== "terms" && key !== "penalty" && key !== "equal") {
    checkSpec(spec, section, name);
    throw unknownKey(key, CONSTRAINT_KEYS, `${section}.${name}`);
  }
  if (value === undefined || key === "terms") return;
  if (key === "penalty") writes.push(slot, Attribute.cost, checkPenalty(value, section, name));
  else if (key === "equal") {
    writes.push(slot, Attribute.min, boundOf(checkEqual(spec, section, name), -Infinity));
    writes.push(slot, Attribute.max, boundOf(value, Infinity));
  } else writes.push(slot, Attribute[key], checkBound(value, key, section, name));
}

/** An added constraint may give the same coefficient too, but not another one. */
function readColumns(edit: Edit, columns: readonly Column[]): void {
  const { constraints, newTerms, changedTerms } = edit;
  const byRows = new Map(columns.map(([column]) => [column, new Map<number, number>()]));
  for (let k = 0; k < newTerms.count; k++) byRows.get(newTerms.column[k])?.set(newTerms.row[k], newTerms.value[k]);
  for (const [column, name, terms] of columns) {
    const { names, values, start, end } = checkTerms(terms, edit.termScratch, "add.variables", name);
    for (let k = start; k < end; k++) {
      const row = constraints.slotOf(names[k]);
      if (row < 0) throw constraints.unknown(names[k], `add.variables.${name}.terms.${names[k]}`);
      const value = checkCoefficient(values[k], "add.variables", name, names[k]);
      const other = byRows.get(column)?.get(row) ?? value;
      if (other !== value) {
        const reason = `it is ${value} here, but ${other} under add.constraints`;
        throw new InputError("duplicate-name", reason, `add.variables.${name}.terms.${names[k]}`);
      }
      changedTerms.push(row, column, value);
    }
  }
}

function readTerms(edit: Edit, given: unknown, writes: Triplets, row: number, section: string, name: string): void {
  const { variables } = edit;
  const guesses = variables.guesses.terms;
  const keepsZeros = writes === edit.changedTerms;
  const before = writes.count;
  // Nearly all terms are a good object, which needs neither a copy nor a look at what kind of thing it is.
  if (typeof given === "object" && !(given instanceof Entries)) {
    let isGood = false;
    for (const variable in given) {
      const value = (given as Fields)[variable];
      const column = isFiniteNumber(value) ? variables.nextSlotOf(variable, guesses) : -1;
      isGood = column >= 0;
      if (!isGood) break;
      if (value !== 0 || keepsZeros) writes.push(row, column, value as number);
    }
    if (isGood && !Array.isArray(given) && !ArrayBuffer.isView(given)) return;
    writes.count = before;
  }
  const { names, values, start, end } = checkTerms(given, edit.termScratch, section, name);
  for (let k = start; k < end; k++) {
    const variable = names[k];
    const column = variables.nextSlotOf(variable, guesses);
    if (column < 0) throw edit.variables.unknown(variable, `${section}.${name}.terms.${variable}`);
    const value = checkCoefficient(values[k], section, name, variable);
    if (value !== 0 || keepsZeros) writes.push(row, column, value);
  }
}
