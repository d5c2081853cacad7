import { stringify } from "csv-stringify/sync";
import { InputError } from "../../model/errors.js";
import type { Field, Interval, NameSet, ResultSummary, Shortfall } from "../../model/messages.js";
import type { Names } from "../../wire/result-json.js";
import { gapOf } from "../whole-numbers.js";
import { asText } from "./formulas.js";

/** A result as a solver or a client has it. Its arrays are in the order of its names. */
export interface TableResult extends Names, Omit<ResultSummary, "shortfall"> {
  x?: Float64Array;
  duals?: Float64Array;
  reducedCosts?: Float64Array;
  activities?: Float64Array;
  shortfall?: Shortfall<Float64Array | Record<string, number>>;
  latencyMs: number;
}

type Cell = number | null | undefined;

/** A column for each variable or each constraint. */
interface Series {
  field: Field | "violations";
  names: keyof Names;
  suffix: string;
  values(result: TableResult): Float64Array | Record<string, Cell> | undefined;
  /** The value of a name that `values` leaves out. */
  otherwise?: number;
}

const SUMMARY = ["seq", "t", "status", "objective", "bound", "steps", "solveMs", "latencyMs"];
const SERIES: Series[] = [
  { field: "x", names: "variableNames", suffix: "", values: ({ x }) => x },
  { field: "duals", names: "constraintNames", suffix: ".dual", values: ({ duals }) => duals },
  { field: "reducedCosts", names: "variableNames", suffix: ".reducedCost", values: ({ reducedCosts }) => reducedCosts },
  { field: "activities", names: "constraintNames", suffix: ".activity", values: ({ activities }) => activities },
  { field: "ranges", names: "variableNames", suffix: ".costLow", values: ({ ranges }) => ends(ranges?.costs, 0) },
  { field: "ranges", names: "variableNames", suffix: ".costHigh", values: ({ ranges }) => ends(ranges?.costs, 1) },
  { field: "ranges", names: "constraintNames", suffix: ".boundLow", values: ({ ranges }) => ends(ranges?.bounds, 0) },
  { field: "ranges", names: "constraintNames", suffix: ".boundHigh", values: ({ ranges }) => ends(ranges?.bounds, 1) },
  { field: "shortfall", names: "variableNames", suffix: ".nearest", values: ({ shortfall }) => shortfall?.x },
  {
    field: "shortfall",
    names: "constraintNames",
    suffix: ".shortfall",
    values: ({ shortfall }) => shortfall?.violations,
    otherwise: 0,
  },
  {
    field: "violations",
    names: "constraintNames",
    suffix: ".violation",
    values: ({ violations }) => violations,
    otherwise: 0,
  },
];

/** Results as rows of a table that is safe to open in a spreadsheet, with a column for each name that was ever seen. */
export class CsvEncoder {
  private readonly groups: ColumnGroup[];
  private readonly sets: ("conflict" | "active")[];
  private knowsSoftNames = false;
  private hasWholeNumbers = false;
  private tieBreakCount = 0;
  private headerIsDue = true;
  private begun = false;

  constructor(fields: readonly Field[]) {
    const unfit = fields.find((field) => field === "path" || field === "image" || field === "stats");
    if (unfit) throw new InputError("bad-value", `${unfit} does not fit in a table; use --format json`, "--fields");
    const wanted = SERIES.filter(({ field }) => field === "violations" || fields.includes(field));
    this.groups = wanted.map((series) => new ColumnGroup(series));
    this.sets = fields.includes("active") ? ["conflict", "active"] : ["conflict"];
  }

  /** Makes columns for names that will come. One that comes unannounced costs a second header. */
  expect(names: Names, softNames: readonly string[] = []): void {
    this.knowsSoftNames ||= softNames.length > 0;
    for (const group of this.groups) {
      const { field, names: kind } = group.series;
      if (group.add(field === "violations" ? softNames : names[kind])) this.headerIsDue = true;
    }
  }

  /** Makes columns for the `gap` and `nodes` of whole numbers, and for the values of tie-breaks. */
  expectSummary(hasWholeNumbers: boolean, tieBreakCount: number): void {
    this.headerIsDue ||= (hasWholeNumbers && !this.hasWholeNumbers) || tieBreakCount > this.tieBreakCount;
    this.hasWholeNumbers ||= hasWholeNumbers;
    this.tieBreakCount = Math.max(this.tieBreakCount, tieBreakCount);
  }

  /** The result's line, after a header if one is due. */
  encode(result: TableResult): string[] {
    this.expect(result);
    const { seq, t, status, objective, bound, steps, solveMs, latencyMs, nodes, tieBreaks = [] } = result;
    this.expectSummary(nodes !== undefined, tieBreaks.length);
    const gap = gapOf(result);
    const line = [
      ...[seq, t, status, objective, bound, steps, solveMs.toFixed(4), latencyMs.toFixed(4)],
      ...(this.hasWholeNumbers ? [gap === Infinity ? undefined : gap, nodes] : []),
      ...Array.from({ length: this.tieBreakCount }, (_, k) => tieBreaks[k]),
      ...this.groups.flatMap((group) => this.cellsOf(group, result)),
      ...this.sets.map((set) => result[set] && textCells([listed(result[set])])),
    ].join(",");
    if (!this.headerIsDue) return [line];
    const header = this.header();
    // Without a byte-order mark, Excel reads UTF-8 as the local code page.
    const lines = this.begun ? ["", header, line] : [/\P{ASCII}/u.test(header) ? `\ufeff${header}` : header, line];
    this.headerIsDue = false;
    this.begun = true;
    return lines;
  }

  private cellsOf(group: ColumnGroup, result: TableResult): Cell[] {
    const { series } = group;
    const values = series.values(result);
    if (values && !(values instanceof Float64Array)) {
      // A result names only the soft constraints that it misses. Unless they were announced, any may be one.
      const mayBeAny = series.field === "violations" && !this.knowsSoftNames;
      if (mayBeAny && group.add(result.constraintNames)) this.headerIsDue = true;
      if (group.add(Object.keys(values))) this.headerIsDue = true;
      return group.names.map((name) => (Object.hasOwn(values, name) ? values[name] : series.otherwise));
    }
    return group.spread(values, result[series.names]);
  }

  private header(): string {
    const suffixes = [".dual", ".reducedCost", ...this.groups.map(({ series }) => series.suffix)].filter(Boolean);
    const summary = [
      ...SUMMARY,
      ...(this.hasWholeNumbers ? ["gap", "nodes"] : []),
      ...Array.from({ length: this.tieBreakCount }, (_, k) => `tieBreak${k + 1}`),
    ];
    const isTaken = (name: string) =>
      [...summary, ...this.sets].includes(name) ||
      name.startsWith("variables.") ||
      suffixes.some((suffix) => name.endsWith(suffix));
    const headings = this.groups.flatMap(({ series: { field, suffix }, names }) =>
      names.map((name) => (field === "x" && isTaken(name) ? `variables.${name}` : name + suffix)),
    );
    return textCells([...summary, ...headings, ...this.sets]);
  }
}

class ColumnGroup {
  readonly names: string[] = [];
  private readonly columnByName = new Map<string, number>();
  /** A list of names is the same array until it changes, so each is looked up once. */
  private readonly columnsByList = new WeakMap<readonly string[], number[]>();

  constructor(readonly series: Series) {}

  /** Returns whether it had to add columns. */
  add(names: readonly string[]): boolean {
    if (names.length === 0 || this.columnsByList.has(names)) return false;
    const before = this.names.length;
    for (const name of names) if (!this.columnByName.has(name)) this.columnByName.set(name, this.names.push(name) - 1);
    this.columnsByList.set(
      names,
      names.map((name) => this.columnByName.get(name) as number),
    );
    return this.names.length > before;
  }

  spread(values: Float64Array | undefined, names: readonly string[]): Cell[] {
    const cells = new Array<Cell>(this.names.length).fill(undefined);
    const columns = this.columnsByList.get(names) ?? [];
    if (values) for (let k = 0; k < values.length; k++) cells[columns[k]] = values[k];
    return cells;
  }
}

function ends(intervals: Record<string, Interval> | undefined, end: 0 | 1): Record<string, Cell> | undefined {
  return intervals && Object.fromEntries(Object.entries(intervals).map(([name, interval]) => [name, interval[end]]));
}

function listed({ constraints, variables }: NameSet): string {
  return [...constraints, ...variables.map((name) => `variables.${name}`)].join(" | ");
}

function textCells(cells: string[]): string {
  return stringify([cells.map(asText)], { eof: false, quoted_match: /[;\t\r]/ });
}
