import { setTimeout as sleep } from "node:timers/promises";
import { describePlace, locate } from "../files/file-error.js";
import { isModel, openingModel, type ScenarioEntry } from "../files/scenario.js";
import { describeFractional, RelaxedVariables } from "../files/whole-numbers.js";
import { NumericalError } from "../model/errors.js";
import type { Field, UpdateMessage } from "../model/messages.js";
import type { SolverOptions } from "../solver/options.js";
import type { Solution } from "../solver/solution.js";
import { Solver } from "../solver/solver.js";
import { OutputOptions, outputsFor } from "../tracker/outputs.js";
import type { Choice } from "../wire/name-choice.js";
import { isComplete, ResultFilter } from "../wire/result-filter.js";
import { backlog } from "./output.js";
import type { ResultPrinter } from "./result-printers.js";
import { complain, warn } from "./terminal.js";

export interface ReplayOptions {
  solver: SolverOptions;
  fields: Field[];
  choice?: Choice;
  budgetMs: number;
  /** Times the recorded pace; Infinity for no waiting. */
  speed: number;
}

/** After this long without an update, the solver may spend as long again on upkeep. */
const IDLE_MS = 1;

/** Answers every message of a scenario in turn. */
export class Replayer {
  /** How many messages got no answer, because none could be proved. */
  failures = 0;
  private solver: Solver | undefined;
  private readonly outputs: OutputOptions;
  private readonly filter: ResultFilter;
  private readonly relaxed = new RelaxedVariables();
  /** How many final answers had a relaxed variable that was not whole. */
  private fractionalAnswers = 0;

  constructor(
    private readonly printer: ResultPrinter,
    private readonly options: ReplayOptions,
  ) {
    this.filter = new ResultFilter(options.choice ?? {}, options.fields);
    this.outputs = new OutputOptions(outputsFor(options.fields, options.choice ?? {}));
  }

  async play(entries: AsyncIterable<ScenarioEntry>): Promise<void> {
    const pace = new Pace(this.options.speed);
    const idle = setTimeout(() => this.useIdleTime(), IDLE_MS);
    try {
      for await (const entry of entries) {
        const wait = backlog();
        if (wait) await wait;
        const due = pace.dueTime(entry.message.t);
        // A timer can neither wait for a month nor be trusted not to fire early.
        while (due > 0 && due > performance.now()) await sleep(Math.min(due - performance.now(), 2 ** 30));
        this.answer(entry);
        idle.refresh();
      }
    } finally {
      clearTimeout(idle);
    }
    if (this.fractionalAnswers > 1)
      warn(`${this.fractionalAnswers} answers had relaxed variables that were fractional`);
  }

  private answer(entry: ScenarioEntry): void {
    const { budgetMs, fields } = this.options;
    const arrival = performance.now();
    const solver = this.apply(entry);
    const solve = (ms: number): Solution => solver.solve(this.outputs.forSolve(solver.model, ms, false));
    const print = (solution: Solution) => {
      const { variableNames, constraintNames } = solver;
      const result = this.filter.apply({
        solution,
        variableNames,
        constraintNames,
        latencyMs: performance.now() - arrival,
      });
      const fractional = this.relaxed.fractionalAt(variableNames, solution.x);
      if (result) this.printer.print(result, fractional);
      if (fractional.length > 0 && isComplete(solution, fields) && this.fractionalAnswers++ === 0) {
        warn(`at seq ${solution.seq}, ${describeFractional(fractional)}`);
      }
      if (budgetMs !== Infinity) this.printer.flush();
    };
    try {
      const solution = solve(Math.max(0, arrival + budgetMs - performance.now()));
      print(solution);
      if (!isComplete(solution, fields)) print(solve(Infinity));
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
      this.failures++;
      complain(`${describePlace(entry)}: no answer for seq ${solver.seq}: ${error.message}`);
    }
  }

  private apply(entry: ScenarioEntry): Solver {
    try {
      // A whole model can take long, and results that are ready should not wait for it.
      if (isModel(entry.message)) this.printer.flush();
      if (this.solver) this.solver.update(entry.message as UpdateMessage);
      else this.solver = new Solver(openingModel(entry), this.options.solver);
    } catch (error) {
      throw locate(error, entry);
    }
    this.relaxed.follow(entry.message, entry.relaxed);
    return this.solver;
  }

  private useIdleTime(): void {
    this.printer.flush();
    try {
      this.solver?.prepare({ budgetMs: IDLE_MS });
    } catch (error) {
      // The next solve either recovers or reports it.
      if (!(error instanceof NumericalError)) throw error;
    }
  }
}

/** A first `t` beyond this is a reading of some wall clock, not the time since the model. */
const LONGEST_LEAD_IN_MS = 10_000;

/** Maps the scenario's clock onto ours. */
export class Pace {
  private lastT: number | undefined;
  private due: number | undefined;

  constructor(
    private readonly speed: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** When the next message is due. One with no `t`, or with an earlier one than the last, is due with the last. */
  dueTime(t: unknown): number {
    if (this.speed === Infinity) return 0;
    const isFirst = this.due === undefined;
    this.due ??= this.now();
    if (typeof t !== "number" || !Number.isFinite(t)) return this.due;
    const since = this.lastT ?? (isFirst || t > LONGEST_LEAD_IN_MS ? t : 0);
    this.lastT = t;
    this.due += Math.max(0, t - since) / this.speed;
    return this.due;
  }
}
