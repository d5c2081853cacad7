import type { DualPhaseOne } from "./dual-phase-one.js";
import { takeBetterBounds } from "./first-basis.js";
import type { Vertex } from "./vertex.js";

/** With fewer reduced costs of the wrong sign, a climb is near its end. */
const LEAST_WRONG_SIGNS = 100;
/** Costs that leave this share of the wrong signs that the last long climb began with are taken to be as far off. */
const AS_FAR = 0.75;

/**
 * Lets a long climb give way to dual steps. After new costs, primal steps are the fewer as a rule. But a climb that
 * takes a step for each row had no use of its start, and dual steps from a poor start take about that many. They also flip
 * many columns at once, where a climb takes a step for each.
 */
export class DualTurn {
  private steps = 0;
  private hasTurned = false;
  /** The wrong signs at the start of this climb, and of the last that had to give way. */
  private wrongSignsAtStart = 0;
  private tooMany = Infinity;

  constructor(
    private readonly vertex: Vertex,
    private readonly phaseOne: DualPhaseOne,
  ) {}

  /** For a model that has changed. `steps` are those that the last optimum took, if it was reached. */
  restart(steps: number | undefined): void {
    // Dual steps that were no quicker than a climb must prove themselves again.
    if (this.hasTurned && (steps ?? 0) > this.steps + 2 * this.longClimb) this.tooMany = Infinity;
    this.steps = 0;
    this.hasTurned = false;
  }

  /** Is called before each primal step. True, once at most, if it has made the basis a start for dual steps. */
  takeIfDue(): boolean {
    const { vertex, phaseOne } = this;
    if (this.hasTurned || !this.isDue()) return false;
    this.hasTurned = true;
    // The climb has not kept the dual weights, and one that is too large would never be put right.
    vertex.weight.fill(1);
    phaseOne.begin();
    if (!phaseOne.isOn) takeBetterBounds(vertex);
    return true;
  }

  private isDue(): boolean {
    if (this.steps++ === 0) {
      this.wrongSignsAtStart = this.countWrongSigns();
      return this.wrongSignsAtStart >= this.tooMany;
    }
    if (this.steps !== this.longClimb || this.countWrongSigns() < LEAST_WRONG_SIGNS) return false;
    this.tooMany = Math.max(LEAST_WRONG_SIGNS, AS_FAR * this.wrongSignsAtStart);
    return true;
  }

  private get longClimb(): number {
    return LEAST_WRONG_SIGNS + this.vertex.lp.rowCount;
  }

  /** 0 if they are few, or not all known. */
  private countWrongSigns(): number {
    const { vertex } = this;
    return vertex.dualInfeasible.count < LEAST_WRONG_SIGNS || !vertex.basis.isPricedInFull ? 0 : vertex.wrongSignCount;
  }
}
