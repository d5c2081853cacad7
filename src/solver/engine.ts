import type { Heap } from "../linalg/heap.js";
import type { Changes } from "../model/changes.js";
import { type Field, isFinal, type Status } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { NO_TIE_BREAKS } from "../model/tie-breaks.js";
import type { ModelCopy } from "./analysis/model-copy.js";
import { rangesAt } from "./analysis/ranging.js";
import { ShortfallTracker } from "./analysis/shortfall.js";
import type { Budget } from "./budget.js";
import { LinearSolver } from "./linear-solver.js";
import type { SolveOptions, SolverOptions } from "./options.js";
import { Path } from "./path.js";
import { surfaceImage } from "./picture/surface-image.js";
import { STRICT } from "./proof/tolerances.js";
import { checkNetwork } from "./rules/rules.js";
import type { Search } from "./search.js";
import type { Solution } from "./solution.js";
import type { Verifier } from "./verifier.js";

/** Answers for one `Model`, however that changes: it reports what the linear solver has proved, with the fields asked for. */
export class Engine {
  readonly linear: LinearSolver;
  readonly search: Search;
  /** A copy of the model that is to hear of its changes. */
  copy: ModelCopy | undefined = undefined;
  private readonly verifier: Verifier;
  /** Made when a shortfall is first asked for. */
  private shortfalls: ShortfallTracker | undefined = undefined;

  /** `heap` is on the model's memory, and holds nothing else. */
  constructor(
    readonly model: Model,
    private readonly heap: Heap,
    private readonly options: SolverOptions,
  ) {
    const { method = "auto", network, shareScan } = options;
    if (method === "neural" && network) checkNetwork(network, model);
    const onChanges = (changes: Changes): void => {
      this.shortfalls?.absorbChanges(changes);
      this.copy?.absorbChanges(changes);
    };
    this.linear = new LinearSolver(model, heap, { method, network, shareScan }, onChanges);
    this.search = this.linear.search;
    this.verifier = this.linear.verifier;
  }

  /** `start` is by slot. */
  startAt(start: Float64Array): void {
    const { search, verifier } = this;
    search.point.set(start);
    search.startAt(search.point, verifier.feasibility.holds(search.point, STRICT));
  }

  /** All of a solution but its `seq` and `solveMs`. */
  solve(
    budget: Budget,
    { fields = this.options.fields, duals = true, rangesOf, skipsTieBreaks }: SolveOptions,
  ): Solution {
    const { model, linear, search, verifier } = this;
    const { serial } = linear;
    search.networkSteps = 0;
    const path = fields?.includes("path") ? new Path(model.variables) : undefined;
    const wantsRanges = fields?.includes("ranges");
    const { tieBreaks } = model;
    let status: Status;
    try {
      if (skipsTieBreaks) model.tieBreaks = NO_TIE_BREAKS;
      status = linear.solve(budget, path, wantsRanges);
    } finally {
      model.tieBreaks = tieBreaks;
    }
    budget.recorder?.enter("fields");

    const solution: Solution = { type: "result", seq: 0, status, steps: budget.steps, solveMs: 0 };
    if (model.t !== undefined) solution.t = model.t;
    if (status !== "infeasible" && status !== "searching") {
      solution.objective = verifier.objective;
      if (verifier.violations) solution.violations = verifier.violations;
      solution.x = model.variables.inOrder(search.point);
      if (status === "optimal" && duals) solution.duals = model.constraints.spreadInOrder(search.multipliers);
      if (status === "optimal" && verifier.tieBreaks) solution.tieBreaks = verifier.tieBreaks;
      if (status === "unbounded") solution.ray = model.variables.inOrder(search.ray);
      if (path) solution.path = path.endAt(search.point);
      if (fields) this.describePoint(solution, search.point, fields);
      if (status === "optimal" && fields?.includes("reducedCosts"))
        solution.reducedCosts = model.variables.inOrder(verifier.duality.reducedCostsAt(search.point));
      if (status === "optimal" && wantsRanges) solution.ranges = rangesAt(search, rangesOf);
      this.shortfalls?.endSpell();
    } else if (status === "infeasible" && fields?.includes("shortfall")) {
      // If the verdict has used up the budget, the shortfall waits for the next call.
      if (!((linear.serial > serial || budget.steps > 0) && budget.spent())) this.addShortfall(solution, budget);
    } else if (status === "searching" && path && budget.isSlice) solution.path = path.points;
    const progress = isFinal(status) ? undefined : search.progress();
    if (progress) solution.progress = progress;
    if (verifier.bound !== undefined) solution.bound = verifier.bound;
    if (status === "optimal" && verifier.isImprecise) solution.imprecise = true;
    if (verifier.conflict) solution.conflict = verifier.conflict;
    if (verifier.recovery.count > 0) solution.recoveries = verifier.recovery.count;
    if (this.options.method === "neural") solution.networkSteps = search.networkSteps;
    return solution;
  }

  /** Adds the fields that depend on the point alone. It is by slot, and on the heap. */
  describePoint(solution: Solution, point: Float64Array, fields: readonly Field[]): void {
    const { model, search, options } = this;
    const { feasibility } = this.verifier;
    if (fields.includes("active")) solution.active = feasibility.activeAt(point);
    if (fields.includes("activities")) solution.activities = model.constraints.inOrder(feasibility.activities(point));
    if (fields.includes("image"))
      solution.image = surfaceImage(model, point, options.image, search.image, options.shareScan);
  }

  /** Gives its arrays back. The model stays. */
  release(): void {
    this.search.release();
    this.heap.releaseAll();
  }

  private addShortfall(solution: Solution, budget: Budget): void {
    this.shortfalls ??= new ShortfallTracker(this.linear, this.heap);
    const shortfall = this.shortfalls.find(budget);
    budget.recorder?.enter("fields");
    if (shortfall) solution.shortfall = shortfall;
    solution.steps = budget.steps;
  }
}
