import { type Field, isFinal } from "../model/messages.js";
import type { Solution } from "../solver/solution.js";
import { type Choice, ChosenNames } from "./name-choice.js";
import type { NamedResult } from "./result-json.js";

/** Whether nothing more will come for the solution's `seq`. A `shortfall` may take longer than its status. */
export function isComplete({ status, shortfall }: Solution, fields: readonly Field[]): boolean {
  return isFinal(status) && (status !== "infeasible" || shortfall !== undefined || !fields.includes("shortfall"));
}

/** Narrows a stream of results to a reader's choice. A `conflict` stays whole, since a part of one proves nothing. */
export class ResultFilter {
  private readonly variables: ChosenNames | undefined;
  private readonly constraints: ChosenNames | undefined;
  private readonly final: boolean;

  constructor(
    { variables, constraints, final = false }: Choice,
    private readonly fields: readonly Field[] = ["x"],
  ) {
    this.variables = variables === undefined ? undefined : new ChosenNames(variables);
    this.constraints = constraints === undefined ? undefined : new ChosenNames(constraints);
    this.final = final;
  }

  /** The result with the chosen names only, or nothing if the reader does not want it. */
  apply(result: NamedResult): NamedResult | undefined {
    return this.final && !isComplete(result.solution, this.fields) ? undefined : this.narrow(result);
  }

  narrow(result: NamedResult): NamedResult {
    const { variables, constraints } = this;
    if (!variables && !constraints) return result;
    const solution = { ...result.solution };
    if (variables) narrowVariables(solution, variables.follow(result.variableNames));
    if (constraints) narrowConstraints(solution, constraints.follow(result.constraintNames));
    return {
      ...result,
      solution,
      variableNames: variables?.names ?? result.variableNames,
      constraintNames: constraints?.names ?? result.constraintNames,
    };
  }
}

function narrowVariables(solution: Solution, chosen: ChosenNames): void {
  const { x, reducedCosts, ray, path, active, image, ranges, shortfall } = solution;
  if (x) solution.x = chosen.pick(x);
  if (reducedCosts) solution.reducedCosts = chosen.pick(reducedCosts);
  if (ray) solution.ray = chosen.pick(ray);
  if (path) solution.path = path.map((point) => chosen.pick(point));
  if (active) solution.active = { ...active, variables: active.variables.filter(chosen.matches) };
  if (image) solution.image = { ...image, axes: image.axes.map((axis) => chosen.pickByName(axis)) };
  if (ranges) solution.ranges = { ...ranges, costs: chosen.pickByName(ranges.costs) };
  if (shortfall) solution.shortfall = { ...shortfall, x: chosen.pick(shortfall.x) };
}

function narrowConstraints(solution: Solution, chosen: ChosenNames): void {
  const { duals, activities, violations, active, ranges, shortfall } = solution;
  if (duals) solution.duals = chosen.pick(duals);
  if (activities) solution.activities = chosen.pick(activities);
  if (violations) solution.violations = chosen.pickByName(violations);
  if (active) solution.active = { ...active, constraints: active.constraints.filter(chosen.matches) };
  if (ranges) solution.ranges = { ...ranges, bounds: chosen.pickByName(ranges.bounds) };
  if (shortfall) solution.shortfall = { ...shortfall, violations: chosen.pickByName(shortfall.violations) };
}
