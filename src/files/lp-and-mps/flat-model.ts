import { NO_BOUND } from "../../model/checks.js";
import { DEFAULT_GAP, type ModelMessage } from "../../model/messages.js";
import { quote } from "../file-error.js";
import { withSlacks } from "./slacks.js";
import { type NameRules, StandIns } from "./stand-ins.js";

export interface FlatColumn {
  name: string;
  cost: number;
  min: number;
  max: number;
  integer: boolean;
}

export interface FlatRow {
  name: string;
  terms: [FlatColumn, number][];
  min: number;
  max: number;
}

export interface Dialect extends NameRules {
  /** Whether one row can hold both of these finite, different bounds. If not, it is written as two. */
  holdsRange(min: number, max: number): boolean;
}

/** How both formats say "no bound" where they must give a number. */
export const NO_BOUND_TEXT = "1e30";

/** A model as the MPS and LP writers need it: in lists, with safe names, with slacks for penalties and with every default filled in. */
export class FlatModel {
  readonly name: string;
  readonly columns: FlatColumn[];
  readonly rows: FlatRow[];
  readonly columnNames: StandIns;
  readonly rowNames: StandIns;

  private readonly slackNotes: string[];

  constructor(given: ModelMessage, dialect: Dialect) {
    const { model, notes } = withSlacks(given);
    const { name = "", variables = {}, constraints = {} } = model;
    this.slackNotes = notes;
    this.name = name.replace(/[\p{Cc}\u2028\u2029]+/gu, " ").trim();
    this.columnNames = new StandIns("variable", Object.keys(variables), dialect);
    this.rowNames = new StandIns("constraint", Object.keys(constraints), dialect);
    const columns = new Map<string, FlatColumn>();
    for (const [name, { cost = 0, min = 0, max, integer = false }] of Object.entries(variables)) {
      columns.set(name, {
        name: this.columnNames.for(name),
        cost,
        min: min ?? -Infinity,
        max: max ?? Infinity,
        integer,
      });
    }
    this.columns = [...columns.values()];
    this.rows = Object.entries(constraints).flatMap(([name, spec]) => {
      const terms = Object.entries(spec.terms ?? {}).map(([variable, value]): [FlatColumn, number] => [
        columns.get(variable) as FlatColumn,
        value,
      ]);
      const [min, max] = [spec.min ?? -Infinity, spec.max ?? Infinity];
      const row = { name: this.rowNames.for(name), terms, min, max };
      if (min === -Infinity || max === Infinity || min === max || dialect.holdsRange(min, max)) return [row];
      return [
        { ...row, max: Infinity },
        { ...row, name: this.rowNames.anotherFor(name, "_max"), min: -Infinity },
      ];
    });
  }

  get notes(): string[] {
    return [...this.columnNames.notes, ...this.rowNames.notes, ...this.slackNotes];
  }
}

/** What MPS and LP cannot hold of a model, as warnings. */
export function lossesOf(model: ModelMessage): string[] {
  const { gap = DEFAULT_GAP, tieBreaks = [] } = model;
  const huge = nameWithHugeBound(model);
  return [
    ...(huge ? [`${quote(huge)} has a bound of 1e20 or more, which this format takes for infinity`] : []),
    ...(tieBreaks.length > 0 ? ["this format cannot hold tieBreaks, so they are left out"] : []),
    ...(gap !== DEFAULT_GAP
      ? [`this format cannot hold the gap, so it is left out; give --gap ${gap} with the file`]
      : []),
  ];
}

/** The first name whose finite bound is so large that readers of MPS and LP will take it for none. */
function nameWithHugeBound({ variables = {}, constraints = {} }: ModelMessage): string | undefined {
  const isHuge = (bound?: number | null) => Number.isFinite(bound) && Math.abs(bound as number) >= NO_BOUND;
  const specs = [...Object.entries(variables), ...Object.entries(constraints)];
  return specs.find(([, { min, max }]) => isHuge(min) || isHuge(max))?.[0];
}
