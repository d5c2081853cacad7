/**
 * Checks an update in full, and notes its writes in an `Edit`. `checkSpec` costs as much as reading a spec, so it is kept for
 * those whose keys do not show them to be specs.
 */
import type { Triplets } from "../linalg/triplets.js";
import { badValue, boundOf, type Fields, isRecord, unknownKey } from "./checks.js";
import { Attribute, type Draft } from "./draft.js";
import type { Edit, SizeGuard } from "./edit.js";
import { entriesOf } from "./entries.js";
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

/** With `columns`, the variables are added. */
function readVariables(draft: Draft, given: unknown, section: string, columns?: Column[]): void {
  const adding = columns !== undefined;
  const specs = checkSpecs(given, "variable", section);
  const { writes } = draft;
  const entries = entriesOf(specs);
  const { names } = entries;
  for (let k = 0; k < names.length; k++) {
    const name = names[k];
    const slot = adding ? draft.add(name, section) : draft.nextSlotOf(name, draft.guesses.changed);
    if (slot < 0) throw draft.unknown(name, `${section}.${name}`);
    const spec = entries.valueAt(k) as Fields;
    if (adding) writes.push(slot, Attribute.min, 0);
    let isEmpty = true;
    for (const key in spec) {
      const value = spec[key];
      isEmpty = false;
      if (key !== "cost" && key !== "min" && key !== "max" && key !== "integer" && !(adding && key === "terms")) {
        checkSpec(spec, section, name);
        throw unknownVariableKey(key, section, name);
      }
      if (value === undefined) continue;
      if (key === "cost") writes.push(slot, Attribute.cost, checkCost(value, section, name));
      else if (key === "integer") writes.push(slot, Attribute.integer, Number(checkInteger(value, section, name)));
      else if (key === "terms") columns?.push([slot, name, value]);
      else writes.push(slot, key === "min" ? Attribute.min : Attribute.max, checkBound(value, key, section, name));
    }
    if (isEmpty) checkSpec(spec, section, name);
  }
}

function readConstraints(edit: Edit, given: unknown, section: string, adding: boolean): void {
  const specs = checkSpecs(given, "constraint", section);
  const draft = edit.constraints;
  const { writes } = draft;
  const entries = entriesOf(specs);
  const { names } = entries;
  for (let k = 0; k < names.length; k++) {
    const name = names[k];
    const slot = adding ? draft.add(name, section) : draft.nextSlotOf(name, draft.guesses.changed);
    if (slot < 0) throw draft.unknown(name, `${section}.${name}`);
    const spec = entries.valueAt(k) as Fields;
    let isEmpty = true;
    for (const key in spec) {
      const value = spec[key];
      isEmpty = false;
      if (key !== "min" && key !== "max" && key !== "terms" && key !== "penalty" && key !== "equal") {
        checkSpec(spec, section, name);
        throw unknownKey(key, CONSTRAINT_KEYS, `${section}.${name}`);
      }
      if (value === undefined) continue;
      if (key === "terms") readTerms(edit, value, adding ? edit.newTerms : edit.changedTerms, slot, section, name);
      else if (key === "penalty") writes.push(slot, Attribute.cost, checkPenalty(value, section, name));
      else if (key === "equal") {
        writes.push(slot, Attribute.min, boundOf(checkEqual(spec, section, name), -Infinity));
        writes.push(slot, Attribute.max, boundOf(value, Infinity));
      } else writes.push(slot, key === "min" ? Attribute.min : Attribute.max, checkBound(value, key, section, name));
    }
    if (isEmpty) checkSpec(spec, section, name);
  }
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
  const { names, values, start, end } = checkTerms(given, edit.termScratch, section, name);
  for (let k = start; k < end; k++) {
    const variable = names[k];
    const column = edit.variables.nextSlotOf(variable, edit.variables.guesses.terms);
    if (column < 0) throw edit.variables.unknown(variable, `${section}.${name}.terms.${variable}`);
    const value = checkCoefficient(values[k], section, name, variable);
    if (value !== 0 || writes === edit.changedTerms) writes.push(row, column, value);
  }
}
