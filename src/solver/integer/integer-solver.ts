import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import { NumericalError } from "../../model/errors.js";
import { type Field, isFinal, type ModelMessage, type Shortfall } from "../../model/messages.js";
import { Model } from "../../model/model.js";
import type { ActiveSet } from "../active-set.js";
import type { Budget } from "../budget.js";
import { Engine } from "../engine.js";
import type { SolveOptions } from "../options.js";
import { penaltiesAt, rowMiss } from "../proof/point-check.js";
import { LEAST_VIOLATION } from "../proof/tolerances.js";
import type { Solution } from "../solution.js";
import { IntegerSearch } from "./integer-search.js";
import { SearchMemory } from "./memory.js";
import { RestrictedEngine } from "./restricted-engine.js";
import { withElasticRows, withoutObjective } from "./variants.js";

const BARE: SolveOptions = { fields: [], duals: false, skipsTieBreaks: true };
/** The fields that belong to the linear program with the whole numbers fixed. The others describe the point. */
const DUAL_FIELDS: readonly Field[] = ["reducedCosts", "ranges"];

type Answer = Partial<Solution> & Pick<Solution, "status">;
type Solves = { solve(budget: Budget, options: SolveOptions): Solution };

/**
 * Answers for a model with whole numbers. The engine tracks its relaxation, a search finds the best whole point from
 * there, and the linear program with those whole numbers fixed gives the final point and its duals.
 */
export class IntegerSolver {
  readonly memory: SearchMemory;
  private readonly model: Model;
  /** All that is made for one version of the model is on this. */
  private readonly heap: Heap;
  /** The answers for that version, one for each call, and the engine's `serial` for it. */
  private answers: Generator<Answer | undefined, never> | undefined = undefined;
  private serial = -1;
  private search: IntegerSearch | undefined = undefined;
  private options = BARE;

  constructor(
    private readonly engine: Engine,
    heap: Heap,
    private readonly usualFields?: readonly Field[],
  ) {
    this.model = engine.model;
    this.heap = heap.branch();
    this.memory = new SearchMemory(this.model);
    engine.search.horizon.onMove = (timeline) => this.memory.moveWith(timeline);
  }

  /** All of a solution but its `seq` and `solveMs`. */
  solve(budget: Budget, options: SolveOptions): Solution {
    const { model, engine } = this;
    if (model.hasChanges || engine.linear.serial !== this.serial) this.release();
    const nodesBefore = this.search?.nodes ?? 0;
    const pointBefore = this.search?.incumbent.point;
    this.options = { ...options, fields: options.fields ?? this.usualFields };
    this.answers ??= this.answer(budget);
    // If it throws, the next call starts again.
    this.serial = -1;
    budget.recorder?.enter("steps");
    const answer = this.answers.next().value ?? this.answerSoFar();
    budget.recorder?.enter("fields");
    this.serial = engine.linear.serial;
    const nodes = Math.max(0, (this.search?.nodes ?? 0) - nodesBefore);
    const solution: Solution = { type: "result", seq: 0, ...answer, steps: budget.steps, nodes, solveMs: 0 };
    if (model.t !== undefined) solution.t = model.t;
    if (solution.x) this.describe(solution, solution.x, pointBefore);
    return solution;
  }

  /** Gives up the search for the current version of the model. */
  release(): void {
    this.heap.releaseAll();
    this.answers = this.search = undefined;
  }

  /** Yields nothing when the budget ends, and from the end of the search on yields the final answer. */
  private *answer(budget: Budget): Generator<Answer | undefined, never> {
    let relaxed = this.engine.solve(budget, BARE);
    for (; !isFinal(relaxed.status); relaxed = this.engine.solve(budget, BARE))
      yield { status: "searching", ...(relaxed.bound !== undefined && { bound: relaxed.bound }) };
    budget.recorder?.enter("steps");
    let { conflict } = relaxed;
    if (relaxed.status === "optimal") conflict = yield* this.optimize(budget, relaxed.bound as number);
    if (relaxed.ray) {
      // The numbers are rational, so some multiple of the ray leads from one whole point to the next.
      const { x, conflict: found } = yield* finish(this.solverFor(withoutObjective(this.model)), budget);
      while (x) yield { status: "unbounded", ...this.evaluate(this.bySlot(x)), ray: relaxed.ray.slice() };
      conflict = found;
    }
    let elastic: IntegerSolver | undefined;
    for (;;) {
      const answer: Answer = { status: "infeasible", conflict: structuredClone(conflict) };
      if (this.options.fields?.includes("shortfall")) {
        elastic ??= this.solverFor(withElasticRows(this.model));
        const { status, x } = elastic.solve(budget, BARE);
        if (x && status === "optimal") answer.shortfall = this.shortfallAt(x);
      }
      yield answer;
    }
  }

  /** It returns only if there is no whole point, with the conflict. */
  private *optimize(budget: Budget, bound: number): Generator<Answer | undefined, Solution["conflict"]> {
    const { model, heap, memory } = this;
    const start = this.engine.linear.activeSet();
    // The second search is for the rare point that passes its check, but that the full solver then finds worse or impossible.
    for (const isCareful of [false, true]) {
      const search = new IntegerSearch(model, heap, memory, bound);
      const { integers } = search.problem;
      this.search = search;
      yield* search.run(budget, start, (min, max) => this.solveInFull(budget, integers, min, max, start), isCareful);
      const { point } = search.incumbent;
      if (!point) return search.conflict();
      const fixed = new RestrictedEngine(model, heap, integers, { min: point, max: point }, start);
      for (;;) {
        const fields = this.options.fields?.filter((field) => DUAL_FIELDS.includes(field));
        const solution = fixed.solve(budget, { ...this.options, fields });
        if (!isFinal(solution.status)) yield;
        else if (
          solution.status !== "optimal" ||
          !(solution.imprecise || search.provesOptimal(solution.objective as number))
        )
          break;
        else yield { ...solution, bound: search.boundBeside(solution.objective as number) };
      }
    }
    throw new NumericalError("no answer in whole numbers could be proved to 1e-6: try a smaller big M, or other units");
  }

  private *solveInFull(
    budget: Budget,
    slots: number[],
    min: Float64Array,
    max: Float64Array,
    start: ActiveSet,
  ): Generator<undefined, Solution> {
    const engine = new RestrictedEngine(this.model, this.heap, slots, { min, max }, start);
    const solution = yield* finish(engine, budget);
    engine.release();
    return solution;
  }

  private solverFor(message: ModelMessage): IntegerSolver {
    const { heap } = this;
    return new IntegerSolver(new Engine(new Model(message, undefined, heap), heap.branch(), {}), heap);
  }

  private answerSoFar(): Answer {
    const { search } = this;
    if (!search) return { status: "searching" };
    const { point } = search.incumbent;
    if (!point) return { status: "searching", ...(Number.isFinite(search.bound) && { bound: search.bound }) };
    return { status: "feasible", ...this.evaluate(point), bound: search.bound };
  }

  private evaluate(point: Float64Array): Partial<Solution> {
    const { model } = this;
    const penalties = model.softCount > 0 ? penaltiesAt(model, point) : undefined;
    return {
      objective: model.objectiveAt(point) + (penalties?.amount ?? 0),
      ...(penalties && { violations: penalties.violations }),
      x: model.variables.inOrder(point),
    };
  }

  /** Adds the fields that depend on the point alone, and keeps the point for the next search. */
  private describe(solution: Solution, x: Float64Array, earlier: Float64Array | undefined): void {
    const { heap, options, model } = this;
    const point = this.bySlot(x, heap.allocate(NO_FLOATS, model.variables.min.length));
    this.memory.remember(point);
    if (options.fields) this.engine.describePoint(solution, point, options.fields);
    if (options.fields?.includes("path"))
      solution.path = earlier && earlier !== this.search?.incumbent.point ? [model.variables.inOrder(earlier), x] : [x];
    heap.release(point);
  }

  private shortfallAt(x: Float64Array): Shortfall<Float64Array> {
    const { names, order, cost: penalty, min, max } = this.model.constraints;
    const point = this.bySlot(x);
    const misses = names.map((name, k): [string, number] => {
      const row = order[k];
      return [name, penalty[row] > 0 && min[row] <= max[row] ? 0 : rowMiss(this.model, row, point, LEAST_VIOLATION)];
    });
    return { x, violations: Object.fromEntries(misses.filter(([, miss]) => miss !== 0)) };
  }

  private bySlot(
    x: Float64Array,
    point: Float64Array = new Float64Array(this.model.variables.slotCount),
  ): Float64Array {
    const { order } = this.model.variables;
    for (let k = 0; k < x.length; k++) point[order[k]] = x[k];
    return point;
  }
}

/** Calls a solver until its answer is final, and yields each time that the budget ends. */
function* finish(solver: Solves, budget: Budget): Generator<undefined, Solution> {
  for (;;) {
    const solution = solver.solve(budget, BARE);
    if (isFinal(solution.status)) return solution;
    yield;
  }
}
