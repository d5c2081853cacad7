import type { Heap } from "../linalg/heap.js";
import type { PreciseKernel } from "../linalg/precise-kernel.js";
import type { Changes } from "../model/changes.js";
import type { NameSet, Status } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { TieProof } from "./analysis/ties/proof.js";
import type { Budget } from "./budget.js";
import { FeasibleFallback } from "./fallback/feasible-fallback.js";
import type { Path } from "./path.js";
import { CrossedBounds } from "./proof/crossed-bounds.js";
import { Duality } from "./proof/duality.js";
import { Feasibility } from "./proof/feasibility.js";
import { roundingHidesRow } from "./proof/point-check.js";
import { provesUnbounded } from "./proof/ray.js";
import { PROMISED, type ProofTolerances, STRICT } from "./proof/tolerances.js";
import { Recovery } from "./recovery.js";
import type { Claim, Search } from "./search.js";
import { HUGE_VALUE } from "./simplex/huge-values.js";

/**
 * Shares of its largest entry below which a certificate's entries are taken for noise, tried in turn. Until it has been
 * refined, tiny entries are not believed, or they would put needless names in a conflict.
 */
const NOISE_LEVELS = { rough: [1e-11], refined: [1e-11, 1e-15, 0, 1e-9] };

/** Runs the search and proves its claim against the model's own numbers. If the proof fails, it starts a recovery. */
export class Verifier {
  readonly feasibility: Feasibility;
  readonly duality: Duality;
  readonly recovery: Recovery;
  /** With a status that has a point: the objective there. The point is the search's. */
  objective = 0;
  /** With a point, if the model has soft constraints. */
  violations: Record<string, number> | undefined = undefined;
  bound: number | undefined = undefined;
  conflict: NameSet | undefined = undefined;
  /** With `optimal`, if the model has tie-breaks: their values. */
  tieBreaks: (number | null)[] | undefined = undefined;

  /** What the misses that are too small to be among the violations would cost. */
  private unreportedPenalties = 0;
  private tieProof: TieProof | undefined = undefined;
  private readonly fallback: FeasibleFallback;
  private readonly crossedVariables: CrossedBounds;
  private readonly crossedConstraints: CrossedBounds;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
    private readonly search: Search,
  ) {
    this.feasibility = new Feasibility(model, heap);
    this.duality = new Duality(model, heap);
    this.recovery = new Recovery(search);
    this.fallback = new FeasibleFallback(model, heap, this.feasibility);
    this.crossedVariables = new CrossedBounds(model.variables);
    this.crossedConstraints = new CrossedBounds(model.constraints);
  }

  absorbChanges(changes: Changes): void {
    this.duality.absorbChanges(changes);
    this.feasibility.absorbChanges(changes);
    this.crossedVariables.absorbChanges(changes.variables);
    this.crossedConstraints.absorbChanges(changes.constraints);
    this.recovery.reset();
  }

  /** A variable or a constraint whose min is above its max, which is a conflict on its own. */
  crossedBounds(): NameSet | undefined {
    const variable = this.crossedVariables.find();
    const constraint = this.crossedConstraints.find();
    if (variable !== undefined) return { constraints: [], variables: [variable] };
    return constraint === undefined ? undefined : { constraints: [constraint], variables: [] };
  }

  /** For a search that has not taken in the changes: bounds are crossed, or the budget has ended. */
  answerWithoutSearch(budget: Budget): Status {
    this.bound = this.violations = undefined;
    this.conflict = this.crossedBounds();
    return this.conflict ? "infeasible" : this.answerAtDeadline(budget, false);
  }

  /** With `needsBasis`, an optimum is always one that the simplex stands on. */
  decide(budget: Budget, path?: Path, needsBasis = false): Status {
    const { search } = this;
    this.bound = this.violations = this.conflict = undefined;
    for (;;) {
      const claim = search.run(budget, path);
      if (claim === "paused") return this.answerAtDeadline(budget, true);
      const hasTies = this.model.tieBreaks.length > 0;
      if (claim === "optimal" && (needsBasis || hasTies) && search.dismissClimber()) continue;
      if (claim === "infeasible" && this.provesInfeasible()) return claim;
      if (!this.retreats(claim, search.readPoint())) {
        if ((claim === "optimal" || claim === "unbounded") && this.provesAtPoint(claim)) return claim;
        this.recovery.advance(claim);
      }
      if (budget.late()) return this.answerAtDeadline(budget, false);
    }
  }

  private get noiseLevels(): number[] {
    return this.recovery.isRefining ? NOISE_LEVELS.refined : NOISE_LEVELS.rough;
  }

  private provesInfeasible(): boolean {
    const { search, duality } = this;
    const { tolerances, isRefining } = this.recovery;
    for (const noise of this.noiseLevels)
      this.conflict ??= duality.conflictOf(search.readCombination(noise), tolerances, isRefining ? 0 : noise);
    return this.conflict !== undefined;
  }

  /** Any point that is far enough out meets its constraints to a relative tolerance, so such a point is not believed at once. */
  private retreats(claim: Claim, point: Float64Array): boolean {
    if (this.feasibility.largestValueOf(point) < HUGE_VALUE) return false;
    return this.recovery.retreat(claim !== "optimal" || roundingHidesRow(this.model, point));
  }

  private provesAtPoint(claim: "optimal" | "unbounded"): boolean {
    const { search, model } = this;
    const { point } = search;
    const { tolerances } = this.recovery;
    if (!this.feasibility.holds(point, tolerances)) return false;
    this.evaluate(point);
    this.fallback.remember(point);
    if (claim === "optimal") return this.provesOptimal(point, tolerances) && this.provesTieBreaks(point, tolerances);
    return this.noiseLevels.some((noise) => provesUnbounded(model, search.readRay(noise), tolerances));
  }

  private provesOptimal(point: Float64Array, tolerances: ProofTolerances): boolean {
    const { duality, objective } = this;
    if (!duality.bound(this.search.readDuals(), point, tolerances)) return false;
    const allowed = tolerances.tolerance * Math.max(1, Math.abs(objective));
    // Where the terms cancel this much, the gap cannot show an error of the point. Only refinement rules one out.
    if (duality.rounding > 0.1 * allowed && !this.recovery.isRefining) return false;
    // Misses too small to pay for can only make the objective look better, so they excuse no gap on the other side.
    const gap = this.gap();
    if (!(Math.max(gap, -gap - this.unreportedPenalties) <= allowed + duality.rounding)) return false;
    this.bound = this.boundAtOptimum();
    return true;
  }

  private provesTieBreaks(point: Float64Array, { tolerance }: ProofTolerances): boolean {
    const { model, search, duality } = this;
    this.tieBreaks = undefined;
    if (model.tieBreaks.length === 0) return true;
    this.tieProof ??= new TieProof(model);
    const { ties } = search.simplex.primal;
    this.tieBreaks = this.tieProof.values(point, search.multipliers, duality.reducedCostsAt(point), ties, tolerance);
    return this.tieBreaks !== undefined;
  }

  /** Works out the objective and the violations at the last point that was found feasible. */
  private evaluate(point: Float64Array): void {
    const { model, feasibility } = this;
    const { cost, slotCount } = model.variables;
    this.objective = this.recovery.isRefining
      ? this.heap.kernel<PreciseKernel>("precise").dot(model.offset, cost.byteOffset, point.byteOffset, slotCount)
      : feasibility.objectiveAt(point);
    const penalties = model.softCount > 0 ? feasibility.penaltiesAt(point) : undefined;
    this.objective += penalties?.amount ?? 0;
    this.violations = penalties?.violations;
    this.unreportedPenalties = penalties?.unreported ?? 0;
  }

  /** The best that can be proved when the budget ends. `current` says that the multipliers are for this model. */
  private answerAtDeadline(budget: Budget, current: boolean): Status {
    if (budget.isSlice) return "searching";
    const { search, duality } = this;
    const point = search.readPoint();
    this.violations = undefined;
    const feasible = this.fallback.find(point, search.image);
    if (feasible) {
      this.evaluate(point);
      this.fallback.remember(point);
    }
    if (current && duality.bound(search.readDuals(), point, STRICT)) {
      this.bound = feasible && this.gap() + duality.rounding <= 0 ? this.objective : duality.safeLimit;
    }
    return feasible ? "feasible" : "searching";
  }

  /** Rounding may put the proved limit on either side of the objective. Where it is small, the objective is the bound. */
  private boundAtOptimum(): number {
    const { objective, duality } = this;
    const scale = Math.max(1, Math.abs(objective));
    if (duality.rounding > 8 * PROMISED.tolerance * scale) return duality.safeLimit;
    return this.gap() > 1e-12 * scale + duality.rounding ? duality.limit : objective;
  }

  /** How much better than the objective the proved limit is. */
  private gap(): number {
    return (this.model.sense === "max" ? 1 : -1) * (this.duality.limit - this.objective);
  }
}
