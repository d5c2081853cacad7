import { describePlace, locate } from "../files/file-error.js";
import { isModel, openingModel, type ScenarioEntry } from "../files/scenario.js";
import { describeFractional, RelaxedVariables } from "../files/whole-numbers.js";
import { NumericalError } from "../model/errors.js";
import type { Field, Sense, UpdateMessage } from "../model/messages.js";
import type { SolverOptions } from "../solver/options.js";
import type { Solution } from "../solver/solution.js";
import { Solver } from "../solver/solver.js";
import { BURST_MS } from "../tracker/burst-allowance.js";
import { OutputOptions, outputsFor } from "../tracker/outputs.js";
import { progressGapMs, SearchLimit } from "../tracker/search-limit.js";
import { improvesOn, joinSlices } from "../tracker/slices.js";
import type { Choice } from "../wire/name-choice.js";
import { isComplete, ResultFilter } from "../wire/result-filter.js";
import { backlog } from "./output.js";
import { type DueEntry, Pace, PacedEntries } from "./pace.js";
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

interface Search {
  solve(budgetMs: number): Solution;
  print(solution: Solution): void;
  sense: Sense;
  arrival: number;
  /** The answer within the budget, if there is a budget. */
  first: Solution | undefined;
}

/** After this long without an update, the solver may spend as long again on upkeep. */
const IDLE_MS = 1;
/** Without a budget, an answer for each `seq` matters more than the pace, until a replay is this far behind it. */
const MOST_LAG_MS = 1000;
/** A search for whole numbers looks up this often, for a better point to print or an update that is due. */
const SEARCH_SLICE_MS = 10;
/** A replay that is behind waits this long for an entry that may be due: enough to read and unpack a piece of a file. */
const READ_WAIT_MS = 5;

/** Answers every message of a scenario in turn. One that falls behind its pace answers all that are due together. */
export class Replayer {
  /** How many messages got no answer, because none could be proved. */
  failures = 0;
  /** It then takes all that is due in one round, until a round finds only one. */
  private isBehind = false;
  private isAnswering = false;
  private solver: Solver | undefined;
  private readonly outputs: OutputOptions;
  private readonly filter: ResultFilter;
  private readonly searchLimit = new SearchLimit();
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
    const { speed, budgetMs } = this.options;
    const paced = new PacedEntries(entries, new Pace(speed));
    const mostLagMs = budgetMs === Infinity ? MOST_LAG_MS : Math.max(budgetMs, BURST_MS);
    const idle = setTimeout(() => this.useIdleTime(), IDLE_MS);
    try {
      for (let next = await paced.take(); next; next = await paced.take()) {
        const wait = backlog();
        if (wait) await wait;
        const began = performance.now();
        let { entry } = next;
        const solver = this.apply(entry);
        this.isAnswering = true;
        this.isBehind = speed < Infinity && (this.isBehind || began - next.due > mostLagMs);
        if (this.isBehind) this.isBehind = await paced.isDueBy(began, READ_WAIT_MS);
        try {
          for (let isDue = this.isBehind; isDue; isDue = await paced.isDueBy(began, READ_WAIT_MS)) {
            const later = (await paced.take()) as DueEntry;
            this.apply(later.entry);
            entry = later.entry;
          }
        } finally {
          await this.answer(solver, entry, began, paced);
        }
        this.isAnswering = false;
        idle.refresh();
      }
    } finally {
      clearTimeout(idle);
      paced.close();
    }
    if (this.fractionalAnswers > 1)
      warn(`${this.fractionalAnswers} answers had relaxed variables that were fractional`);
  }

  private async answer(solver: Solver, entry: ScenarioEntry, arrival: number, paced: PacedEntries): Promise<void> {
    const { budgetMs, fields, speed } = this.options;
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
      // A search for whole numbers may take long, and this result should not wait for the next.
      if (budgetMs !== Infinity || solution.nodes !== undefined) this.printer.flush();
    };
    try {
      const isWatched = solver.model.variables.integerCount > 0 && (budgetMs < Infinity || speed < Infinity);
      const first =
        isWatched && budgetMs === Infinity ? undefined : solve(Math.max(0, arrival + budgetMs - performance.now()));
      if (first) print(first);
      if (first && isComplete(first, fields)) this.searchLimit.noteEnded();
      else if (isWatched) await this.search({ solve, print, sense: solver.model.sense, arrival, first }, paced);
      else print(solve(Infinity));
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
      this.failures++;
      complain(`${describePlace(entry)}: no answer for seq ${solver.seq}: ${error.message}`);
    }
  }

  /** Goes on with a search for whole numbers until it ends, or gives way to an update that is due. */
  private async search({ solve, print, sense, arrival, first }: Search, paced: PacedEntries): Promise<void> {
    const { budgetMs, fields, speed } = this.options;
    let printed = first;
    let printedAt = performance.now();
    let unprinted: Solution | undefined;
    for (;;) {
      const hasPoint = (unprinted ?? printed)?.x !== undefined;
      const isOver = speed < Infinity && this.searchLimit.isReached(performance.now() - arrival, hasPoint);
      if (isOver && (await paced.isDueBy(performance.now(), 0))) {
        if (unprinted) print(unprinted);
        this.searchLimit.noteGivenUp(hasPoint);
        this.isBehind = true;
        return;
      }
      const slice = solve(SEARCH_SLICE_MS);
      unprinted = unprinted ? joinSlices(unprinted, slice) : slice;
      if (isComplete(slice, fields)) break;
      const now = performance.now();
      const isTime = !printed?.x || now - printedAt >= progressGapMs(now - arrival, budgetMs, true);
      if (!printed || !isTime || !improvesOn(printed, slice, sense)) continue;
      print(slice);
      [printed, printedAt, unprinted] = [slice, now, undefined];
    }
    print(unprinted);
    this.searchLimit.noteEnded();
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
      if (!this.isAnswering) this.solver?.prepare({ budgetMs: IDLE_MS });
    } catch (error) {
      // The next solve either recovers or reports it.
      if (!(error instanceof NumericalError)) throw error;
    }
  }
}
