import { ordinary, type Storage } from "../linalg/arrays.js";
import { SparseMatrix } from "../linalg/sparse-matrix.js";
import { Catalog } from "./catalog.js";
import { Editor, type SizeGuard } from "./editor.js";
import {
  type Bound,
  type ConstraintSpec,
  MESSAGE_VERSION,
  type ModelMessage,
  type Sense,
  type UpdateMessage,
  type VariableSpec,
} from "./messages.js";

/** A linear program in the user's own names and numbers. Both ways in check their input and throw `InputError`. */
export class Model {
  readonly name: string | undefined;
  sense: Sense = "min";
  offset = 0;
  /** The `t` of the newest message. */
  t: number | undefined = undefined;
  readonly variables: Catalog;
  readonly constraints: Catalog;
  /** Rows are constraint slots and columns are variable slots. */
  readonly matrix: SparseMatrix;
  private readonly editor: Editor;

  constructor(message: ModelMessage, guard?: SizeGuard, storage: Storage = ordinary) {
    this.variables = new Catalog(storage);
    this.constraints = new Catalog(storage);
    this.matrix = new SparseMatrix(storage);
    this.editor = new Editor(this);
    // An editor's buffers stay as large as its largest message, so the whole model gets one of its own.
    new Editor(this).apply(message, "model", guard);
    this.name = message.name;
    this.forgetChanges();
  }

  /** Applies an update whole, or throws and changes nothing. */
  apply(update: UpdateMessage, guard?: SizeGuard): void {
    this.editor.apply(update, "update", guard);
  }

  forgetChanges(): void {
    this.variables.forgetChanges();
    this.constraints.forgetChanges();
  }

  /** The objective at a point given by slot. */
  objectiveAt(point: Float64Array): number {
    const { cost, slotCount } = this.variables;
    let sum = this.offset;
    for (let slot = 0; slot < slotCount; slot++) sum += cost[slot] * point[slot];
    return sum;
  }

  /** The model as it stands, with defaults left out. */
  toMessage(): ModelMessage {
    const { variables, constraints } = this;
    return {
      type: "model",
      version: MESSAGE_VERSION,
      ...(this.name !== undefined && { name: this.name }),
      sense: this.sense,
      ...(this.offset !== 0 && { offset: this.offset }),
      variables: Object.fromEntries(variables.names.map((name, k) => [name, this.variableSpec(variables.order[k])])),
      constraints: Object.fromEntries(
        constraints.names.map((name, k) => [name, this.constraintSpec(constraints.order[k])]),
      ),
    };
  }

  variableSpec(slot: number): VariableSpec {
    const { cost, min, max } = this.variables;
    const spec: VariableSpec = {};
    if (cost[slot] !== 0) spec.cost = cost[slot];
    if (min[slot] !== 0) spec.min = asBound(min[slot]);
    if (max[slot] !== Infinity) spec.max = max[slot];
    return spec;
  }

  constraintSpec(slot: number): ConstraintSpec {
    const { start, end, index, value } = this.matrix.rows;
    const { min, max } = this.constraints;
    const terms: [string, number][] = [];
    for (let at = start[slot]; at < end[slot]; at++)
      terms.push([this.variables.nameAt[index[at]] as string, value[at]]);
    const spec: ConstraintSpec = { terms: Object.fromEntries(terms) };
    if (min[slot] !== -Infinity) spec.min = min[slot];
    if (max[slot] !== Infinity) spec.max = max[slot];
    return spec;
  }
}

function asBound(value: number): Bound {
  return Number.isFinite(value) ? value : null;
}
