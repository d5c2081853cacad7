import { Heap } from "../../../linalg/heap.js";
import type { Changes } from "../../../model/changes.js";
import type { Model } from "../../../model/model.js";
import type { Budget } from "../../budget.js";
import type { LocalImage } from "../../local-image/local-image.js";
import type { Climber, ClimbOutcome } from "../climber.js";
import { ConeProjection } from "./cone-projection.js";
import { NearRatioTest } from "./near-ratio-test.js";
import { PARALLEL_TOLERANCE, RatioTest } from "./ratio-test.js";
import { WorkingSet } from "./working-set.js";

/** In exact arithmetic the slope falls with each face added. This many without a new minimum are a stall. */
const STALL_LIMIT = 50;

/** The result of one iteration: an outcome, a move, or a change of the working set at the same point. */
export type Progress = ClimbOutcome | "moved" | "turned";

/** Surface movement with its exact direction: always the steepest way up that stays feasible, as far as it goes. */
export class FaceClimber implements Climber {
  duals = new Float64Array(0);
  networkSteps = 0;
  protected readonly held: WorkingSet;
  protected readonly projection: ConeProjection;
  protected readonly ratioTest: RatioTest;
  /** Whether the model or the point has changed since the last climb. */
  private needsRestart = true;
  /** Multipliers get a round of iterative refinement once they have first appeared optimal. */
  private refining = false;
  private lowestSlope = Infinity;
  private stepsUntilStall = STALL_LIMIT;
  private refactored = false;

  constructor(
    protected readonly model: Model,
    image?: LocalImage,
    heap = new Heap(),
  ) {
    this.held = new WorkingSet(model, heap);
    this.projection = new ConeProjection(this.held);
    this.ratioTest = image ? new NearRatioTest(this.held, image) : new RatioTest(this.held);
  }

  get point(): Float64Array {
    return this.held.bounds.level;
  }

  get ray(): Float64Array {
    return this.held.bounds.rate;
  }

  absorbChanges(changes: Changes): void {
    this.held.absorbChanges(changes);
    this.requestRestart();
  }

  standAt(point: Float64Array): void {
    const { slotCount, nameAt } = this.model.variables;
    for (let slot = 0; slot < slotCount; slot++) this.point[slot] = nameAt[slot] === undefined ? 0 : point[slot];
    this.held.startReview();
    this.requestRestart();
  }

  climb(budget: Budget, visit?: () => void): ClimbOutcome {
    this.networkSteps = 0;
    do {
      if (!this.held.review()) continue;
      if (this.needsRestart) this.restart();
      const progress = this.advance();
      if (progress === "moved") {
        budget.steps++;
        visit?.();
      } else if (progress !== "turned") return progress;
    } while (!budget.spent());
    return "paused";
  }

  protected requestRestart(): void {
    this.needsRestart = true;
    this.refactored = false;
  }

  /** For anything that may raise the slope. */
  protected resetStallCount(): void {
    this.lowestSlope = Infinity;
    this.stepsUntilStall = STALL_LIMIT;
  }

  /** One change of the working set, and the move to a new face if the point is not on it. It takes quadratic time. */
  protected advance(): Progress {
    const { held, projection, ratioTest } = this;
    const settled = projection.fit(this.refining);
    projection.shiftWeights();
    if (!settled) return "turned";

    const slope = projection.findDirection();
    if (slope === 0) return this.conclude();
    if (slope < this.lowestSlope) {
      this.lowestSlope = slope;
      this.stepsUntilStall = STALL_LIMIT;
    } else if (--this.stepsUntilStall === 0) return this.recover();

    for (ratioTest.findFirst(); ratioTest.faces; ratioTest.findNext()) {
      const moves = ratioTest.distance > 0;
      if (moves) ratioTest.move();
      const holds = held.hold(ratioTest.faces, ratioTest.slot, ratioTest.side);
      if (moves) return "moved";
      if (holds) return "turned";
    }
    // Along an infinite ray, even rounding noise in an entry would cross a face.
    for (const [slot, rate] of this.ray.entries()) if (Math.abs(rate) <= PARALLEL_TOLERANCE) this.ray[slot] = 0;
    return "unbounded";
  }

  private restart(): void {
    this.needsRestart = this.refining = false;
    this.projection.loadObjective();
    this.ratioTest.measureRows();
    this.resetStallCount();
  }

  private conclude(): "optimal" | "turned" {
    if (!this.refining) {
      this.refining = true;
      return "turned";
    }
    this.held.projectPoint();
    if (this.duals.length < this.held.rows.side.length) this.duals = new Float64Array(this.held.rows.side.length);
    else this.duals.fill(0);
    this.projection.writeDuals(this.duals);
    return "optimal";
  }

  private recover(): "stalled" | "turned" {
    const outcome = this.refactored ? "stalled" : "turned";
    this.held.clear();
    this.needsRestart = this.refactored = true;
    return outcome;
  }
}
