import type { Heap } from "../../../linalg/heap.js";
import type { Changes } from "../../../model/changes.js";
import type { Progress } from "../../../model/messages.js";
import type { Budget } from "../../budget.js";
import type { Simplex } from "../../simplex/simplex.js";
import type { Vertex } from "../../simplex/vertex.js";
import { presolve } from "./presolve.js";
import { ReducedModel } from "./reduced-model.js";

/** Presolve costs a few passes over the entries and saves steps in proportion to the rows. It pays within these limits. */
const LEAST_ROWS = 200;
const MOST_ENTRIES_PER_ROW = 100;
/** A first basis with this share of free variables in it, as a grid's, is nearer to the optimum than the reduced model's. */
const MOST_CRASHED = 0.1;
/** A second simplex is set up only if this share of the rows and columns has gone. */
const LEAST_GAIN = 0.1;
/** A late answer gets the steps so far only from a budget of this many ms for each column: about three times what postsolve takes. */
const BUDGET_FOR_POSTSOLVE = 0.0008;

/**
 * A first basis for a simplex, from solving a reduced copy of its model. It is only a start: the simplex goes on from it and
 * the proof follows as ever, so a fault in presolve can cost time, but not an answer.
 */
export class PresolvedStart {
  private stage: "due" | "running" | "over" = "due";
  private reduced: ReducedModel | undefined = undefined;
  private reducing: Generator<void, void> | undefined = undefined;
  private readonly heap: Heap;

  constructor(heap: Heap) {
    this.heap = heap.branch();
  }

  /** Callers ask this first, or V8 would compile presolve into their loop, and discard that code along with it. */
  get isOver(): boolean {
    return this.stage === "over";
  }

  /** Leaves the simplex on the reduced model's last basis, or where it was if presolve does not pay. False if the budget ends first. */
  offer(simplex: Simplex, budget: Budget): boolean {
    if (this.stage === "due" && !this.begin(simplex, budget)) return false;
    while (this.reducing) {
      if (this.reducing.next().done) this.reducing = undefined;
      if (budget.late()) return false;
    }
    const isPaused = this.reduced?.simplex?.walk(budget, true) === "paused";
    const columns = simplex.vertex.lp.columnCount;
    if (!isPaused || (!budget.isSlice && budget.lengthMs >= BUDGET_FOR_POSTSOLVE * columns)) this.carryBack();
    if (!isPaused) this.end();
    return !isPaused;
  }

  /** Puts the simplex where the reduced model's steps have got to. They can go on afterwards. */
  carryBack(): void {
    this.reduced?.carryBack();
  }

  /** New costs and bounds leave the old model's optimum a good start. Other changes end the work on it. */
  expectChanges(changes: Changes): void {
    if (this.stage !== "running" || !changes.isReshaped) return;
    this.carryBack();
    this.end();
  }

  /** That of the simplex that is taking the steps. */
  progress(simplex: Simplex): Progress | undefined {
    const progress = (this.reduced ? this.reduced.simplex : simplex)?.progress();
    if (progress && this.reduced) progress.objective = simplex.vertex.lp.inUsersUnits(progress.objective);
    return progress;
  }

  end(): void {
    if (this.stage === "running") this.heap.releaseAll();
    this.reduced = this.reducing = undefined;
    this.stage = "over";
  }

  /** A feasible first corner is kept for one who waits for a late answer. False if the budget ends first. */
  private begin(simplex: Simplex, budget: Budget): boolean {
    const pays = simplex.isCold && suitsPresolve(simplex.vertex);
    if (pays && budget.wantsLateAnswer && !simplex.settleWithin(budget)) return false;
    if (!pays || (budget.wantsLateAnswer && simplex.vertex.primalInfeasible.count === 0)) {
      this.stage = "over";
    } else {
      this.stage = "running";
      this.reduced = new ReducedModel(simplex);
      this.reducing = this.reduce(this.reduced);
    }
    return true;
  }

  private *reduce(reduced: ReducedModel): Generator<void, void> {
    const { problem } = reduced;
    yield* reduced.copy();
    const { size } = problem;
    yield* presolve(problem);
    if (problem.size <= (1 - LEAST_GAIN) * size) yield* reduced.setUpSimplex(this.heap);
  }
}

function suitsPresolve({ lp, basis }: Vertex): boolean {
  const { rowCount, matrix, slackRow } = lp;
  if (rowCount < LEAST_ROWS || matrix.entryCount > MOST_ENTRIES_PER_ROW * rowCount) return false;
  let basicVariables = 0;
  for (let j = 0; j < lp.columnCount; j++) if (basis.position[j] >= 0 && slackRow[j] < 0) basicVariables++;
  return basicVariables <= MOST_CRASHED * rowCount;
}
