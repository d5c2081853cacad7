import { isModel } from "../files/scenario.js";
import { loadNetwork } from "../learn/load.js";
import { isFinal } from "../model/messages.js";
import { loadsNetwork } from "../solver/rules/rules.js";
import type { Solution } from "../solver/solution.js";
import { Solver } from "../solver/solver.js";
import { type Measurement, Recorder } from "./measurement.js";
import { bytesFreedBy } from "./memory.js";
import type { Scenario } from "./scenario.js";
import type { RunSettings } from "./settings.js";
import { meanStats } from "./stages.js";

/** Times `update` and `solve`, back to back on this thread. Memory is what the solver holds at the end. */
export async function measureSolver(scenario: Scenario, settings: RunSettings): Promise<Measurement> {
  const { budgetMs, method, image, fields, warmupMs, onProgress } = settings;
  const options = { method, image, network: loadsNetwork(settings) ? await loadNetwork(settings.network) : undefined };
  const start = (): Solver => {
    const solver = new Solver(scenario.model, options);
    solver.solve();
    return solver;
  };
  const updated = (solver: Solver, message: Scenario["updates"][number]): Solver => {
    if (isModel(message)) return new Solver(message, options);
    solver.update(message);
    return solver;
  };
  const answer = (before: Solver, message: Scenario["updates"][number]): [Solver, Solution] => {
    const solver = updated(before, message);
    return [solver, solver.solve({ budgetMs, fields })];
  };

  warmUp(scenario, warmupMs, start, (solver, message) => answer(solver, message)[0]);
  const recorder = new Recorder(budgetMs);
  const held = [start()];
  scenario.updates.forEach((message, index) => {
    const began = performance.now();
    const [solver, { status, steps }] = answer(held[0], message);
    recorder.record(performance.now() - began, status);
    recorder.steps += steps + (isFinal(status) ? 0 : solver.solve().steps);
    held[0] = solver;
    onProgress?.(index + 1);
  });
  const measurement = recorder.summary(bytesFreedBy(held));

  let solver = start();
  const withStats = { budgetMs, fields: [...(fields ?? []), "stats" as const] };
  const apply = (message: Scenario["updates"][number]): void => {
    solver = updated(solver, message);
  };
  const stats = meanStats(scenario.updates, apply, () => solver.solve(withStats));
  solver.dispose();
  return { ...measurement, stats };
}

/** Plays the scenario, again if need be, until its updates have taken `ms`, so that the code is compiled. */
export function warmUp<T>(
  { updates }: Scenario,
  ms: number,
  start: () => T,
  answer: (solver: T, message: Scenario["updates"][number]) => T,
): void {
  for (let left = ms; left > 0; ) {
    const opened = performance.now();
    let solver = start();
    const began = performance.now();
    for (let k = 0; k < updates.length && performance.now() - began < left; k++) solver = answer(solver, updates[k]);
    // Starting counts a little, or a large model with few updates would be started for ever.
    left -= performance.now() - began + (began - opened) / 2;
  }
}
