import { FLOAT_ZERO, ordinary, type Storage } from "../linalg/arrays.js";
import { toEnd } from "../linalg/slices.js";
import { SparseMatrix } from "../linalg/sparse-matrix.js";
import { assert } from "./assert.js";
import { Catalog } from "./catalog.js";
import { Changes } from "./changes.js";
import { isRecord } from "./checks.js";
import { type ModelDifference, positionsOf, runsOf, updateOf } from "./difference.js";
import { Edit, type SizeGuard } from "./edit.js";
import { Entries } from "./entries.js";
import { inverseOf } from "./inverse.js";
import type { LaidOutUpdate } from "./layout-writer.js";
import {
  type ConstraintSpec,
  DEFAULT_GAP,
  MESSAGE_VERSION,
  type ModelMessage,
  type Sense,
  type Terms,
  type UpdateMessage,
  type VariableSpec,
} from "./messages.js";
import { constraintSpec, type ModelData, variableSpec } from "./model-data.js";
import { ModelReader } from "./model-reader.js";
import { NO_TIE_BREAKS, tieBreakSpecs } from "./tie-breaks.js";
import { readUpdate } from "./update-reader.js";

/** How many names `resembles` looks for, and the share of them that it must find. */
const SAMPLE = { size: 64, share: 0.25 };

/**
 * A linear program in the user's own names and numbers. Every way in checks its input, and either applies it whole or
 * throws an `InputError` and changes nothing.
 */
export class Model implements ModelData {
  name: string | undefined = undefined;
  sense: Sense = "min";
  offset = FLOAT_ZERO;
  gap = DEFAULT_GAP;
  /** It is another list whenever it has changed. */
  tieBreaks = NO_TIE_BREAKS;
  /** The `t` of the newest message. */
  t: number | undefined = undefined;
  /** 0 at first, then one more with each accepted message. */
  revision = -1;
  readonly variables: Catalog;
  readonly constraints: Catalog;
  readonly matrix: SparseMatrix;
  private readonly edit: Edit;
  private isEdited = false;
  /**
   * The last changes that were taken, and the sense at that time. Holding them also keeps V8 from discarding, at each full
   * collection, all the code that it compiled for objects of their shape.
   */
  private taken: Changes | undefined = undefined;
  private takenSense: Sense = "min";

  constructor(
    message: ModelMessage<Terms>,
    guard?: SizeGuard,
    readonly storage: Storage = ordinary,
  ) {
    this.variables = new Catalog(storage);
    this.constraints = new Catalog(storage);
    this.matrix = new SparseMatrix(storage);
    this.edit = new Edit(this);
    this.replace(message, guard);
    this.takeChanges();
  }

  /** How many constraints have a penalty. */
  get softCount(): number {
    return this.constraints.costCount;
  }

  /** Whether it has been edited since `takeChanges`, even if to no effect. */
  get hasChanges(): boolean {
    return this.isEdited || this.variables.hasChanges || this.constraints.hasChanges;
  }

  apply(update: UpdateMessage<Terms>, guard?: SizeGuard): void {
    readUpdate(update, this.edit, guard);
    this.commit(this.edit, update);
  }

  applyLaidOut({ writer, values, t }: LaidOutUpdate, guard?: SizeGuard): void {
    if (writer.write(this, values, guard)) this.noteHeader({ t });
    else this.apply(writer.layout.fill(values, undefined, t), guard);
  }

  /** Applies an update, and returns a function that takes it back, with the order of names, `t` and `revision`. */
  applyUndoably(update: UpdateMessage<Terms>, guard?: SizeGuard): () => void {
    const { variables, constraints, revision, t } = this;
    readUpdate(update, this.edit, guard);
    const inverse = inverseOf(this.edit);
    const orders = [variables, constraints].map((catalog) => ({ catalog, names: catalog.names }));
    this.commit(this.edit, update);
    return () => {
      this.apply(inverse);
      for (const { catalog, names } of orders) {
        if (catalog.names === names) continue;
        catalog.arrange(
          names.map((name) => catalog.slotOf(name)),
          names,
        );
      }
      this.t = t;
      this.revision = revision;
    };
  }

  /**
   * Becomes a later model. Names that it shares with this one keep their slots, and only what differs is marked as changed.
   * With `describe`, it returns that difference.
   */
  replace(message: ModelMessage<Terms>, guard?: SizeGuard, describe = false): ModelDifference | undefined {
    return toEnd(this.replaceInSlices(message, guard, { describe }));
  }

  /**
   * `replace`, with a pause at each yield. It throws if the model is edited during a pause. It changes only in the last slice,
   * unless it `isNew`: empty, and not yet in use.
   */
  *replaceInSlices(
    message: ModelMessage<Terms>,
    guard?: SizeGuard,
    { describe = false, isNew = false } = {},
  ): Generator<void, ModelDifference | undefined> {
    // An edit's buffers stay as large as its largest message, so a whole model gets one of its own.
    const edit = new Edit(this);
    const reader = new ModelReader(edit);
    const { revision } = this;
    yield* reader.read(message, guard);
    assert(this.revision === revision, "a model is left alone while a later one is read");
    const { sense, offset = 0, gap = DEFAULT_GAP, t, name } = message;
    const update = describe ? { ...updateOf(edit), sense, offset, ...(gap !== this.gap && { gap }), t } : undefined;
    if (isNew) yield* edit.load();
    else edit.commit();
    this.noteHeader({ sense, offset, gap, t });
    this.name = name;
    const difference = update && {
      update,
      name,
      variableRuns: runsOf(this.variables, reader.variableOrder),
      constraintRuns: runsOf(this.constraints, reader.constraintOrder),
    };
    this.variables.arrange(reader.variableOrder);
    this.constraints.arrange(reader.constraintOrder);
    return difference;
  }

  /** Becomes the model that `replace` described. */
  applyDifference({ update, name, variableRuns, constraintRuns }: ModelDifference): void {
    const { edit } = this;
    readUpdate(update, edit);
    const variableOrder = variableRuns && positionsOf(variableRuns, edit.variables.count, "variableRuns");
    const constraintOrder = constraintRuns && positionsOf(constraintRuns, edit.constraints.count, "constraintRuns");
    this.commit(edit, update);
    this.name = name;
    if (variableOrder) this.variables.arrange(variableOrder.map((k) => this.variables.order[k]));
    if (constraintOrder) this.constraints.arrange(constraintOrder.map((k) => this.constraints.order[k]));
  }

  /** Whether a later model keeps enough of the variables for `replace` to pay. Otherwise a new `Model` is quicker. */
  resembles(message: ModelMessage<Terms>): boolean {
    const { variables } = this;
    const specs: unknown = message?.variables;
    if (!isRecord(specs)) return false;
    const kept =
      specs instanceof Entries
        ? estimateCount(specs.names, (name) => variables.slotOf(name) >= 0)
        : estimateCount(variables.names, (name) => Object.hasOwn(specs, name));
    return kept > SAMPLE.share * variables.count;
  }

  /** Counts an edit that was made through the functions of `bulk.ts`. */
  countBulkEdit(): void {
    this.t = undefined;
    this.revision++;
    this.isEdited = true;
  }

  /**
   * What has changed since the last call, for the model's one owner: its solver, or the tracker of a solver on another thread.
   * `unread` are the last changes, if the owner is not done with them. They are then part of the new ones.
   */
  takeChanges(unread?: Changes): Changes {
    assert(!unread || unread === this.taken, "a model's changes have one owner");
    const keep = unread !== undefined;
    const senseChanged = (this.sense !== this.takenSense) !== (unread?.senseChanged ?? false);
    this.takenSense = this.sense;
    this.isEdited = false;
    const serial = (this.taken?.serial ?? 0) + 1;
    this.taken = new Changes(
      serial,
      this.variables.takeChanges(keep),
      this.constraints.takeChanges(keep),
      senseChanged,
    );
    return this.taken;
  }

  /** The costs times a point given by slot, plus the offset. Penalties are left out. */
  objectiveAt(point: Float64Array): number {
    const { cost, slotCount } = this.variables;
    let sum = this.offset;
    for (let slot = 0; slot < slotCount; slot++) sum += cost[slot] * point[slot];
    return sum;
  }

  /** All of `toMessage` but the variables and constraints. */
  header(): ModelMessage {
    const { tieBreaks, variables } = this;
    return {
      type: "model",
      version: MESSAGE_VERSION,
      ...(this.name !== undefined && { name: this.name }),
      sense: this.sense,
      ...(this.offset !== 0 && { offset: this.offset }),
      ...(this.gap !== DEFAULT_GAP && { gap: this.gap }),
      ...(tieBreaks.length > 0 && { tieBreaks: tieBreakSpecs(tieBreaks, (slot) => variables.nameAt[slot]) }),
    };
  }

  /** The model as it stands, with defaults left out. */
  toMessage(): ModelMessage {
    const { variables, constraints } = this;
    return {
      ...this.header(),
      variables: Object.fromEntries(variables.names.map((name, k) => [name, this.variableSpec(variables.order[k])])),
      constraints: Object.fromEntries(
        constraints.names.map((name, k) => [name, this.constraintSpec(constraints.order[k])]),
      ),
    };
  }

  variableSpec(slot: number): VariableSpec {
    return variableSpec(this, slot);
  }

  constraintSpec(slot: number): ConstraintSpec {
    return constraintSpec(this, slot);
  }

  private commit(edit: Edit, update: UpdateMessage<Terms>): void {
    edit.commit();
    this.noteHeader(update);
  }

  private noteHeader({ sense, offset, gap, t }: UpdateMessage<Terms>): void {
    this.sense = sense ?? this.sense;
    this.offset = offset ?? this.offset;
    this.gap = gap ?? this.gap;
    this.t = t;
    this.revision++;
    this.isEdited = true;
  }
}

/** How many of the names pass the test, going by a sample. */
function estimateCount(names: readonly string[], test: (name: string) => boolean): number {
  const looks = Math.min(names.length, SAMPLE.size);
  let found = 0;
  for (let k = 0; k < looks; k++) if (test(names[Math.floor((k * names.length) / looks)])) found++;
  return found && (found * names.length) / looks;
}
