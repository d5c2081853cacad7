import type { Heap } from "../linalg/heap.js";
import type { Field } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { rangesAt } from "./analysis/ranging.js";
import { ShortfallTracker } from "./analysis/shortfall.js";
import type { Budget } from "./budget.js";
import type { SolveOptions, SolverOptions } from "./options.js";
import { Path } from "./path.js";
import { surfaceImage } from "./picture/surface-image.js";
import { STRICT } from "./proof/tolerances.js";
import { checkNetwork } from "./rules/rules.js";
import { Search } from "./search.js";
import type { Solution } from "./solution.js";
import { Verifier } from "./verifier.js";

/** Answers for one `Model`, however that changes: the search makes a claim, the verifier proves it, and this reports it. */
export class Engine {
  readonly search: Search;
  private readonly verifier: Verifier;
  /** Made when a shortfall is first asked for. */
  private shortfalls: ShortfallTracker | undefined = undefined;
  private revisionSeen: number;

  /** `heap` is on the model's memory, and holds nothing else. */
  constructor(
    readonly model: Model,
    private readonly heap: Heap,
    private readonly options: SolverOptions,
  ) {
    const { method = "auto", network, shareScan } = options;
    if (method === "neural" && network) checkNetwork(network, model);
    this.search = new Search(model, heap, { method, network, shareScan });
    this.verifier = new Verifier(model, heap, this.search);
    this.revisionSeen = model.revision;
  }

  /** `start` is by slot. */
  startAt(start: Float64Array): void {
    const { search, verifier } = this;
    search.point.set(start);
    search.startAt(search.point, verifier.feasibility.holds(search.point, STRICT));
  }

  /** All of a solution but its `seq` and `solveMs`. */
  solve(budget: Budget, { fields = this.options.fields, duals = true, rangesOf }: SolveOptions): Solution {
    const { model, search, verifier } = this;
    const hasChanged = this.noticeChanges();
    search.networkSteps = 0;
    const path = fields?.includes("path") ? new Path(model.variables) : undefined;
    const wantsRanges = fields?.includes("ranges");
    const status = verifier.decide(budget, path, wantsRanges);

    const solution: Solution = { type: "result", seq: 0, status, steps: budget.steps, solveMs: 0 };
    if (model.t !== undefined) solution.t = model.t;
    if (status !== "infeasible" && status !== "searching") {
      solution.objective = verifier.objective;
      if (verifier.violations) solution.violations = verifier.violations;
      solution.x = model.variables.inOrder(search.point);
      if (status === "optimal" && duals) solution.duals = model.constraints.spreadInOrder(search.multipliers);
      if (status === "unbounded") solution.ray = model.variables.inOrder(search.ray);
      if (path) solution.path = path.endAt(search.point);
      if (fields) this.addFields(solution, fields);
      if (status === "optimal" && wantsRanges) solution.ranges = rangesAt(search, rangesOf);
      this.shortfalls?.endSpell();
    } else if (status === "infeasible" && fields?.includes("shortfall")) {
      // If the verdict has used up the budget, the shortfall waits for the next call.
      if (!((hasChanged || budget.steps > 0) && budget.spent())) this.addShortfall(solution, budget);
    } else if (status === "searching" && path && budget.isSlice) solution.path = path.points;
    if (verifier.bound !== undefined) solution.bound = verifier.bound;
    if (verifier.conflict) solution.conflict = verifier.conflict;
    if (verifier.recovery.count > 0) solution.recoveries = verifier.recovery.count;
    if (this.options.method === "neural") solution.networkSteps = search.networkSteps;
    return solution;
  }

  /** Takes in the model's changes, without a step. False if the budget ends first, or some bounds are crossed. */
  catchUp(budget: Budget): boolean {
    this.noticeChanges();
    return this.verifier.catchUp(budget);
  }

  /** Upkeep, after `catchUp`. False if the budget ends first. */
  prepare(budget: Budget): boolean {
    if (!this.search.prepare(budget)) return false;
    this.verifier.feasibility.prepare();
    return true;
  }

  /** Gives its arrays back. The model stays. */
  release(): void {
    this.search.release();
    this.heap.releaseAll();
  }

  /** Shows the model's change marks to those who read them before the search clears them. False if there are no new ones. */
  private noticeChanges(): boolean {
    if (this.model.revision === this.revisionSeen) return false;
    this.revisionSeen = this.model.revision;
    this.verifier.absorbChanges();
    this.shortfalls?.absorbChanges();
    return true;
  }

  private addShortfall(solution: Solution, budget: Budget): void {
    this.shortfalls ??= new ShortfallTracker(this.model, this.search, this.heap);
    const shortfall = this.shortfalls.find(budget);
    if (shortfall) solution.shortfall = shortfall;
    solution.steps = budget.steps;
  }

  private addFields(solution: Solution, fields: readonly Field[]): void {
    const { model, search, verifier } = this;
    if (fields.includes("active")) solution.active = verifier.feasibility.activeAt(search.point);
    if (fields.includes("image"))
      solution.image = surfaceImage(model, search.point, this.options.image, search.image, this.options.shareScan);
    if (fields.includes("reducedCosts") && solution.status === "optimal") {
      solution.reducedCosts = model.variables.inOrder(verifier.duality.reducedCostsAt(search.point));
    }
  }
}
