import { NO_FLOATS } from "../../linalg/arrays.js";
import type { DualSimplex } from "./dual-simplex.js";
import { FinishingSteps } from "./finishing-steps.js";
import type { PrimalSimplex } from "./primal-simplex.js";
import { refineEdge, refineInverseRow, refineVertex } from "./refinement.js";
import { settle } from "./refresh.js";
import type { Step } from "./step.js";
import type { Vertex } from "./vertex.js";

/** In a recovery, sees that the simplex makes each claim at a refined vertex. With care, an optimum gets finishing steps too. */
export class Refiner {
  /** By row: what rounding has taken from each multiplier of the last refinement. */
  lowParts = NO_FLOATS;
  /** A vertex that has `moved` since its refinement gets another only when there is a claim to make. */
  private state: "due" | "refined" | "moved" = "due";
  private readonly finishingSteps: FinishingSteps | undefined;

  constructor(
    private readonly vertex: Vertex,
    private readonly dual: DualSimplex,
    private readonly primal: PrimalSimplex,
    withCare: boolean,
  ) {
    this.finishingSteps = withCare ? new FinishingSteps(vertex, dual) : undefined;
  }

  /** Settles the vertex, and refines it if that is due. */
  settle(): void {
    const { vertex } = this;
    if (vertex.needsRefresh) this.state = "due";
    else if (this.state === "refined" && vertex.imbalance.count + vertex.costChange.count > 0) this.state = "moved";
    settle(vertex);
    if (this.state !== "due") return;
    this.lowParts = refineVertex(vertex);
    this.state = "refined";
  }

  /** What becomes of a step's outcome. A claim may no longer hold once the vertex is refined, so it is made again. */
  review(outcome: Step): Step {
    let step = outcome;
    if (step !== "moved" && step !== "again" && step !== "stalled" && this.state !== "refined") {
      this.state = "due";
      return "again";
    }
    if (step === "infeasible" && this.finishingSteps?.excuses(this.dual.leaving)) return "again";
    if (step === "infeasible") refineInverseRow(this.vertex, this.dual.leaving);
    if (step === "unbounded") refineEdge(this.vertex, this.primal.entering);
    if (step === "done" && this.finishingSteps) step = this.finishingSteps.step();
    if (step === "moved") this.state = "moved";
    return step;
  }
}
