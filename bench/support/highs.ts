/** HiGHS as a careful user would drive it: one persistent model, no presolve, and one call for each kind of change. */
import loadHighs from "highs";
import type { ConstraintSpec, ModelMessage, UpdateMessage, VariableSpec } from "../../dist/index.js";
import type { Answer, Contender } from "./contender.js";
import { type Line, Lines, setBounds } from "./positions.js";

export type HighsSetting = Record<string, number | string>;

const highs = await loadHighs();
export type HighsBasis = ReturnType<ReturnType<typeof highs.createModel>["getBasis"]>;
const { modelStatus, objectiveSense, variableType } = highs.constants;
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
  /** With whole numbers: give each search the last answer's values of them as a start. */
  startsFromLast = false;
  private readonly whole = new Map<Line, number | undefined>();

  constructor({ sense, offset, variables, constraints }: ModelMessage, setting: HighsSetting = {}, basis?: HighsBasis) {
    this.model.options.set({ output_flag: false, presolve: "off", solver: "simplex", ...setting });
    this.apply({ sense, offset, add: { variables, constraints } });
    if (basis) this.model.setBasis(basis);
    this.first = this.answer({});
  }

  get basis(): HighsBasis {
    return this.model.getBasis();
  }

  get variableNames(): Iterable<string> {
    return this.columns.byName.keys();
  }

  /** Where a variable stands in `x`, or -1. */
  positionOf(name: string): number {
    return this.columns.byName.get(name)?.index ?? -1;
  }

  answer(update: UpdateMessage): Answer {
    const { raw } = this;
    this.apply(update);
    raw.run();
    const status = STATUSES[raw.getModelStatus()] ?? "unknown";
    if (status !== "optimal") return { status };
    const solution = raw.getSolution().value;
    for (const line of this.whole.keys()) {
      if (line.index < 0) this.whole.delete(line);
      else this.whole.set(line, solution?.colValue[line.index]);
    }
    return { status, objective: raw.getObjectiveValue(), x: solution?.colValue, duals: solution?.rowDual };
  }

  close(): void {
    this.model.dispose();
  }

  private giveStart(): void {
    const known = [...this.whole].filter(([line, value]) => line.index >= 0 && value !== undefined);
    const values = known.map(([, value]) => Math.round(value as number));
    if (known.length > 0) this.raw.setSolution({ indices: known.map(([line]) => line.index), values });
  }

  private setWhole(line: Line, isWhole: boolean): void {
    this.raw.changeColIntegrality(line.index, isWhole ? variableType.integer : variableType.continuous);
    if (isWhole) this.whole.set(line, undefined);
    else this.whole.delete(line);
  }

  private apply({ remove, add, variables, constraints, sense, offset }: UpdateMessage): void {
    const { raw } = this;
    if (remove?.constraints?.length) raw.deleteRows({ kind: "set", indices: this.rows.remove(remove.constraints) });
    if (remove?.variables?.length) raw.deleteCols({ kind: "set", indices: this.columns.remove(remove.variables) });
    if (add?.variables) this.addColumns(add.variables);
    if (add?.constraints) this.addRows(add.constraints);
    if (variables) this.changeColumns(variables);
    if (constraints) this.changeRows(constraints);
    if (sense) raw.changeObjectiveSense(SENSES[sense]);
    if (offset !== undefined) raw.changeObjectiveOffset(offset);
    if (this.startsFromLast) this.giveStart();
  }

  private addColumns(specs: Record<string, VariableSpec>): void {
    for (const name in specs) {
      const line = this.columns.add(name, 0, specs[name]);
      this.raw.addCol(line.cost, line.min, line.max, { indices: [], values: [] });
      if (specs[name].integer) this.setWhole(line, true);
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
      if (spec.integer !== undefined) this.setWhole(line, spec.integer);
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
