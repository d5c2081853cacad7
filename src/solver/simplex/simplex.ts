import type { Heap } from "../../linalg/heap.js";
import { toEnd } from "../../linalg/slices.js";
import { assert } from "../../model/assert.js";
import type { Changes } from "../../model/changes.js";
import type { Progress } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { type ActiveSet, Place } from "../active-set.js";
import { Budget } from "../budget.js";
import type { LocalImage } from "../local-image/local-image.js";
import { matchRounding, ON_BOUND, standOn } from "./active-sets.js";
import { applyChanges, rescaleCosts } from "./apply-changes.js";
import { CycleWatch } from "./cycle-watch.js";
import { DualPhaseOne } from "./dual-phase-one.js";
import { DualSimplex } from "./dual-simplex.js";
import { DualTurn } from "./dual-turn.js";
import { FarFaces } from "./far-faces.js";
import { setUp, setUpBlock } from "./first-basis.js";
import type { Scaling } from "./first-scales.js";
import { leaveHugeValues } from "./huge-values.js";
import { PrimalSimplex } from "./primal-simplex.js";
import { ProgressMeter } from "./progress-meter.js";
import { Refactoring } from "./refactoring.js";
import { Refiner } from "./refiner.js";
import { settle } from "./refresh.js";
import type { Step } from "./step.js";
import { Structure } from "./structure.js";
import { TIGHT, type Tolerances, USUAL } from "./tolerances.js";
import type { Transfer } from "./transfer.js";
import { Vertex } from "./vertex.js";
import { WorkingModel } from "./working-model.js";

export type SimplexOutcome = "optimal" | "attached" | "infeasible" | "unbounded" | "paused" | "stalled";

/** How often widened bounds are restored at the optimum before the proof is left to decide. */
const MOST_CLEANUPS = 4;
/** From this many names that come or go at once, the basis is put together anew rather than stepped to. */
const LARGE_BLOCK = 32;
/** Tries that any walk gets before it is taken to be cycling, however few columns there are. */
const LEAST_TRIES = 500;
/** Factors that are this worn are renewed between two updates, as one of the next few updates would have to. */
const IDLE_WEAR = 0.75;
/** From this many rows on, dual steps take fewer than primal ones even from a feasible corner. */
const DUAL_FROM_ROWS = 500;
/** Slopes are followed down to these shares of the smallest cost: with care, and in the updates after a recovery. */
const TINY_SLOPE = 1e-14;
const SMALL_SLOPE = 1e-6;

/** The persistent point with its active faces and their factors, and the loop that takes it to the optimum. */
export class Simplex {
  readonly vertex: Vertex;
  readonly dual: DualSimplex;
  readonly primal: PrimalSimplex;
  readonly phaseOne: DualPhaseOne;
  /** With `inSlices`, the rest of its construction. */
  readonly settingUp: Generator<void, void>;
  /** The point was feasible when last looked at, so the steps are primal ones. */
  attached = false;
  /** The steps since the last change, once they have reached an optimum. */
  stepsToOptimum: number | undefined = undefined;
  /** It stands on its first basis, and has taken no step. */
  isCold = true;
  /** There from the start of a recovery until the model changes. */
  refiner: Refiner | undefined = undefined;

  private steps = 0;
  private readonly progressMeter = new ProgressMeter();
  private readonly cycleWatch = new CycleWatch();
  private readonly dualTurn: DualTurn;
  private readonly structure: Structure;
  private readonly farFaces: FarFaces | undefined;
  private readonly refactoring: Refactoring;
  /** The point of the last active set that it was put on, until the basic values have been computed. */
  private givenPoint: Float64Array | undefined = undefined;
  /** The last changes needed a factorization, so the next are likely to. */
  private changesRenewFactors = false;
  private cleanups = 0;
  private tries = 0;

  constructor(
    private readonly model: Model,
    heap: Heap,
    image: LocalImage | undefined,
    scaling: Scaling = "usual",
    inSlices = false,
  ) {
    const lp = new WorkingModel(model, heap, scaling);
    this.vertex = new Vertex(lp);

    this.structure = new Structure(this.vertex);
    this.farFaces = image && new FarFaces(this.vertex, this.structure, image);
    this.refactoring = new Refactoring(this.vertex, this.structure, this.farFaces);
    this.dual = new DualSimplex(this.vertex);
    this.primal = new PrimalSimplex(this.vertex, this.farFaces);
    this.phaseOne = new DualPhaseOne(this.vertex);
    this.dualTurn = new DualTurn(this.vertex, this.phaseOne);
    this.setTolerances(USUAL);
    this.settingUp = setUp(this.vertex, this.structure, !image);
    if (!inSlices) toEnd(this.settingUp);
  }

  /** Brings the factors, the point and the multipliers up to date, without a step. False if the budget ends first. */
  settleWithin(budget: Budget, mostWear = Infinity): boolean {
    if (!this.refactoring.renew(budget, mostWear)) return false;
    this.settle();
    return true;
  }

  /** Takes in the model's changes, with the places that `transfer` hands on. Returns how many constraints were reshaped. */
  absorbChanges(changes: Changes, transfer?: Transfer): number {
    assert(!this.refactoring.isPaused, "changes wait for a paused factorization");
    const { vertex, structure } = this;
    this.refiner = undefined;
    this.dualTurn.restart(this.stepsToOptimum);
    this.steps = 0;
    this.stepsToOptimum = undefined;
    this.restart();
    const reassembles = transfer || (!this.farFaces && !vertex.stale && changes.turnover >= LARGE_BLOCK);
    if (reassembles) vertex.invalidate(transfer ? "moved-horizon" : "exchanged-block");
    const reshaped = applyChanges(changes, vertex, structure, !this.farFaces, transfer?.scales);
    if (reassembles) structure.dropRetired();
    if (transfer) transfer.write(vertex);
    else if (reassembles) setUpBlock(vertex, changes);
    this.changesRenewFactors = vertex.basis.stale;
    return transfer ? 0 : reshaped;
  }

  /** At an optimum, steps the removed columns out of the basis, so that the model's own make up all of it. The point stays. */
  completeBasis(): void {
    if (this.stepsToOptimum === undefined) return;
    const budget = new Budget(() => 0);
    for (const column of this.structure.retiredBasics) {
      for (const way of [1, -1]) {
        let step: Step = "again";
        while (step === "again" && this.vertex.basis.position[column] >= 0 && this.settleWithin(budget))
          step = this.dual.step(column, way);
      }
    }
  }

  /** Takes dual steps to a feasible point and then, with `toOptimum`, primal steps to the optimum. `visit` hears of each feasible point. */
  walk(budget: Budget, toOptimum: boolean, visit?: () => void): SimplexOutcome {
    const { vertex } = this;
    const mostTries = LEAST_TRIES + vertex.tolerances.patience * vertex.lp.columnCount;
    const wantsClimb = !toOptimum || visit !== undefined || this.farFaces !== undefined;
    for (let first = true; ; first = false) {
      if (!this.refactoring.renew(budget, 1)) return "paused";
      this.settle();
      if (this.isCold) this.leaveFirstBasis(budget, wantsClimb);

      let step = this.nextStep(toOptimum, !wantsClimb && !budget.wantsLateAnswer, visit);
      if (this.refiner) step = this.refiner.review(step);
      if (step === "done") {
        if (!toOptimum) return "attached";
        this.stepsToOptimum = this.steps;
        return "optimal";
      }
      // A conflict is irreducible if it comes from a basis of the model's own columns.
      if (step === "infeasible" && this.structure.evictRetired()) continue;
      if (step !== "moved" && step !== "again") return step;
      if (++this.tries > mostTries) return "stalled";
      if (step === "moved") {
        if (this.cycleWatch.isCycling(vertex.basis.hash)) return "stalled";
        budget.steps++;
        this.steps++;
        if (budget.recorder && this.attached && this.primal.ties.isUnderWay) budget.recorder.stats.tieSteps++;
        if (this.attached) visit?.();
      }
      if ((step === "moved" || !first) && budget.spent()) return "paused";
    }
  }

  /** Where the steps stand, once their point means something. */
  progress(): Progress | undefined {
    return this.isCold || this.phaseOne.isOn ? undefined : this.progressMeter.read(this.vertex, this.steps);
  }

  /**
   * Renews factors that are nearly worn out at an optimum. Idle time may do it, and otherwise the next changes do, so that the
   * same steps follow either way. False if the budget ends first.
   */
  keepUp(budget: Budget): boolean {
    const isDue = this.stepsToOptimum !== undefined && !this.changesRenewFactors;
    return isDue ? this.settleWithin(budget, IDLE_WEAR) : this.refactoring.finish(budget);
  }

  /** At an optimum, scans the far faces before the next update has to. False if the budget has ended. */
  scanAhead(budget: Budget): boolean {
    if (!this.farFaces || this.stepsToOptimum === undefined) return true;
    if (budget.late()) return false;
    this.farFaces.anticipate();
    return true;
  }

  /** Makes sure that the faces through a point, given by slot, have rows. */
  holdFacesAt(point: Float64Array): void {
    let size = 1;
    for (let variable = 0; variable < this.model.variables.slotCount; variable++) size += Math.abs(point[variable]);
    this.refactoring.abandon();
    this.vertex.invalidate("new-active-set");
    this.farFaces?.admitThrough(point, ON_BOUND * size);
  }

  /** Gives a constraint its row ahead of `standOn`, which cannot pause. */
  expectActive(constraint: number): void {
    this.refactoring.abandon();
    this.vertex.invalidate("new-active-set");
    this.farFaces?.admit(constraint);
  }

  /** Moves to an active set, with no step. */
  standOn(set: ActiveSet): void {
    const { place } = set.constraints;
    this.refactoring.abandon();
    this.isCold = false;
    this.restart();
    if (this.farFaces && place.includes(Place.unknown)) this.holdFacesAt(set.point);
    this.farFaces?.admitActive(place);
    standOn(this.vertex, set);
    this.givenPoint = set.point;
    this.stepsToOptimum = undefined;
  }

  /** Recovery: forgets the rounding errors of the updates. */
  refactor(): void {
    this.vertex.invalidate("recovery");
    this.restart();
  }

  /**
   * Recovery: removes the rounding errors of the solves from each claim, for the cost of a few steps. With care, it also takes
   * steps for the least gain and the least miss.
   */
  refine(withCare: boolean): void {
    this.refiner = new Refiner(this.vertex, this.dual, this.primal, withCare);
    if (withCare) this.followSlopes(TINY_SLOPE);
    this.restart();
  }

  /** Recovery: refactors, pivots more carefully and accepts less. */
  tighten(tolerances: Tolerances): void {
    this.setTolerances(tolerances);
    rescaleCosts(this.vertex);
    this.vertex.restoreBounds();
    this.refactor();
  }

  /** Moves the nonbasic columns off huge values: all, or those that gain nothing there. False if there were none. */
  leaveHugeValues(all: boolean): boolean {
    this.restart();
    return leaveHugeValues(this.vertex, all);
  }

  /** After a recovery. A model that needed care once may need it again, but anything tighter is too near the noise to keep. */
  relax(): void {
    const { tolerances, lp } = this.vertex;
    if (tolerances === USUAL) return;
    this.setTolerances(tolerances.primal === USUAL.primal && tolerances.pivot === USUAL.pivot ? USUAL : TIGHT);
    if (lp.hasSunkenCosts) this.followSlopes(SMALL_SLOPE);
  }

  private followSlopes(share: number): void {
    const { vertex } = this;
    const { tolerances, lp } = vertex;
    vertex.tolerances = { ...tolerances, dual: Math.min(tolerances.dual, share * lp.smallestCost) };
  }

  private setTolerances(tolerances: Tolerances): void {
    this.vertex.tolerances = tolerances;
    this.vertex.basis.factors.setPrecision(tolerances.negligible, tolerances.threshold);
  }

  private settle(): void {
    const { vertex } = this;
    if (this.refiner) this.refiner.settle();
    else settle(vertex);
    if (this.givenPoint) matchRounding(vertex, this.givenPoint);
    this.givenPoint = undefined;
  }

  private restart(): void {
    this.attached = false;
    this.cleanups = this.tries = 0;
    this.dual.choice.forget();
    this.phaseOne.end();
    this.cycleWatch.reset();
    this.progressMeter.reset();
  }

  /** With `mayLeave`, nobody needs the point to stay feasible. */
  private nextStep(toOptimum: boolean, mayLeave: boolean, visit?: () => void): Step {
    const { vertex, dual, primal, phaseOne } = this;
    if (phaseOne.isOn) return phaseOne.step(dual);
    if (this.attached && !primal.absorbRounding()) this.attached = false;
    if (!this.attached) {
      const leaving = dual.choice.choose();
      if (leaving >= 0) return dual.step(leaving);
      if (this.farFaces?.admitViolated()) return "again";
      this.attached = true;
      dual.reset();
      primal.reset();
      if (this.cleanups === 0) visit?.();
    }
    if (!toOptimum) return "done";
    if (vertex.shifted.count > 0) {
      vertex.restoreCosts();
      this.settle();
    }
    if (mayLeave && !this.refiner && this.dualTurn.takeIfDue()) {
      this.attached = false;
      return "again";
    }
    const step = primal.step();
    if (step === "moved" || step === "again" || vertex.widened.count === 0 || this.cleanups >= MOST_CLEANUPS)
      return step;
    this.cleanups++;
    this.attached = false;
    vertex.restoreBounds();
    return "again";
  }

  /**
   * From a feasible first corner, primal steps have an answer at any time, and are as quick on a small model. Otherwise a
   * first phase leads to dual steps, unless the caller wants to see a climb.
   */
  private leaveFirstBasis(budget: Budget, wantsClimb: boolean): void {
    const { primalInfeasible, lp } = this.vertex;
    const staysPrimal = primalInfeasible.count === 0 && (budget.wantsLateAnswer || lp.rowCount < DUAL_FROM_ROWS);
    this.isCold = false;
    if (wantsClimb || staysPrimal) return;
    this.phaseOne.begin();
    this.settle();
  }
}
