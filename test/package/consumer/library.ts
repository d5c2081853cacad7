// A user's program under Node.js. Each expected error shows that a type is real, and has not decayed to `any`.
import { InputError, loadNetwork, type ModelMessage, readModel, Solver, track } from "lptrack";
import { lastValueFrom, of } from "rxjs";

const model: ModelMessage = await readModel("node_modules/lptrack/scenarios/plant.lp");
const solver = new Solver(model, { method: "neural", network: await loadNetwork() });
const x: Float64Array | undefined = solver.solve({ budgetMs: 60_000 }).x;

let refusal = "";
try {
  // @ts-expect-error A cost is a number.
  solver.update({ variables: { chairs: { cost: "high" } } });
} catch (error) {
  if (error instanceof InputError) refusal = error.path;
}

const tracked = await lastValueFrom(track(model, of({ variables: { tables: { cost: 0 }, shelves: { cost: 0 } } })));
// @ts-expect-error There is no such status.
const isSolved = tracked.status === "solved";

console.log(JSON.stringify({ variables: x?.length, refusal, isSolved, objective: tracked.objective }));
