import type { ModelMessage, UpdateMessage } from "../../dist/index.js";
import { Solver } from "../../dist/solver/solver.js";

/** `x` and `duals` are in the order in which the variables and constraints were added. */
export interface Answer {
  status: string;
  objective?: number;
  x?: Float64Array;
  duals?: Float64Array;
  steps?: number;
}

/** A solver that has solved its first model, and takes named updates. */
export interface Contender {
  answer(update: UpdateMessage): Answer;
  close(): void;
}

export function openLptrack(
  model: ModelMessage,
  options?: ConstructorParameters<typeof Solver>[1],
): Contender & { solver: Solver } {
  const solver = new Solver(model, options);
  solver.solve();
  return {
    solver,
    answer(update) {
      solver.update(update);
      return solver.solve();
    },
    close: () => solver.dispose(),
  };
}
