import { resized } from "../../linalg/arrays.js";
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
  /** By slot: the name under which the copy has it. */
  readonly copiedAs: (string | undefined)[] = [];
  /** Names that the copy has yet to lose. */
  removed: string[] = [];
  /** By slot: its change marks. Those that have any are in the queue. */
  private marks = new Uint8Array(0);
  private readonly queue: number[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly relevant: number,
  ) {
    for (let k = 0; k < catalog.count; k++) this.mark(catalog.order[k], Change.identity);
  }

  get isEmpty(): boolean {
    return this.queue.length === 0;
  }

  absorbChanges({ marks, slots, count }: SlotChanges): void {
    for (let k = 0; k < count; k++) {
      const slot = slots[k];
      const change = marks[slot] & this.relevant;
      if (change !== 0) this.mark(slot, change);
      const copied = change & Change.identity ? this.copiedAs[slot] : undefined;
      if (copied === undefined) continue;
      this.removed.push(copied);
      this.copiedAs[slot] = undefined;
    }
  }

  /** Takes a slice of the changes, as parts of an update. `sizeOf` counts the work beyond the name. */
  take<Spec>(
    specOf: (slot: number, change: number) => Spec,
    sizeOf: (slot: number) => number,
  ): Record<"added" | "changed", Record<string, Spec>> {
    const { queue, marks } = this;
    const parts = { added: byName<Spec>(), changed: byName<Spec>() };
    let taken = 0;
    for (let work = 0; taken < queue.length && work < SLICE; taken++) {
      const slot = queue[taken];
      const name = this.catalog.nameAt[slot];
      if (name !== undefined)
        parts[this.copiedAs[slot] === undefined ? "added" : "changed"][name] = specOf(slot, marks[slot]);
      this.copiedAs[slot] = name;
      marks[slot] = 0;
      work += 1 + sizeOf(slot);
    }
    queue.splice(0, taken);
    return parts;
  }

  private mark(slot: number, change: number): void {
    if (slot >= this.marks.length) this.marks = resized(this.marks, this.catalog.min.length);
    if (this.marks[slot] === 0) this.queue.push(slot);
    this.marks[slot] |= change;
  }
}

/**
 * A second model with the names and terms of a source, and numbers that follow from the source's. It notes the source's changes
 * as they come, and copies them only when asked.
 */
export abstract class ModelCopy {
  readonly model: Model;
  private readonly variables: Backlog;
  private readonly constraints: Backlog;

  /** `ignored` are the kinds of change to a variable that leave its copy as it is. */
  constructor(
    protected readonly source: Model,
    heap: Heap,
    ignored = 0,
  ) {
    this.model = new Model({ sense: "min" }, undefined, heap);
    this.variables = new Backlog(source.variables, ~ignored);
    this.constraints = new Backlog(source.constraints, ~0);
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
    for (let first = true; !variables.isEmpty || !constraints.isEmpty; first = false) {
      if (!first && budget.late()) return false;
      if (variables.isEmpty) this.copyConstraints();
      else this.copyVariables();
    }
    return true;
  }

  /** For a slot of the source. Both give every key that the copy may have. */
  protected abstract variableSpec(slot: number): VariableSpec;
  protected abstract constraintSpec(slot: number): Omit<ConstraintSpec, "terms">;

  private copyVariables(): void {
    const { added, changed } = this.variables.take(
      (slot) => this.variableSpec(slot),
      () => 0,
    );
    this.model.apply({ add: { variables: added }, variables: changed });
  }

  private copyConstraints(): void {
    const specOf = (slot: number, change: number): ConstraintSpec => {
      const spec: ConstraintSpec = this.constraintSpec(slot);
      if (change & (Change.identity | Change.terms)) spec.terms = this.termsOf(slot);
      return spec;
    };
    const { added, changed } = this.constraints.take(specOf, (slot) => this.source.matrix.rows.length(slot));
    this.model.apply({ add: { constraints: added }, constraints: changed });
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
