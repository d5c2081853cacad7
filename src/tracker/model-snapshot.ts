/** A copy of a model's arrays as they lie. Taking one is far quicker than writing the model out, which can follow later. */
import type { Catalog } from "../model/catalog.js";
import { Entries } from "../model/entries.js";
import type { ModelMessage, VariableSpec } from "../model/messages.js";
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
  return solvableModel(messageOf(snapshot));
}

/** The snapshot as a message that a model can read, several times as fast as one with an object for each name. */
export function messageOf(snapshot: ModelSnapshot): ModelMessage {
  const specs = { variables: new VariableSpecs(snapshot), constraints: new ConstraintSpecs(snapshot) };
  return { ...snapshot.header, ...specs } as unknown as ModelMessage;
}

class VariableSpecs extends Entries {
  private readonly arrays: CatalogArrays;
  private readonly spec = { cost: 0, min: 0, max: 0, integer: false };

  constructor({ variables }: ModelSnapshot) {
    super(namesOf(variables), []);
    this.arrays = variables;
  }

  override valueAt(place: number): VariableSpec {
    const { spec, arrays } = this;
    const slot = arrays.order[place];
    spec.cost = arrays.cost[slot];
    spec.min = arrays.min[slot];
    spec.max = arrays.max[slot];
    spec.integer = arrays.integer[slot] !== 0;
    return spec;
  }
}

class ConstraintSpecs extends Entries {
  private readonly spec = { terms: new Entries([], []), min: 0, max: 0, penalty: undefined as number | undefined };

  constructor(private readonly snapshot: ModelSnapshot) {
    super(namesOf(snapshot.constraints), []);
  }

  override valueAt(place: number): unknown {
    const { spec, snapshot } = this;
    const { order, min, max, cost: penalty } = snapshot.constraints;
    const { start, end, index, value } = snapshot.matrix.rows;
    const { nameAt } = snapshot.variables;
    const { terms } = spec;
    const row = order[place];
    terms.end = end[row] - start[row];
    for (let k = 0, at = start[row]; k < terms.end; k++, at++) {
      terms.names[k] = nameAt[index[at]] as string;
      terms.values[k] = value[at];
    }
    spec.min = min[row];
    spec.max = max[row];
    spec.penalty = penalty[row] || undefined;
    return spec;
  }
}

function namesOf({ order, nameAt }: CatalogArrays): string[] {
  const names: string[] = [];
  for (let k = 0; k < order.length; k++) names.push(nameAt[order[k]] as string);
  return names;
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
