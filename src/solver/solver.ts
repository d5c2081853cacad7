import { Heap } from "../linalg/heap.js";
import { setBounds, setCoefficients, setCosts } from "../model/bulk.js";
import type { SizeGuard } from "../model/edit.js";
import { type NumberPath, UpdateLayout } from "../model/layout.js";
import { LayoutWriter } from "../model/layout-writer.js";
import { checkHeader } from "../model/message-checks.js";
import type { ModelMessage, Terms, UpdateMessage } from "../model/messages.js";
import { warningIfMeantAsModel } from "../model/missing-type.js";
import { Model } from "../model/model.js";
import type { LaterModel, TypedModel, UpdateOf } from "../model/typed.js";
import { warnUser } from "../model/warn.js";
import { TrialModel } from "./analysis/trial-model.js";
import { Budget } from "./budget.js";
import { anchorCompiledCode } from "./compiled-code-anchor.js";
import { Engine } from "./engine.js";
import { IntegerSolver } from "./integer/integer-solver.js";
import { memoryFor } from "./memory.js";
import { addLookups, type SolverResult, type WhatIfResult } from "./named-solution.js";
import {
  checkSolveOptions,
  checkSolverOptions,
  type SolveOptions,
  type SolverOptions,
  startingPoint,
} from "./options.js";
import { guardFaceSize } from "./rules/face/limit.js";
import type { RefactorReason } from "./simplex/invalidation.js";
import type { Solution } from "./solution.js";
import { activeSetOf, checkState, type SolverState, stateOf } from "./state.js";
import { StatsRecorder } from "./stats.js";

const NO_OPTIONS = {};
const { performance } = globalThis;
const now = (): number => performance.now();

declare global {
  /** For programs whose `lib` is older than `using`. */
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}
/** Where the engine has no `Symbol.dispose`, compilers of `using` look for this one. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");

/** New bounds by position. A side that is left out stays; ±Infinity is no bound. */
export interface BoundArrays {
  min?: ArrayLike<number>;
  max?: ArrayLike<number>;
}

/** Applies one update, with a value for each path of a layout, in their order. */
export type NumberSetter = (values: ArrayLike<number>, stamp?: { t?: number }) => void;

/** @internal A model in the kernels' memory, which a `Solver` can be put around. */
export function solvableModel(message: ModelMessage<Terms>, guard?: SizeGuard): Model {
  const blocks = memoryFor(message);
  anchorCompiledCode(blocks, (tiny) => new Solver(tiny));
  const heap = new Heap(blocks);
  try {
    return new Model(message, guard, heap);
  } catch (error) {
    heap.releaseAll();
    throw error;
  }
}

/**
 * A linear program that is kept solved while it changes. It is synchronous and runs on the caller's thread.
 * Whatever refuses its input throws an `InputError` and leaves the model as it was. `V` and `C` are the names of its
 * variables and constraints: any strings, unless the model came from `defineModel`.
 */
export class Solver<V extends string = string, C extends string = string> {
  private live: Engine | undefined;
  /** Made when the model first has whole numbers. */
  private liveIntegers: IntegerSolver | undefined = undefined;
  /** Where what-ifs are tried. Its solver is made once the copy is complete. */
  private trial: { copy: TrialModel; solver?: Solver } | undefined = undefined;
  private readonly budget: Budget;
  private readonly guard: SizeGuard | undefined;
  private readonly options: SolverOptions;
  /** `seq` less the model's revision. */
  private seqOffset: number;
  private isTypeDoubted = false;

  /** @internal Around a `solvableModel`, which its owner may go on editing directly. */
  constructor(model: Model | ModelMessage, options?: SolverOptions);
  constructor(model: TypedModel<V, C, Terms>, options?: SolverOptions);
  constructor(given: Model | ModelMessage<Terms>, options: SolverOptions = NO_OPTIONS) {
    checkSolverOptions(options);
    const { start, state, ...lasting } = options;
    this.options = lasting;
    this.guard = options.method === "face" || options.method === "neural" ? guardFaceSize : undefined;
    this.budget = new Budget(options.clock ?? now);
    const model = given instanceof Model ? given : solvableModel(given, this.guard);
    this.seqOffset = -model.revision;
    this.live = this.engineFor(model);
    if (start !== undefined) this.engine.startAt(startingPoint(model, start));
    if (start !== undefined) this.integers?.memory.recall(start);
    if (state !== undefined) this.setState(state);
  }

  /** 0 at first, then one more with each accepted update or later model. */
  get seq(): number {
    return this.model.revision + this.seqOffset;
  }

  /** The order of `x`: that of the last whole model, then oldest first. It is a new array only when it has changed. */
  get variableNames(): readonly V[] {
    return Object.freeze(this.model.variables.names) as readonly V[];
  }

  /** The order of `duals`, in the same way. */
  get constraintNames(): readonly C[] {
    return Object.freeze(this.model.constraints.names) as readonly C[];
  }

  /** @internal A later model that resembles this one little gets a new `Model`. */
  get model(): Model {
    return this.engine.model;
  }

  /** @internal How often the basis has been factorized, by reason. */
  get refactorings(): Readonly<Partial<Record<RefactorReason, number>>> {
    return this.engine.search.simplex.vertex.basis.refactorings;
  }

  /**
   * Applies an update, whole or not at all. With `type: "model"` it is a later model, which goes on from the names that it
   * shares with this one. The solving waits for `solve`.
   */
  update(message: UpdateOf<V, C, Terms> | LaterModel<V, C>): void {
    if (message?.type !== "model") this.applyUpdate(message as UpdateMessage);
    else if (this.model.resembles(message)) this.model.replace(message, this.guard);
    else this.startOver(message);
  }

  /**
   * Names some numbers of the model once, and gives a function that sets them all as one update, with no names to read. It
   * stays good while other names come and go.
   */
  layout(paths: readonly NumberPath[]): NumberSetter {
    const layout = new UpdateLayout(paths);
    const writer = new LayoutWriter(layout);
    return (values, { t } = NO_OPTIONS) => {
      layout.check(values);
      if (t !== undefined) checkHeader({ t }, "update");
      this.model.applyLaidOut({ writer, values, t }, this.guard);
    };
  }

  /** One update that sets the costs at `indices` of `variableNames`, or all of them. */
  setCosts(costs: ArrayLike<number>, indices?: ArrayLike<number>): void {
    setCosts(this.model.variables, costs, indices);
    this.model.countBulkEdit();
  }

  /** One update that sets the bounds at `indices` of `variableNames`, or all of them. */
  setVariableBounds(bounds: BoundArrays, indices?: ArrayLike<number>): void {
    setBounds(this.model.variables, bounds, indices);
    this.model.countBulkEdit();
  }

  /** One update that sets the bounds at `indices` of `constraintNames`, or all of them. */
  setConstraintBounds(bounds: BoundArrays, indices?: ArrayLike<number>): void {
    setBounds(this.model.constraints, bounds, indices);
    this.model.countBulkEdit();
  }

  /** One update that makes `values[k]` the coefficient of `variables[k]` in `constraints[k]`, by position. 0 deletes a term. */
  setCoefficients(values: ArrayLike<number>, constraints: ArrayLike<number>, variables: ArrayLike<number>): void {
    setCoefficients(this.model, values, constraints, variables);
    this.model.countBulkEdit();
  }

  // Two generic overloads, so that a subclass may still override this with a method that returns a plain `Solution`.
  /** Answers for the model as it stands, however long that takes. */
  solve<R extends SolverResult<V, C>>(): R;
  /**
   * Answers for the model as it stands. After `feasible` or `searching`, call it again to go on; every call makes progress.
   * Throws a `NumericalError` rather than give an answer that it cannot prove.
   */
  solve<R extends SolverResult<V, C>>(options?: SolveOptions): R;
  solve(options: SolveOptions = NO_OPTIONS): Solution {
    checkSolveOptions(options);
    const { budget } = this;
    const started = budget.open(options.budgetMs ?? Infinity, options.maxSteps ?? Infinity, options.isSlice);
    const wantsStats = (options.fields ?? this.options.fields)?.includes("stats");
    if (wantsStats) budget.recorder = new StatsRecorder(budget.clock, started);
    const solution = (this.integers ?? this.engine).solve(budget, options);
    solution.seq = this.seq;
    if (options.duals !== false) addLookups(solution, this.model.variables.names, this.model.constraints.names);
    const ended = budget.close();
    solution.solveMs = ended - started;
    budget.recorder?.enter("fields", ended);
    if (budget.recorder) solution.stats = { ...budget.recorder.stats, recoveries: solution.recoveries ?? 0 };
    return solution;
  }

  /** The result that an update would have, with the present `seq`. It has no effect on this solver's later results. */
  whatIf(update: UpdateOf<V, C, Terms>, options: SolveOptions = NO_OPTIONS): WhatIfResult<V, C> {
    checkSolveOptions(options);
    const { budget, seq } = this;
    budget.open(options.isSlice ? (options.budgetMs ?? Infinity) : Infinity, Infinity, true);
    const solver = this.trialSolver();
    if (!solver) return { type: "result", seq, status: "searching", steps: 0, solveMs: 0 } as WhatIfResult<V, C>;
    const { model } = solver;
    const undo = model.applyUndoably(update as UpdateMessage, this.guard);
    try {
      // Users get the names frozen. A tracker does not, as loops over a frozen array are slow.
      const variableNames = options.isSlice ? model.variables.names : solver.variableNames;
      const constraintNames = options.isSlice ? model.constraints.names : solver.constraintNames;
      return Object.assign(solver.solve(options), { seq, variableNames, constraintNames }) as WhatIfResult<V, C>;
    } finally {
      undo();
    }
  }

  /**
   * Spends idle time on upkeep, such as refactoring, that a later `solve` would otherwise pay for. It is never needed,
   * and changes no answer.
   * True if the budget ended with upkeep left to do.
   */
  prepare(options: Pick<SolveOptions, "budgetMs"> = NO_OPTIONS): boolean {
    checkSolveOptions(options);
    const { budget, engine } = this;
    budget.open(options.budgetMs ?? Infinity, Infinity);
    return engine.linear.prepare(budget);
  }

  /** The active set by name, with the point. */
  getState(): SolverState {
    const { linear, search } = this.engine;
    const { carry } = search.horizon;
    const decisions = this.integers?.memory.decisions;
    return { ...stateOf(this.model, linear.activeSet()), ...(carry && { carry }), ...(decisions && { decisions }) };
  }

  /** Goes on from a state of this model or a similar one. It is only a start: names may be missing or unknown. */
  setState(state: SolverState): void {
    checkState(state);
    const { linear, search } = this.engine;
    linear.standOn(activeSetOf(this.model, state));
    search.horizon.carry = state.carry;
    if (state.decisions) this.integers?.memory.recall(state.decisions);
  }

  /** The model as it stands. */
  toModel(): ModelMessage {
    return this.model.toMessage();
  }

  /** Gives the solver's memory back at once. Its results stay valid; any further use of the solver itself throws. */
  dispose(): void {
    if (this.live) (this.leaveModel().storage as Heap).releaseAll();
  }

  /** The same as `dispose`, for `using`. */
  [DISPOSE](): void {
    this.dispose();
  }

  /** @internal Frees all but the model, which can then be given to another solver. */
  leaveModel(): Model {
    const { engine } = this;
    engine.release();
    this.trial?.solver?.leaveModel();
    this.liveIntegers?.release();
    (this.trial?.copy.model.storage as Heap | undefined)?.releaseAll();
    this.live = this.liveIntegers = this.trial = undefined;
    return engine.model;
  }

  private get engine(): Engine {
    if (!this.live) throw new Error("this solver has been disposed");
    return this.live;
  }

  /** A solver of an equal model, which stands where this one does. Nothing if the budget ends while the model is copied. */
  private trialSolver(): Solver | undefined {
    const { engine, model, budget, options } = this;
    const set = engine.linear.activeSet(true);
    this.trial ??= { copy: new TrialModel(model, (model.storage as Heap).branch()) };
    const { copy } = this.trial;
    engine.copy = copy;
    if (!copy.catchUp(budget)) return undefined;
    this.trial.solver ??= new Solver(copy.model, options);
    const { solver } = this.trial;
    const { linear, search } = solver.engine;
    linear.standOn(copy.translate(set));
    search.horizon.carry = engine.search.horizon.carry;
    solver.integers?.memory.recall(this.integers?.memory.decisions ?? {});
    budget.open(Infinity, Infinity);
    linear.catchUp(budget);
    return solver;
  }

  private applyUpdate(update: UpdateMessage): void {
    this.model.apply(update, this.guard);
    const doubt = this.isTypeDoubted ? undefined : warningIfMeantAsModel(update, this.model);
    if (doubt) warnUser(doubt);
    this.isTypeDoubted ||= doubt !== undefined;
  }

  /** What answers in the engine's place while the model has whole numbers. */
  private get integers(): IntegerSolver | undefined {
    const { engine } = this;
    if (engine.model.variables.integerCount === 0) return undefined;
    this.liveIntegers ??= new IntegerSolver(engine, engine.model.storage as Heap, this.options.fields);
    return this.liveIntegers;
  }

  private engineFor(model: Model): Engine {
    return new Engine(model, (model.storage as Heap).branch(), this.options);
  }

  /** For a later model with which this one has too little in common to be a start. */
  private startOver(message: ModelMessage<Terms>): void {
    const engine = this.engineFor(solvableModel(message, this.guard));
    this.seqOffset = this.seq + 1;
    (this.leaveModel().storage as Heap).releaseAll();
    this.live = engine;
  }
}
