/** How a later model differs from the one before, as plain data that can be stored or sent in its place. */
import type { Catalog } from "./catalog.js";
import { byName, recordOf } from "./checks.js";
import { Attribute, type Draft } from "./draft.js";
import type { Edit } from "./edit.js";
import { InputError } from "./errors.js";
import type { ConstraintSpec, UpdateMessage, VariableSpec } from "./messages.js";
import { tieBreakSpecs } from "./tie-breaks.js";

export interface ModelDifference {
  update: UpdateMessage;
  /** The later model's name. */
  name?: string;
  /** Its order of names, where that is not the one that `update` leaves: pairs of a position there and a length. */
  variableRuns?: number[];
  constraintRuns?: number[];
}

/** Some or all of a model's variables and constraints. An entry has the same keys each time that it is made. */
export interface Block {
  variables: Record<string, VariableSpec>;
  constraints: Record<string, ConstraintSpec>;
}

/** The update that makes the same writes as an edit that has not been committed yet. */
export function updateOf({ model, variables, constraints, newTerms, changedTerms, tieBreaks }: Edit): UpdateMessage {
  const columns = new SpecWriter<VariableSpec>(variables, "cost");
  const rows = new SpecWriter<ConstraintSpec>(constraints, "penalty");
  for (const { row, column, value, count } of [newTerms, changedTerms]) {
    for (let k = 0; k < count; k++) {
      const spec = rows.specAt(row[k]);
      spec.terms ??= byName();
      spec.terms[columns.nameAt(column[k])] = value[k];
    }
  }
  const update: UpdateMessage = {};
  if (variables.removed.length + constraints.removed.length > 0)
    update.remove = { variables: columns.removed(), constraints: rows.removed() };
  if (variables.added.length + constraints.added.length > 0)
    update.add = { variables: columns.added, constraints: rows.added };
  if (columns.changed) update.variables = columns.changed;
  if (rows.changed) update.constraints = rows.changed;
  if (tieBreaks && tieBreaks.length + model.tieBreaks.length > 0)
    update.tieBreaks = tieBreakSpecs(tieBreaks, (slot) => columns.nameAt(slot));
  return update;
}

/** `slots` as runs of the catalog's present order, or nothing if it is that order. */
export function runsOf(catalog: Catalog, slots: readonly number[]): number[] | undefined {
  const runs: number[] = [];
  let next = -1;
  for (const slot of slots) {
    const position = catalog.positionOf(slot);
    if (position === next) runs[runs.length - 1]++;
    else runs.push(position, 1);
    next = position + 1;
  }
  return runs.length > 2 ? runs : undefined;
}

/** The positions that runs list. They must be each of `count` positions once. */
export function positionsOf(runs: readonly number[], count: number, path: string): number[] {
  const positions: number[] = [];
  const seen = new Uint8Array(count);
  const refusal = (): InputError => new InputError("bad-value", `expected an order of ${count} names`, path);
  for (let k = 0; k < runs.length; k += 2) {
    for (let position = runs[k]; position < runs[k] + runs[k + 1]; position++) {
      if (seen[position] !== 0) throw refusal();
      seen[position] = 1;
      positions.push(position);
    }
  }
  if (positions.length !== count) throw refusal();
  return positions;
}

/** Turns the writes of a draft into the specs of an update. */
class SpecWriter<Spec extends object> {
  readonly added = byName<Spec>();
  changed: Record<string, Spec> | undefined = undefined;
  private readonly newNames = new Map<number, string>();

  constructor(
    private readonly draft: Draft,
    costKey: "cost" | "penalty",
  ) {
    for (const name of draft.added) {
      this.newNames.set(draft.slotOf(name), name);
      this.added[name] = {} as Spec;
    }
    const { row: slots, column: attributes, value: values, count } = draft.writes;
    for (let k = 0; k < count; k++) {
      if (attributes[k] === Attribute.integer) {
        (this.specAt(slots[k]) as VariableSpec).integer = values[k] !== 0;
        continue;
      }
      const key = attributes[k] === Attribute.cost ? costKey : attributes[k] === Attribute.min ? "min" : "max";
      const isNone = key === "penalty" ? values[k] === 0 : !Number.isFinite(values[k]);
      (this.specAt(slots[k]) as Record<string, number | null>)[key] = isNone ? null : values[k];
    }
  }

  nameAt(slot: number): string {
    return this.draft.catalog.nameAt[slot] ?? (this.newNames.get(slot) as string);
  }

  specAt(slot: number): Spec {
    const name = this.nameAt(slot);
    if (this.newNames.has(slot)) return this.added[name];
    this.changed ??= byName();
    this.changed[name] ??= {} as Spec;
    return this.changed[name];
  }

  removed(): string[] {
    return this.draft.removed.map((slot) => this.nameAt(slot));
  }
}

/**
 * The update that turns one block into another, in the blocks' own spelling. Unlike `updateOf` it needs no whole model, so
 * terms may name variables outside the block. A term may leave a constraint only with its variable.
 */
export function updateBetween(before: Block, after: Block): UpdateMessage {
  const gone = (part: keyof Block) => Object.keys(before[part]).filter((name) => !(name in after[part]));
  const added = (part: keyof Block) =>
    recordOf(Object.entries(after[part]).filter(([name]) => !(name in before[part])));
  return withoutEmpty({
    remove: withoutEmpty({ variables: gone("variables"), constraints: gone("constraints") }),
    add: withoutEmpty({ variables: added("variables"), constraints: added("constraints") }),
    variables: changedEntries(before.variables, after.variables),
    constraints: changedEntries(before.constraints, after.constraints),
  });
}

function changedEntries<Spec extends object>(before: Record<string, Spec>, after: Record<string, Spec>) {
  const changes: Record<string, Spec> = recordOf([]);
  for (const name in after) {
    const change = name in before && changedNumbers(before[name], after[name]);
    if (change) changes[name] = change;
  }
  return changes;
}

function changedNumbers<T extends object>(before: T, after: T): T | undefined {
  let change: T | undefined;
  for (const key in after) {
    const [old, now] = [before[key], after[key]];
    if (old === now) continue;
    const value = now && typeof now === "object" ? changedNumbers(old as typeof now, now) : now;
    if (value === undefined) continue;
    change ??= {} as T;
    change[key] = value;
  }
  return change;
}

function withoutEmpty<T extends Record<string, object>>(parts: T): Partial<T> {
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => Object.keys(part).length > 0)) as Partial<T>;
}
