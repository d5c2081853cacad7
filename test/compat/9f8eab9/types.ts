/** Only compiled: what narrows must go on narrowing, and what is refused must stay refused. */
import {
  type ArrayResult,
  type Choice,
  connect,
  defineModel,
  type Interval,
  type NamePatterns,
  type NumberPath,
  type NumberPublisher,
  type Ranges,
  type Result,
  type Shortfall,
  type Solution,
  Solver,
  type SolverResult,
  type TypedModel,
  track,
  type UpdateOf,
  type WhatIfResult,
} from "lptrack";
import type { Observable } from "rxjs";

const plant: TypedModel<"x" | "y", "labour"> = defineModel({
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14, penalty: 9 } },
});

export function solve(update: UpdateOf<"x" | "y", "labour">): number[] {
  using solver = new Solver(plant);
  // @ts-expect-error There is no such variable.
  solver.update({ variables: { z: { cost: 1 } } });
  // @ts-expect-error The names are fixed.
  solver.update({ remove: { variables: ["x"] } });
  // @ts-expect-error There is no such variable.
  solver.update({ constraints: { labour: { terms: { z: 1 } } } });
  const asked: WhatIfResult<"x" | "y", "labour"> = solver.whatIf(update);
  const result: SolverResult<"x" | "y", "labour"> = solver.solve();
  if (result.status !== "optimal") return [asked.variableNames.length];
  return [result.objective, result.bound, result.value("x"), result.dual("labour"), result.x[0], result.duals[0]];
}

/** Programs read back the models that they built, and those that a solver gives them. */
export function coefficient(solver: Solver): number | undefined {
  return solver.toModel().constraints?.labour.terms?.x ?? plant.constraints?.labour.terms?.y;
}

export function prices(updates: Observable<UpdateOf<"x" | "y", "labour">>): void {
  updates.pipe(track(plant, { fields: ["x", "duals", "ranges"] })).subscribe((result) => {
    const named: Result<"x" | "y", "labour", "x" | "duals" | "ranges"> = result;
    if (named.status !== "optimal") return;
    const range: Interval = named.ranges.costs.x;
    console.log(named.x.y.toFixed(), named.duals.labour.toFixed(), range);
  });
}

export function parts({ ranges, shortfall }: Solution): [Ranges?, Shortfall<Float64Array>?] {
  return [ranges, shortfall];
}

export function follow(variables: NamePatterns, paths: NumberPath[]): [Observable<ArrayResult>, NumberPublisher] {
  const choice: Choice = { variables };
  const feed = connect("ws://127.0.0.1:8080/feeds/plant", { ...choice, binary: true, final: true });
  return [feed.arrays$, feed.layout(paths)];
}
