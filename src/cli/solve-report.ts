import type { ModelMessage, ResultMessage } from "../model/messages.js";
import { clip, counted, figure, paint, tabulate } from "./cells.js";

const MOST_ROWS = 30;
const LONGEST_NAME = 40;

interface Row {
  name: string;
  numbers: (number | null | undefined)[];
  /** Whether it is worth a line when there are too many for all to have one. */
  notable: boolean;
}

/** One result for a person to read. Unless `all` is set, a long table keeps only its first notable rows. */
export function solveReport(
  model: ModelMessage,
  result: ResultMessage,
  all: boolean,
  screen: Partial<NodeJS.WriteStream> = {},
): string[] {
  const variables = Object.entries(model.variables ?? {});
  const constraints = Object.entries(model.constraints ?? {});
  const { status, objective, bound, x, duals, reducedCosts, ray, conflict, path } = result;
  const sizes = `${counted(variables.length, "variable")}, ${counted(constraints.length, "constraint")}`;
  const verdict = {
    optimal: `${model.sense === "max" ? "maximum" : "minimum"} ${figure(objective, 11)}`,
    feasible: `the budget ran out at ${figure(objective, 11)}${bound === undefined ? "" : `; nothing beats ${figure(bound, 11)}`}`,
    searching: "the budget ran out before a feasible point was found",
    infeasible: "these cannot hold together",
    unbounded: "the objective gains without end along the ray",
  }[status];
  const effort = [
    counted(result.steps, "step") +
      (result.networkSteps === undefined ? "" : ` (${result.networkSteps} by the network)`),
    `${figure(result.solveMs, 3)} ms`,
  ];
  const lines = [
    `${model.name ? `${clip(model.name, LONGEST_NAME)}: ` : ""}${sizes}; ${effort.join(", ")}`,
    `${paint(status, status, screen)}: ${verdict}`,
  ];

  const inConflict = { variables: new Set(conflict?.variables), constraints: new Set(conflict?.constraints) };
  const variableRows = variables
    .filter(([name]) => x || inConflict.variables.has(name))
    .map(([name, { cost = 0, min = 0, max }]) => ({
      name,
      numbers: [x?.[name], ray?.[name], min, max, x && cost, reducedCosts?.[name]],
      notable: (ray ?? x)?.[name] !== 0,
    }));
  const constraintRows = constraints
    .filter(([name]) => x || inConflict.constraints.has(name))
    .map(([name, { terms = {}, min, max }]) => ({
      name,
      numbers: [x && activity(terms, x), min, max, duals?.[name]],
      notable: duals?.[name] !== 0,
    }));
  const moving = variables.map(([name]) => name).filter((name) => path?.some((point) => point[name] !== path[0][name]));
  const pathNames = all ? moving : moving.slice(0, 6);
  const pathRows = (path ?? []).map((point, k) => ({
    name: String(k),
    numbers: pathNames.map((name) => point[name]),
    notable: true,
  }));
  return lines.concat(
    table(["variable", "value", "ray", "min", "max", "cost", "reduced cost"], variableRows, all),
    table(["constraint", "activity", "min", "max", "dual"], constraintRows, all),
    table(["path", ...pathNames.map((name) => clip(name, LONGEST_NAME))], pathRows, all),
  );
}

/** A sum that cancels to within its rounding is shown as the 0 that it is. */
function activity(terms: Record<string, number>, x: Record<string, number>): number {
  const products = Object.entries(terms).map(([name, value]) => value * x[name]);
  const sum = products.reduce((total, product) => total + product, 0);
  return products.some((product) => Math.abs(sum) < 1e-13 * Math.abs(product)) ? 0 : sum;
}

function table(headings: string[], rows: Row[], all: boolean): string[] {
  if (rows.length === 0) return [];
  const kept = all || rows.length <= MOST_ROWS ? rows : rows.filter((row) => row.notable).slice(0, MOST_ROWS);
  const body = kept.map(({ name, numbers }) => [clip(name, LONGEST_NAME), ...numbers.map((value) => figure(value))]);
  const isUsed = (_: string, k: number) => body.some((cells) => cells[k] !== "") || k === 0;
  const used = headings.map(isUsed);
  const lines = tabulate([headings, ...body].map((cells) => cells.filter((_, k) => used[k])));
  const left = rows.length - kept.length;
  return ["", ...lines, ...(left > 0 ? [`and ${left.toLocaleString("en-US")} more; --all shows every row`] : [])];
}
