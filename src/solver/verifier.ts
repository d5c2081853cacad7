import type { Heap } from "../linalg/heap.js";
import type { Changes } from "../model/changes.js";
import type { Slot } from "../model/indices.js";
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
import { PreciseSums } from "./proof/precise-sums.js";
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
/** Rounding that takes more than this share of the allowed gap leaves the gap too little to show. */
const MOST_ROUNDING = 0.1;
/** A bound that is within this share of the objective is reported as the objective itself. */
const SAME_VALUE = 1e-12;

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

  /** With `optimal`: rounding keeps the objective and the bound further apart than is promised. */
  isImprecise = false;

  private slightMisses: Slot[] | undefined = undefined;
  private tieProof: TieProof | undefined = undefined;
  private readonly preciseSums: PreciseSums;
  private readonly fallback: FeasibleFallback;
  private readonly crossedVariables: CrossedBounds;
  private readonly crossedConstraints: CrossedBounds;

  constructor(
    private readonly model: Model,
    heap: Heap,
    private readonly search: Search,
  ) {
    this.feasibility = new Feasibility(model, heap);
    this.duality = new Duality(model, heap);
    this.preciseSums = new PreciseSums(model, heap);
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
    budget.recorder?.enter("proof");
    this.bound = this.violations = undefined;
    this.conflict = this.crossedBounds();
    return this.conflict ? "infeasible" : this.answerAtDeadline(budget, false);
  }

  /** With `needsBasis`, an optimum is always one that the simplex stands on. */
  decide(budget: Budget, path?: Path, needsBasis = false): Status {
    const { search } = this;
    this.bound = this.violations = this.conflict = undefined;
    for (;;) {
      budget.recorder?.enter("steps");
      const claim = search.run(budget, path);
      budget.recorder?.enter("proof");
      if (claim === "paused") return this.answerAtDeadline(budget, true);
      const hasTies = this.model.tieBreaks.length > 0;
      if (claim === "optimal" && (needsBasis || hasTies) && search.dismissClimber()) continue;
      // Ranges are read from the reduced costs, so those must be right as well as the bound.
      if (claim === "optimal" && needsBasis && search.simplex.vertex.lp.hasWideCosts) this.recovery.needsCare = true;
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
    const { duality, objective, recovery, search } = this;
    const isBounded = (): boolean => duality.bound(search.readDuals(), point, tolerances);
    if (!isBounded() && !(search.polishDuals() && isBounded())) return false;
    const scale = Math.max(1, Math.abs(objective));
    const allowed = tolerances.tolerance * scale;
    if (recovery.isCareful) return this.provesPrecisely(point, allowed);
    if (
      duality.rounding > MOST_ROUNDING * allowed ||
      duality.doubt > PROMISED.tolerance * scale - allowed ||
      duality.drownsCost ||
      this.slightMisses?.length
    )
      recovery.needsCare = true;
    if (recovery.needsCare) return false;
    const gap = this.gapTo(duality.limit);
    if (!(Math.abs(gap) <= allowed) || search.mayHideMiss(allowed)) return false;
    this.bound = gap > SAME_VALUE * scale + duality.rounding ? duality.limit : objective;
    return true;
  }

  /** The search has followed every slope that it can tell from none, so a gap that rounding explains is there to stay. */
  private provesPrecisely(point: Float64Array, allowed: number): boolean {
    const { preciseSums, search, duality } = this;
    this.forgiveRounding();
    const objective = preciseSums.objectiveAt(point, this.violations);
    const limit = preciseSums.limitOf(search.multipliers, search.readLowParts(), point);
    this.objective = objective;
    const gap = this.gapTo(limit);
    const scale = Math.max(1, Math.abs(objective));
    if (!(Math.abs(gap) <= allowed + duality.doubt)) return false;
    this.isImprecise = Math.abs(gap) > PROMISED.tolerance * scale;
    this.bound = this.isImprecise || gap > SAME_VALUE * scale ? limit : objective;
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

  /** A constraint that is really missed has its penalty for a dual. Any other slight miss is rounding from the rows beside it. */
  private forgiveRounding(): void {
    const { cost: penalty, nameAt } = this.model.constraints;
    const { index, value, count } = this.search.multipliers;
    const forgiven = new Set(this.slightMisses);
    for (let k = 0; k < count; k++)
      if (Math.abs(value[k]) >= (1 - SAME_VALUE) * penalty[index[k]]) forgiven.delete(index[k]);
    for (const row of forgiven) delete this.violations?.[nameAt[row] as string];
  }

  /** Works out the objective and the violations at the last point that was found feasible. */
  private evaluate(point: Float64Array): void {
    const { model, feasibility } = this;
    const costs = this.recovery.isRefining ? this.preciseSums.objectiveAt(point) : feasibility.objectiveAt(point);
    const penalties = model.softCount > 0 ? feasibility.penaltiesAt(point, costs) : undefined;
    this.objective = costs + (penalties?.amount ?? 0);
    this.violations = penalties?.violations;
    this.slightMisses = penalties?.slight;
    this.isImprecise = false;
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
      this.bound = feasible && this.gapTo(duality.safeLimit) <= 0 ? this.objective : duality.safeLimit;
    }
    return feasible ? "feasible" : "searching";
  }

  /** How much better than the objective a proved limit is. */
  private gapTo(limit: number): number {
    return (this.model.sense === "max" ? 1 : -1) * (limit - this.objective);
  }
}
