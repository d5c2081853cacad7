/** HiGHS as a careful user would drive it: one persistent model, no presolve, and one call for each kind of change. */
import loadHighs from "highs";
import type { ConstraintSpec, ModelMessage, UpdateMessage, VariableSpec } from "../../dist/index.js";
import type { Answer, Contender } from "./contender.js";
import { type Line, Lines, setBounds } from "./positions.js";

export type HighsSetting = Record<string, number | string>;

const highs = await loadHighs();
const { modelStatus, objectiveSense } = highs.constants;
const SENSES = { min: objectiveSense.minimize, max: objectiveSense.maximize };
const STATUSES: Record<number, string> = {
  [modelStatus.optimal]: "optimal",
  [modelStatus.infeasible]: "infeasible",
  [modelStatus.unbounded]: "unbounded",
};

export const highsVersion = highs.version.string;

export class HotHighs implements Contender {
  private readonly model = highs.createModel();
  private readonly raw = this.model.raw;
  private readonly columns = new Lines();
  private readonly rows = new Lines();
  readonly first: Answer;

  constructor({ sense, offset, variables, constraints }: ModelMessage, setting: HighsSetting = {}) {
    this.model.options.set({ output_flag: false, presolve: "off", solver: "simplex", ...setting });
    this.first = this.answer({ sense, offset, add: { variables, constraints } });
  }

  get variableNames(): Iterable<string> {
    return this.columns.byName.keys();
  }

  /** Where a variable stands in `x`, or -1. */
  positionOf(name: string): number {
    return this.columns.byName.get(name)?.index ?? -1;
  }

  answer({ remove, add, variables, constraints, sense, offset }: UpdateMessage): Answer {
    const { raw } = this;
    if (remove?.constraints?.length) raw.deleteRows({ kind: "set", indices: this.rows.remove(remove.constraints) });
    if (remove?.variables?.length) raw.deleteCols({ kind: "set", indices: this.columns.remove(remove.variables) });
    if (add?.variables) this.addColumns(add.variables);
    if (add?.constraints) this.addRows(add.constraints);
    if (variables) this.changeColumns(variables);
    if (constraints) this.changeRows(constraints);
    if (sense) raw.changeObjectiveSense(SENSES[sense]);
    if (offset !== undefined) raw.changeObjectiveOffset(offset);
    raw.run();
    const status = STATUSES[raw.getModelStatus()] ?? "unknown";
    if (status !== "optimal") return { status };
    const solution = raw.getSolution().value;
    return { status, objective: raw.getObjectiveValue(), x: solution?.colValue, duals: solution?.rowDual };
  }

  close(): void {
    this.model.dispose();
  }

  private addColumns(specs: Record<string, VariableSpec>): void {
    for (const name in specs) {
      const { cost, min, max } = this.columns.add(name, 0, specs[name]);
      this.raw.addCol(cost, min, max, { indices: [], values: [] });
    }
  }

  private addRows(specs: Record<string, ConstraintSpec>): void {
    const lines: Line[] = [];
    const [starts, indices, values]: number[][] = [[0], [], []];
    for (const name in specs) {
      const { terms } = specs[name];
      lines.push(this.rows.add(name, -Infinity, specs[name]));
      for (const variable in terms) {
        indices.push(this.columns.get(variable).index);
        values.push(terms[variable]);
      }
      starts.push(indices.length);
    }
    if (lines.length === 0) return;
    const matrix = {
      format: "csr" as const,
      numRows: lines.length,
      numCols: this.columns.byName.size,
      starts: new Int32Array(starts),
      indices: new Int32Array(indices),
      values: new Float64Array(values),
    };
    this.raw.addRows({ lower: new Float64Array(mins(lines)), upper: new Float64Array(maxes(lines)), matrix });
  }

  private changeColumns(specs: Record<string, VariableSpec>): void {
    const priced: Line[] = [];
    const bounded: Line[] = [];
    for (const name in specs) {
      const spec = specs[name];
      const line = this.columns.get(name);
      if (setBounds(line, spec)) bounded.push(line);
      if (spec.cost === undefined) continue;
      line.cost = spec.cost;
      priced.push(line);
    }
    if (priced.length > 0) this.raw.changeColsCost(select(priced), costs(priced));
    if (bounded.length > 0) this.raw.changeColsBounds(select(bounded), mins(bounded), maxes(bounded));
  }

  private changeRows(specs: Record<string, ConstraintSpec>): void {
    const bounded: Line[] = [];
    for (const name in specs) {
      const { terms } = specs[name];
      const line = this.rows.get(name);
      if (setBounds(line, specs[name])) bounded.push(line);
      for (const variable in terms) this.raw.changeCoeff(line.index, this.columns.get(variable).index, terms[variable]);
    }
    if (bounded.length > 0) this.raw.changeRowsBounds(select(bounded), mins(bounded), maxes(bounded));
  }
}

/** The answer of a HiGHS that has seen nothing else. */
export function coldHighs(model: ModelMessage): Answer {
  const solver = new HotHighs(model);
  solver.close();
  return solver.first;
}

/** Sorts `lines` in place, since HiGHS wants its sets ascending. */
function select(lines: Line[]): { kind: "set"; indices: number[] } {
  return { kind: "set", indices: lines.sort((a, b) => a.index - b.index).map((line) => line.index) };
}

const costs = (lines: Line[]): number[] => lines.map((line) => line.cost);
const mins = (lines: Line[]): number[] => lines.map((line) => line.min);
const maxes = (lines: Line[]): number[] => lines.map((line) => line.max);
