import { FLOAT_ZERO } from "../../linalg/arrays.js";
import type { Progress } from "../../model/messages.js";
import type { Vertex } from "./vertex.js";

/** A reading is a pass over the columns. Beyond the first `free` of them, it waits a step for each `perStep`, and so costs a few percent at most. */
const COLUMNS = { free: 5000, perStep: 50 };

/** Says where a vertex stands, for the late answers of a long walk. */
export class ProgressMeter {
  private last: Progress | undefined = undefined;
  private dueAt = FLOAT_ZERO;

  reset(): void {
    this.dueAt = 0;
  }

  /** `steps` counts from the last reset, or from earlier. */
  read(vertex: Vertex, steps: number): Progress | undefined {
    if (steps >= this.dueAt) {
      this.last = measure(vertex);
      this.dueAt = steps + (vertex.lp.columnCount - COLUMNS.free) / COLUMNS.perStep;
    }
    return this.last && { ...this.last };
  }
}

function measure(vertex: Vertex): Progress | undefined {
  const { lp, x, primalInfeasible, tolerances } = vertex;
  const objective = lp.inUsersUnits(lp.heap.sparse.denseDot(lp.cost.byteOffset, x.byteOffset, lp.columnCount));
  let violated = 0;
  for (let k = 0; k < primalInfeasible.count; k++)
    if (vertex.excess(primalInfeasible.members[k]) > tolerances.primal) violated++;
  return Number.isFinite(objective) ? { objective, violated } : undefined;
}
