import { boundOf } from "./checks.js";
import type { SizeGuard } from "./edit.js";
import type { NumberPath, UpdateLayout } from "./layout.js";
import { type ModelData, setTerm } from "./model-data.js";

/** An update as values that its layout has checked. */
export interface LaidOutUpdate {
  writer: LayoutWriter;
  values: ArrayLike<number>;
  t?: number | undefined;
}

const Target = { offset: 0, cost: 1, min: 2, max: 3, equal: 4, penalty: 5, terms: 6 } as const;

/** Writes a layout's values straight into a model. It looks the names up only when the model's have changed. */
export class LayoutWriter {
  private readonly targets: Uint8Array;
  /** By path: the positions of its constraint and of its variable, or -1 if it has none. */
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly termCount: number;
  private readonly penalties: number[];
  /** The lists that the positions are in. */
  private variableNames: readonly string[] | undefined = undefined;
  private constraintNames: readonly string[] | undefined = undefined;

  constructor(readonly layout: UpdateLayout) {
    const { paths } = layout;
    this.targets = Uint8Array.from(paths, (path) => Target[path.length === 1 ? path[0] : path[2]]);
    this.rows = new Int32Array(paths.length).fill(-1);
    this.columns = new Int32Array(paths.length).fill(-1);
    this.termCount = paths.filter((path) => path.length === 4).length;
    this.penalties = paths.flatMap((_, k) => (this.targets[k] === Target.penalty ? [k] : []));
  }

  /** False, with nothing written, if the update must be refused. Reading it by name then tells why. */
  write(model: ModelData, values: ArrayLike<number>, guard?: SizeGuard): boolean {
    const { variables, constraints, matrix } = model;
    const { targets, rows, columns } = this;
    if (!this.findNames(model) || this.penalties.some((k) => values[k] <= 0)) return false;
    const terms = matrix.entryCount + this.termCount + model.tieBreaks.length * variables.count;
    guard?.({ variables: variables.count, constraints: constraints.count, terms });
    for (let k = 0; k < targets.length; k++) {
      const target = targets[k];
      const value = values[k];
      if (target === Target.offset) model.offset = value;
      else if (target === Target.terms) setTerm(model, constraints.order[rows[k]], variables.order[columns[k]], value);
      else {
        const catalog = rows[k] < 0 ? variables : constraints;
        const slot = catalog.order[rows[k] < 0 ? columns[k] : rows[k]];
        if (target === Target.cost || target === Target.penalty) catalog.setCost(slot, value);
        else {
          if (target !== Target.max) catalog.setBound(catalog.min, slot, boundOf(value, -Infinity));
          if (target !== Target.min) catalog.setBound(catalog.max, slot, boundOf(value, Infinity));
        }
      }
    }
    return true;
  }

  private findNames({ variables, constraints }: ModelData): boolean {
    if (variables.names === this.variableNames && constraints.names === this.constraintNames) return true;
    this.variableNames = undefined;
    const { paths } = this.layout;
    for (let k = 0; k < paths.length; k++) {
      const [constraint, variable] = namesIn(paths[k]);
      const row = constraint === undefined ? undefined : constraints.slotOf(constraint);
      const column = variable === undefined ? undefined : variables.slotOf(variable);
      if (row === -1 || column === -1) return false;
      if (row !== undefined) this.rows[k] = constraints.positionOf(row);
      if (column !== undefined) this.columns[k] = variables.positionOf(column);
    }
    this.variableNames = variables.names;
    this.constraintNames = constraints.names;
    return true;
  }
}

function namesIn(path: NumberPath): [constraint?: string, variable?: string] {
  return path[0] === "variables" ? [undefined, path[1]] : [path[1], path[3]];
}
