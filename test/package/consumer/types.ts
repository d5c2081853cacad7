// What must compile and, at each expected error, what must not. This file is not run.
import {
  defineModel,
  type ModelMessage,
  type Solution,
  Solver,
  type SolverResult,
  type UpdateOf,
} from "lptrack/solver";

declare const name: string;
const is = <T>(value: T): T => value;

const plant = defineModel({
  sense: "max",
  variables: { chairs: { cost: 45 }, tables: { cost: 80 } },
  constraints: { wood: { terms: { chairs: 5, tables: 20 }, max: 400 }, labour: { terms: { chairs: 10 }, max: 450 } },
});
is<ModelMessage>(plant);
// @ts-expect-error A term names no variable.
defineModel({ sense: "max", variables: { chairs: {} }, constraints: { wood: { terms: { chairs: 1, chiars: 5 } } } });
// @ts-expect-error A variable has no such key.
defineModel({ sense: "max", variables: { chairs: { cots: 1 } } });

// Fixed names.
const fixed = new Solver(plant);
fixed.update({ variables: { chairs: { cost: 50 } }, constraints: { wood: { max: 300, terms: { tables: 1 } } } });
fixed.update({ ...plant, type: "model" });
is<UpdateOf<"chairs" | "tables", "wood" | "labour">>({ t: 1, constraints: { labour: { penalty: 5 } } });
is<readonly ("chairs" | "tables")[]>(fixed.variableNames);
is<Solver>(fixed);
// @ts-expect-error The name is misspelt.
fixed.update({ variables: { chiars: { cost: 50 } } });
// @ts-expect-error That is a variable.
fixed.update({ constraints: { chairs: { max: 1 } } });
// @ts-expect-error The term is misspelt.
fixed.whatIf({ constraints: { wood: { terms: { chiars: 1 } } } });
// @ts-expect-error Fixed names cannot be added to.
fixed.update({ add: { variables: { stools: {} } } });
// @ts-expect-error The name is misspelt.
fixed.solve().value("chiars");
// @ts-expect-error That is a variable.
fixed.whatIf({}).dual("chairs");
// @ts-expect-error This model has no constraints.
new Solver(defineModel({ sense: "max", variables: { x: {} } })).update({ constraints: { c: { max: 1 } } });

// Pairs, tie-breaks and layouts.
fixed.update({ constraints: { wood: { terms: [["chairs", 1]], equal: 2 } }, tieBreaks: [{ near: { tables: 1 } }] });
fixed.layout([["variables", "chairs", "cost"]])([1], { t: 1 });
is<number | undefined>(plant.constraints?.wood.terms?.chairs);
new Solver({ sense: "min", constraints: { sum: { terms: [name].map((each) => [each, 1]) } } }).update({
  add: { variables: { z: { integer: true, terms: new Map([["sum", 1]]) } } },
});
// @ts-expect-error The pair is misspelt.
fixed.update({ constraints: { wood: { terms: [["chiars", 1]] } } });
// @ts-expect-error The tie-break is misspelt.
defineModel({ sense: "max", variables: { chairs: {} }, tieBreaks: [{ minimize: { chiars: 1 } }] });

// Names that are not fixed.
const open = new Solver({ sense: "max", variables: { chairs: {} } });
open.update({ add: { variables: { stools: {} } }, variables: { [name]: { cost: 1 } } });
open.solve().value(name);
const built = new Solver(defineModel({ sense: "min", variables: Object.fromEntries([[name, {}]]) }));
built.update({ add: { constraints: { later: {} } } });
built.solve().dual("later");

// Status.
const result = open.solve();
// @ts-expect-error There may be no point.
is<Float64Array>(result.x);
// @ts-expect-error There may be no point.
is<number>(result.value(name));
if (result.status === "optimal") {
  is<[Float64Array, Float64Array, number, number]>([result.x, result.duals, result.objective, result.bound]);
  is<[number, number]>([result.value(name), result.dual(name)]);
  // @ts-expect-error Reduced costs come only when they are asked for.
  is<number>(result.reducedCost(name));
}
export function describe(answer: SolverResult): number {
  switch (answer.status) {
    case "optimal":
    case "feasible":
      // @ts-expect-error Only an optimum has duals.
      is<Float64Array>(answer.duals);
      return answer.objective + answer.x[0];
    case "unbounded":
      return answer.ray[0];
    case "infeasible":
      // @ts-expect-error There is no point.
      is<number>(answer.objective);
      return answer.conflict.constraints.length;
    case "searching":
      return answer.steps;
  }
}
is<Solution>(fixed.solve());

fixed[Symbol.dispose]();
