import { Triplets } from "../linalg/triplets.js";
import { Change } from "./catalog.js";
import { badValue, boundOf, type Fields, isFiniteNumber, isRecord, unknownKey } from "./checks.js";
import { Attribute, Draft } from "./draft.js";
import { InputError } from "./errors.js";
import { MESSAGE_VERSION, type Sense } from "./messages.js";
import type { Model } from "./model.js";

const COMMON_KEYS = ["type", "version", "id", "t", "sense", "offset", "variables", "constraints"];
const MESSAGE_KEYS = { model: [...COMMON_KEYS, "name"], update: [...COMMON_KEYS, "remove", "add"] };
const SECTION_KEYS = ["variables", "constraints"];

/** What a model would hold after an update. `terms` counts every term written as a new one. */
export interface ModelSize {
  variables: number;
  constraints: number;
  terms: number;
}

/** May refuse, by throwing, an update that is otherwise good. */
export type SizeGuard = (size: ModelSize) => void;

/** Checks a message in full while noting its writes, and only then carries them out. */
export class Editor {
  private readonly variables: Draft;
  private readonly constraints: Draft;
  /** Terms of added constraints, which need no search for an earlier entry. */
  private readonly newTerms = new Triplets();
  private readonly changedTerms = new Triplets();

  constructor(private readonly model: Model) {
    this.variables = new Draft(model.variables, "variable");
    this.constraints = new Draft(model.constraints, "constraint");
  }

  apply(message: unknown, type: "model" | "update", guard?: SizeGuard): void {
    if (!isRecord(message)) throw badValue(`an object for the ${type}`, message, "");
    try {
      checkHeader(message, type);
      if (message.remove !== undefined) this.readRemovals(message.remove);
      if (message.add !== undefined) this.readAdditions(message.add);
      if (message.variables !== undefined) this.readVariables(message.variables, "variables", type === "model");
      if (message.constraints !== undefined) this.readConstraints(message.constraints, "constraints", type === "model");
      guard?.({
        variables: this.variables.count,
        constraints: this.constraints.count,
        terms: this.model.matrix.entryCount + this.newTerms.count + this.changedTerms.count,
      });
    } catch (error) {
      this.variables.discard();
      this.constraints.discard();
      this.newTerms.count = this.changedTerms.count = 0;
      throw error;
    } finally {
      // A refused message leaves the slots that it took behind, empty.
      this.model.matrix.ensureSize(this.model.constraints.slotCount, this.model.variables.slotCount);
    }
    this.commit(message);
  }

  private readRemovals(remove: unknown): void {
    const { variables, constraints } = checkSection(remove, "remove");
    if (variables !== undefined) removeNames(this.variables, variables, "remove.variables");
    if (constraints !== undefined) removeNames(this.constraints, constraints, "remove.constraints");
  }

  private readAdditions(add: unknown): void {
    const { variables, constraints } = checkSection(add, "add");
    if (variables !== undefined) this.readVariables(variables, "add.variables", true);
    if (constraints !== undefined) this.readConstraints(constraints, "add.constraints", true);
  }

  private readVariables(specs: unknown, section: string, adding: boolean): void {
    if (!isRecord(specs)) throw badValue("an object of variables by name", specs, section);
    const draft = this.variables;
    for (const name in specs) {
      const slot = adding ? draft.add(name, section) : draft.slotOf(name);
      if (slot < 0) throw draft.unknown(name, `${section}.${name}`);
      const spec = specs[name];
      if (!isRecord(spec)) throw badValue("an object", spec, `${section}.${name}`);
      if (adding) draft.writes.push(slot, Attribute.min, 0);
      for (const key in spec) {
        const value = spec[key];
        if (key === "min" || key === "max") readBound(draft, slot, key, value, section, name);
        else if (key !== "cost") throw unknownKey(key, ["cost", "min", "max"], `${section}.${name}`);
        else if (isFiniteNumber(value)) draft.writes.push(slot, Attribute.cost, value);
        else if (value !== undefined) throw badValue("a finite number", value, `${section}.${name}.cost`);
      }
    }
  }

  private readConstraints(specs: unknown, section: string, adding: boolean): void {
    if (!isRecord(specs)) throw badValue("an object of constraints by name", specs, section);
    const draft = this.constraints;
    const termWrites = adding ? this.newTerms : this.changedTerms;
    for (const name in specs) {
      const slot = adding ? draft.add(name, section) : draft.slotOf(name);
      if (slot < 0) throw draft.unknown(name, `${section}.${name}`);
      const spec = specs[name];
      if (!isRecord(spec)) throw badValue("an object", spec, `${section}.${name}`);
      for (const key in spec) {
        const value = spec[key];
        if (key === "min" || key === "max") readBound(draft, slot, key, value, section, name);
        else if (key !== "terms") throw unknownKey(key, ["terms", "min", "max"], `${section}.${name}`);
        else if (value !== undefined) this.readTerms(value, termWrites, slot, section, name);
      }
    }
  }

  private readTerms(terms: unknown, writes: Triplets, row: number, section: string, rowName: string): void {
    if (!isRecord(terms)) throw badValue("an object of coefficients by name", terms, `${section}.${rowName}.terms`);
    for (const name in terms) {
      const column = this.variables.slotOf(name);
      const value = terms[name];
      if (column < 0) throw this.variables.unknown(name, `${section}.${rowName}.terms.${name}`);
      if (!isFiniteNumber(value)) throw badValue("a finite number", value, `${section}.${rowName}.terms.${name}`);
      if (value !== 0 || writes === this.changedTerms) writes.push(row, column, value);
    }
  }

  private commit(message: Fields): void {
    const { model, variables, constraints, newTerms, changedTerms } = this;
    const { matrix } = model;
    if (constraints.removed.size > 0) for (const row of constraints.removed) matrix.clearRow(row);
    if (variables.removed.size > 0) for (const column of variables.removed) matrix.clearColumn(column);
    variables.commit();
    constraints.commit();
    if (newTerms.count > 0) matrix.insertRows(newTerms);
    for (let k = 0; k < changedTerms.count; k++) {
      matrix.set(changedTerms.row[k], changedTerms.column[k], changedTerms.value[k]);
      model.constraints.mark(changedTerms.row[k], Change.terms);
    }
    newTerms.count = changedTerms.count = 0;
    model.sense = (message.sense as Sense | undefined) ?? model.sense;
    model.offset = (message.offset as number | undefined) ?? model.offset;
    model.t = message.t as number | undefined;
  }
}

function checkHeader(message: Fields, type: "model" | "update"): void {
  const { version, sense, offset, t, id, name } = message;
  if (message.type !== undefined && message.type !== type) throw badValue(`"${type}"`, message.type, "type");
  if (version !== undefined && version !== MESSAGE_VERSION) {
    const { reason } = badValue(`version ${MESSAGE_VERSION}`, version, "version");
    throw new InputError("bad-version", `${reason}; a later version needs a later lptrack`, "version");
  }
  const keys = MESSAGE_KEYS[type];
  for (const key in message) if (!keys.includes(key)) throw unknownKey(key, keys, "");
  if (sense !== "min" && sense !== "max" && (sense !== undefined || type === "model")) {
    throw badValue('"min" or "max"', sense, "sense");
  }
  if (offset !== undefined && !isFiniteNumber(offset)) throw badValue("a finite number", offset, "offset");
  if (t !== undefined && !isFiniteNumber(t)) throw badValue("a finite number of milliseconds", t, "t");
  if (id !== undefined && typeof id !== "string") throw badValue("a string", id, "id");
  if (name !== undefined && typeof name !== "string") throw badValue("a string", name, "name");
}

function checkSection(section: unknown, path: string): Fields {
  if (!isRecord(section)) throw badValue("an object with variables or constraints", section, path);
  for (const key in section) if (!SECTION_KEYS.includes(key)) throw unknownKey(key, SECTION_KEYS, path);
  return section;
}

function removeNames(draft: Draft, names: unknown, path: string): void {
  if (!Array.isArray(names)) throw badValue("a list of names", names, path);
  for (let k = 0; k < names.length; k++) {
    const name: unknown = names[k];
    if (typeof name !== "string") throw badValue("a name", name, `${path}.${k}`);
    const slot = draft.slotOf(name);
    if (slot < 0) throw draft.unknown(name, `${path}.${k}`);
    draft.removed.add(slot);
  }
}

function readBound(
  draft: Draft,
  slot: number,
  key: "min" | "max",
  value: unknown,
  section: string,
  name: string,
): void {
  if (value === undefined) return;
  const bound = boundOf(value, key === "min" ? -Infinity : Infinity);
  if (Number.isNaN(bound)) throw badValue("a finite number or null", value, `${section}.${name}.${key}`);
  draft.writes.push(slot, key === "min" ? Attribute.min : Attribute.max, bound);
}
