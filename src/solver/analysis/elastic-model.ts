import type { Heap } from "../../linalg/heap.js";
import type { Catalog } from "../../model/catalog.js";
import { Change, type Changes, type SlotChanges } from "../../model/changes.js";
import { byName } from "../../model/checks.js";
import type { ConstraintSpec, VariableSpec } from "../../model/messages.js";
import { Model } from "../../model/model.js";
import type { Budget } from "../budget.js";

/** Terms and names that are copied between two looks at the clock. */
const SLICE = 1000;

/** What has changed in a catalog since it was last copied. */
class Backlog {
  /** By slot: its change marks. */
  readonly changes = new Map<number, number>();
  /** By slot: the name under which the copy has it. */
  readonly copiedAs: (string | undefined)[] = [];
  /** Names that the copy has yet to lose. */
  removed: string[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly relevant: number,
  ) {
    for (let k = 0; k < catalog.count; k++) this.changes.set(catalog.order[k], Change.identity);
  }

  absorbChanges({ marks, slots, count }: SlotChanges): void {
    const { nameAt } = this.catalog;
    for (let k = 0; k < count; k++) {
      const slot = slots[k];
      const change = marks[slot] & this.relevant;
      const copied = this.copiedAs[slot];
      if (change & Change.identity && copied !== undefined) {
        this.removed.push(copied);
        this.copiedAs[slot] = undefined;
      }
      if (nameAt[slot] === undefined) this.changes.delete(slot);
      else if (change !== 0) this.changes.set(slot, change | (this.changes.get(slot) ?? 0));
    }
  }

  /** Takes a slice of the changes, as parts of an update. `sizeOf` counts the work beyond the name. */
  take<Spec>(
    specOf: (slot: number, change: number) => Spec,
    sizeOf: (slot: number) => number,
  ): Record<"added" | "changed", Record<string, Spec>> {
    const parts = { added: byName<Spec>(), changed: byName<Spec>() };
    let work = 0;
    for (const [slot, change] of this.changes) {
      const name = this.catalog.nameAt[slot] as string;
      parts[this.copiedAs[slot] === undefined ? "added" : "changed"][name] = specOf(slot, change);
      this.copiedAs[slot] = name;
      this.changes.delete(slot);
      work += 1 + sizeOf(slot);
      if (work >= SLICE) break;
    }
    return parts;
  }
}

/**
 * A copy of a model whose optimum is the least total miss: it has no costs, a penalty of 1 on each hard constraint, and
 * no bounds on the soft ones. It notes the source's changes as they come, and copies them only when asked.
 */
export class ElasticModel {
  readonly model: Model;
  private readonly variables: Backlog;
  private readonly constraints: Backlog;

  constructor(
    private readonly source: Model,
    heap: Heap,
  ) {
    this.model = new Model({ sense: "min" }, undefined, heap);
    this.variables = new Backlog(source.variables, Change.identity | Change.bounds);
    this.constraints = new Backlog(source.constraints, Change.identity | Change.bounds | Change.cost | Change.terms);
  }

  absorbChanges(changes: Changes): void {
    this.variables.absorbChanges(changes.variables);
    this.constraints.absorbChanges(changes.constraints);
  }

  /** Copies what has changed, and at least one slice of it. False if the budget ends first. */
  catchUp(budget: Budget): boolean {
    const { model, variables, constraints } = this;
    if (variables.removed.length + constraints.removed.length > 0) {
      model.apply({ remove: { variables: variables.removed, constraints: constraints.removed } });
      variables.removed = [];
      constraints.removed = [];
    }
    for (let first = true; variables.changes.size + constraints.changes.size > 0; first = false) {
      if (!first && budget.late()) return false;
      if (variables.changes.size > 0) this.copyVariables();
      else this.copyConstraints();
    }
    return true;
  }

  private copyVariables(): void {
    const { min, max } = this.source.variables;
    const specOf = (slot: number): VariableSpec => ({ min: min[slot], max: Math.max(min[slot], max[slot]) });
    const { added, changed } = this.variables.take(specOf, () => 0);
    this.model.apply({ add: { variables: added }, variables: changed });
  }

  private copyConstraints(): void {
    const { added, changed } = this.constraints.take(
      (slot, change) => this.constraintSpec(slot, change),
      (slot) => this.source.matrix.rows.length(slot),
    );
    this.model.apply({ add: { constraints: added }, constraints: changed });
  }

  private constraintSpec(slot: number, change: number): ConstraintSpec {
    const { min, max, cost: penalty } = this.source.constraints;
    const terms = change & (Change.identity | Change.terms) ? this.termsOf(slot) : undefined;
    const crossed = min[slot] > max[slot];
    if (penalty[slot] > 0 && !crossed) return { terms, min: null, max: null, penalty: null };
    // Crossed bounds make even a soft constraint infeasible. They are missed by the least half way between them.
    const middle = (min[slot] + max[slot]) / 2;
    return { terms, min: crossed ? middle : min[slot], max: crossed ? middle : max[slot], penalty: 1 };
  }

  /** With zeros for the terms that only the copy has. */
  private termsOf(slot: number): Record<string, number> {
    const terms = byName<number>();
    const write = ({ matrix, variables }: Model, row: number, share: number): void => {
      const { start, end, index, value } = matrix.rows;
      for (let at = start[row]; at < end[row]; at++) terms[variables.nameAt[index[at]] as string] = share * value[at];
    };
    const copied = this.constraints.copiedAs[slot];
    if (copied !== undefined) write(this.model, this.model.constraints.slotOf(copied), 0);
    write(this.source, slot, 1);
    return terms;
  }
}
