import { gapOf } from "../files/whole-numbers.js";
import type { Interval, ModelMessage, Ranges, ResultMessage } from "../model/messages.js";
import { inNaturalOrder } from "../model/natural-order.js";
import { type Choice, nameMatcher } from "../wire/name-choice.js";
import { clip, counted, figure, grouped, paint, percent, tabulate } from "./cells.js";
import type { NameLists } from "./choice-options.js";

const MOST_ROWS = 30;
const LONGEST_NAME = 40;

type Part = keyof NameLists;
type Cell = number | null | undefined;

export interface ReportOptions {
  screen?: Partial<NodeJS.WriteStream>;
  choice?: Choice;
  /** Whether Ctrl-C ended the solve, and not its budget. */
  isInterrupted?: boolean;
  /** The ranges of the names that are shown. Each costs about a step, so they are asked for last. */
  rangesOf?(names: Required<NameLists>): Ranges | undefined;
}

/** One result for a person to read. Unless `all` is set or names are chosen, a long table keeps its first notable rows. */
export function solveReport(
  model: ModelMessage,
  result: ResultMessage,
  all: boolean,
  options: ReportOptions = {},
): string[] {
  const report = new Report(model, result, all, options);
  return [...report.summary(), ...(result.x ? report.point(result.x) : report.conflict()), ...report.path()];
}

/** The names that a table shows, and how many it leaves out. */
interface Selection {
  names: string[];
  more: number;
}

class Report {
  private readonly variables;
  private readonly constraints;

  constructor(
    private readonly model: ModelMessage,
    private readonly result: ResultMessage,
    private readonly all: boolean,
    private readonly options: ReportOptions,
  ) {
    this.variables = model.variables ?? {};
    this.constraints = model.constraints ?? {};
  }

  summary(): string[] {
    const { name, sense } = this.model;
    const { status, objective, bound, steps, networkSteps, nodes, solveMs, tieBreaks } = this.result;
    const stopped = this.options.isInterrupted ? "interrupted" : "the budget ran out";
    const gap = nodes === undefined || objective === undefined ? "" : `, a gap of ${percent(gapOf(this.result))}`;
    const limit = bound === undefined ? "" : `; nothing beats ${figure(bound, 11)}${gap}`;
    const doubt = this.result.imprecise ? `, but for rounding${limit}` : "";
    const verdict = {
      optimal: `${sense === "max" ? "maximum" : "minimum"} ${figure(objective, 11)}${nodes === undefined ? doubt : limit}`,
      feasible: `${stopped} at ${figure(objective, 11)}${limit}`,
      searching: `${stopped} before a feasible point was found${limit}`,
      infeasible: "these cannot hold together",
      unbounded: "the objective gains without end along the ray",
    }[status];
    const [columns, rows] = [this.variables, this.constraints].map((specs) => Object.keys(specs).length);
    const whole = Object.values(this.variables).filter(({ integer }) => integer).length;
    const sizes = `${counted(columns, "variable")}${whole > 0 ? ` (${grouped(whole)} whole)` : ""}, ${counted(rows, "constraint")}`;
    const effort = `${counted(steps, "step")}${networkSteps === undefined ? "" : ` (${networkSteps} by the network)`}`;
    return [
      `${name ? `${clip(name, LONGEST_NAME)}: ` : ""}${sizes}; ${nodes === undefined ? "" : `${counted(nodes, "node")}, `}${effort}, ${figure(solveMs, 3)} ms`,
      `${paint(status, status, this.options.screen ?? {})}: ${verdict}`,
      ...(tieBreaks ? [`tie-breaks: ${tieBreaks.map((value) => figure(value, 11) || "no best").join(", then ")}`] : []),
    ];
  }

  point(x: Record<string, number>): string[] {
    const { duals, reducedCosts, ray, violations } = this.result;
    const missed = lookUp(violations);
    const variables = this.select("variables", (name) => (ray ?? x)[name] !== 0);
    const constraints = this.select("constraints", (name) => duals?.[name] !== 0, missed);
    const ranges = this.options.rangesOf?.({ variables: variables.names, constraints: constraints.names });
    return [
      ...table(["variable", "value", "ray", "min", "max", "cost", "reduced cost"], variables, (name) => {
        const { cost = 0, min = 0, max } = this.variables[name];
        return [x[name], ray?.[name], min, max, cost, reducedCosts?.[name]];
      }),
      ...table(["constraint", "activity", "min", "max", "dual", "penalty", "violation"], constraints, (name) => {
        const { terms = {}, min, max, penalty } = this.constraints[name];
        return [activity(terms, x), min, max, duals?.[name], penalty, missed(name)];
      }),
      ...rangeTable("same point for a cost of", variables, ranges?.costs),
      ...rangeTable("same dual for a bound of", constraints, ranges?.bounds),
    ];
  }

  /** A conflict is shown whatever names are chosen, since a part of one proves nothing. */
  conflict(): string[] {
    const { conflict = { variables: [], constraints: [] }, shortfall } = this.result;
    const [variables, constraints] = [conflict.variables, conflict.constraints].map((names) =>
      shorten(inNaturalOrder(names), this.all, () => true),
    );
    const lines = [
      ...table(["variable", "min", "max"], variables, (name) => this.boundsOf(name)),
      ...table(["constraint", "min", "max"], constraints, (name) => [
        this.constraints[name].min,
        this.constraints[name].max,
      ]),
    ];
    if (!shortfall) return lines;
    const { x, violations } = shortfall;
    const total = Object.values(violations).reduce((sum, amount) => sum + Math.abs(amount), 0);
    const missed = shorten(inNaturalOrder(Object.keys(violations)), this.all, () => true);
    return [
      ...lines,
      ...[
        "",
        `shortfall: the nearest point misses ${counted(missed.names.length + missed.more, "constraint")} by ${figure(total)} in all`,
      ],
      ...table(["constraint", "activity", "min", "max", "violation"], missed, (name) => {
        const { terms = {}, min, max } = this.constraints[name];
        return [activity(terms, x), min, max, violations[name]];
      }),
      ...table(
        ["variable", "value", "min", "max"],
        this.select("variables", (name) => x[name] !== 0),
        (name) => [x[name], ...this.boundsOf(name)],
      ),
    ];
  }

  path(): string[] {
    const { path } = this.result;
    if (!path) return [];
    const moving = this.chosen("variables").filter((name) => path.some((point) => point[name] !== path[0][name]));
    const names = this.all ? moving : moving.slice(0, 6);
    const steps = shorten(Object.keys(path), this.all, () => true);
    return table(["path", ...names.map((name) => clip(name, LONGEST_NAME))], steps, (step) =>
      names.map((name) => path[Number(step)][name]),
    );
  }

  private boundsOf(variable: string): Cell[] {
    const { min = 0, max } = this.variables[variable];
    return [min, max];
  }

  private chosen(part: Part): string[] {
    const patterns = this.options.choice?.[part];
    const names = Object.keys(this[part]);
    return inNaturalOrder(patterns === undefined ? names : names.filter(nameMatcher(patterns)));
  }

  private select(part: Part, isNotable: (name: string) => unknown, isUrgent?: (name: string) => unknown): Selection {
    return shorten(this.chosen(part), this.all || this.options.choice?.[part] !== undefined, isNotable, isUrgent);
  }
}

/** Of too many names, the urgent ones and then the first notable ones, in their order. */
function shorten(
  names: string[],
  all: boolean,
  isNotable: (name: string) => unknown,
  isUrgent?: (name: string) => unknown,
): Selection {
  if (all || names.length <= MOST_ROWS) return { names, more: 0 };
  const kept = new Set(
    [...new Set([...(isUrgent ? names.filter(isUrgent) : []), ...names.filter(isNotable)])].slice(0, MOST_ROWS),
  );
  return { names: names.filter((name) => kept.has(name)), more: names.length - kept.size };
}

/** A column with nothing in it is left out. */
function table(headings: string[], { names, more }: Selection, cellsOf: (name: string) => Cell[]): string[] {
  if (names.length + more === 0) return [];
  const body = names.map((name) => [clip(name, LONGEST_NAME), ...cellsOf(name).map((value) => figure(value))]);
  const used = headings.map((_, k) => k === 0 || body.some((cells) => cells[k] !== ""));
  const lines = tabulate([headings, ...body].map((cells) => cells.filter((_, k) => used[k])));
  return ["", ...lines, ...(more > 0 ? [`and ${grouped(more)} more; --all shows every row`] : [])];
}

function rangeTable(heading: string, { names }: Selection, intervals: Record<string, Interval> | undefined): string[] {
  if (!intervals) return [];
  return table([heading, "from", "to"], { names, more: 0 }, (name) => {
    const [low, high] = intervals[name];
    return [low ?? -Infinity, high ?? Infinity];
  });
}

function lookUp(record: Record<string, number> = {}): (name: string) => number | undefined {
  return (name) => (Object.hasOwn(record, name) ? record[name] : undefined);
}

/** A sum that cancels to within its rounding is shown as the 0 that it is. */
function activity(terms: Record<string, number>, x: Record<string, number>): number {
  const products = Object.entries(terms).map(([name, value]) => value * x[name]);
  const sum = products.reduce((total, product) => total + product, 0);
  return products.some((product) => Math.abs(sum) < 1e-13 * Math.abs(product)) ? 0 : sum;
}
