/** A copy of a model's arrays as they lie. Taking one is far quicker than writing the model out, which can follow later. */
import type { Catalog } from "../model/catalog.js";
import { byName } from "../model/checks.js";
import type { ConstraintSpec, ModelMessage, VariableSpec } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { constraintSpec, type ModelData, variableSpec } from "../model/model-data.js";
import { solvableModel } from "../solver/solver.js";

type CatalogArrays = Pick<Catalog, "nameAt" | "order" | "min" | "max" | "cost" | "integer">;

/** Plain data, which can be posted to another thread. */
export interface ModelSnapshot {
  header: ModelMessage;
  variables: CatalogArrays;
  constraints: CatalogArrays;
  matrix: { rows: Pick<Model["matrix"]["rows"], "start" | "end" | "index" | "value"> };
  byteLength: number;
}

/** How many names `jsonOf` writes between pauses. */
const NAMES_A_SLICE = 100;

export function snapshotOf(model: Model): ModelSnapshot {
  const { t, variables, constraints, matrix } = model;
  const { start, end, index, value } = matrix.rows;
  let used = 0;
  for (let row = 0; row < constraints.slotCount; row++) used = Math.max(used, end[row]);
  // `slice` would copy too, but a model's arrays may lie in shared memory, which is not to be posted.
  const rows = {
    start: new Int32Array(start),
    end: new Int32Array(end),
    index: new Int32Array(index.subarray(0, used)),
    value: new Float64Array(value.subarray(0, used)),
  };
  return {
    header: { ...model.header(), t },
    variables: copyOf(variables),
    constraints: copyOf(constraints),
    matrix: { rows },
    byteLength: 12 * used + 50 * (variables.slotCount + constraints.slotCount),
  };
}

/** The model that the snapshot was taken of, with its names in the same order, ready for a solver. */
export function modelFrom(snapshot: ModelSnapshot): Model {
  return arrangedAs(snapshot, solvableModel(messageOf(snapshot)));
}

/** Makes an earlier version of the snapshot's model that model, and marks only what differs as changed. */
export function catchUpWith(snapshot: ModelSnapshot, model: Model): void {
  model.replace(messageOf(snapshot));
  arrangedAs(snapshot, model);
}

function messageOf(snapshot: ModelSnapshot): ModelMessage {
  const variables = byName<VariableSpec>();
  const constraints = byName<ConstraintSpec>();
  for (const [name, spec] of specsOf(snapshot, "variables")) variables[name] = spec;
  for (const [name, spec] of specsOf(snapshot, "constraints")) constraints[name] = spec;
  return { ...snapshot.header, variables, constraints };
}

function arrangedAs(snapshot: ModelSnapshot, model: Model): Model {
  // An object lists names that are whole numbers first.
  for (const kind of ["variables", "constraints"] as const) {
    const { order, nameAt } = snapshot[kind];
    model[kind].arrange(order.map((slot) => model[kind].slotOf(nameAt[slot] as string)));
  }
  return model;
}

/** The model as a message in JSON. It may be paused at each yield. */
export function* jsonOf(snapshot: ModelSnapshot): Generator<void, string> {
  let text = JSON.stringify(snapshot.header).slice(0, -1);
  for (const kind of ["variables", "constraints"] as const) {
    let count = 0;
    text += `,"${kind}":{`;
    for (const [name, spec] of specsOf(snapshot, kind)) {
      text += `${count > 0 ? "," : ""}${JSON.stringify(name)}:${JSON.stringify(spec)}`;
      if (++count % NAMES_A_SLICE === 0) yield;
    }
    text += "}";
  }
  return `${text}}`;
}

function* specsOf(snapshot: ModelSnapshot, kind: "variables" | "constraints"): Generator<[string, object]> {
  const { order, nameAt } = snapshot[kind];
  // These two read nothing but the arrays that a snapshot has.
  const specAt = kind === "variables" ? variableSpec : constraintSpec;
  for (const slot of order) yield [nameAt[slot] as string, specAt(snapshot as unknown as ModelData, slot)];
}

function copyOf({ nameAt, order, count, min, max, cost, integer }: Catalog): CatalogArrays {
  return {
    nameAt: nameAt.slice(),
    order: new Int32Array(order.subarray(0, count)),
    min: new Float64Array(min),
    max: new Float64Array(max),
    cost: new Float64Array(cost),
    integer: new Uint8Array(integer),
  };
}
