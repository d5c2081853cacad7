import { Triplets } from "../linalg/triplets.js";
import { Draft } from "./draft.js";
import { Entries } from "./entries.js";
import { type ModelData, setTerm } from "./model-data.js";
import { type TieBreak, withoutRemoved } from "./tie-breaks.js";

/**
 * What a model would hold after a message. `terms` counts every term that an update writes as a new one, and for each
 * tie-break one for each variable.
 */
export interface ModelSize {
  variables: number;
  constraints: number;
  terms: number;
}

/** May refuse, by throwing, a message that is otherwise good. */
export type SizeGuard = (size: ModelSize) => void;

/** The writes of one message, by slot. They wait here until all of it has been checked, so a refusal leaves no trace. */
export class Edit {
  readonly variables: Draft;
  readonly constraints: Draft;
  /** Terms of added constraints, which need no search for an earlier entry. */
  readonly newTerms = new Triplets();
  readonly changedTerms = new Triplets();
  /** The list that replaces the model's, if the message has one. */
  tieBreaks: readonly TieBreak[] | undefined = undefined;
  /** For the readers, which list one constraint's terms at a time. */
  readonly termScratch = new Entries([], []);

  constructor(readonly model: ModelData) {
    this.variables = new Draft(model.variables, "variable");
    this.constraints = new Draft(model.constraints, "constraint");
  }

  /** With the message's own count of terms. */
  sizeWith(terms: number): ModelSize {
    const variables = this.variables.count;
    const levels = (this.tieBreaks ?? this.model.tieBreaks).length;
    return { variables, constraints: this.constraints.count, terms: terms + levels * variables };
  }

  clear(): void {
    this.variables.clear();
    this.constraints.clear();
    this.newTerms.count = this.changedTerms.count = 0;
    this.tieBreaks = undefined;
  }

  /** `commit` for a model that is still empty, which nobody may use until the last slice. */
  *load(): Generator<void, void> {
    const { variables, constraints, matrix } = this.model;
    this.commitTieBreaks();
    this.variables.commit();
    yield;
    this.constraints.commit();
    matrix.ensureSize(constraints.slotCount, variables.slotCount);
    if (this.newTerms.count > 0) yield* matrix.load(this.newTerms);
  }

  commit(): void {
    const { model, variables, constraints, newTerms, changedTerms } = this;
    const { matrix } = model;
    this.commitTieBreaks();
    for (const row of constraints.removed) matrix.clearRow(row);
    for (const column of variables.removed) matrix.clearColumn(column);
    variables.commit();
    constraints.commit();
    matrix.ensureSize(model.constraints.slotCount, model.variables.slotCount);
    if (newTerms.count > 0) matrix.insertRows(newTerms);
    const { row, column, value, count } = changedTerms;
    for (let k = 0; k < count; k++) setTerm(model, row[k], column[k], value[k]);
  }

  private commitTieBreaks(): void {
    const { model, variables, tieBreaks } = this;
    if (tieBreaks) model.tieBreaks = tieBreaks;
    else if (variables.removed.length > 0 && model.tieBreaks.length > 0)
      model.tieBreaks = model.tieBreaks.map((tieBreak) => withoutRemoved(tieBreak, variables));
  }
}
