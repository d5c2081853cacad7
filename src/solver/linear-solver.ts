import type { Heap } from "../linalg/heap.js";
import type { Changes } from "../model/changes.js";
import type { Status } from "../model/messages.js";
import type { Model } from "../model/model.js";
import type { ActiveSet } from "./active-set.js";
import type { Budget } from "./budget.js";
import type { Path } from "./path.js";
import { Search, type SearchOptions } from "./search.js";
import { Verifier } from "./verifier.js";

/**
 * Takes a linear program from its changes to a proved answer: the search makes a claim, and the verifier proves it.
 * It is the one owner of its model's changes, and hands them to every part that keeps something of the model.
 */
export class LinearSolver {
  readonly search: Search;
  readonly verifier: Verifier;
  /** That of the newest changes that the verifier has had. */
  serial = 0;
  /** Changes that the search has yet to take in. */
  private pending: Changes | undefined = undefined;
  /** Where the search is to stand once it has. */
  private start: ActiveSet | undefined = undefined;

  /** `onChanges` hears of all changes, and may hear of one again along with later ones. */
  constructor(
    readonly model: Model,
    heap: Heap,
    options: SearchOptions,
    private readonly onChanges?: (changes: Changes) => void,
  ) {
    this.serial = model.takeChanges().serial;
    this.search = new Search(model, heap, options);
    this.verifier = new Verifier(model, heap, this.search);
  }

  /** Takes in the model's changes, without a step. False if the budget ends first, or some bounds are crossed. */
  catchUp(budget: Budget): boolean {
    const { search, verifier } = this;
    budget.recorder?.enter("changes");
    const changes = this.takeChanges();
    if (verifier.crossedBounds()) return false;
    if (!changes) return true;

    if (changes.count > 0 || changes.senseChanged || this.model.tieBreaks.length > 0) {
      search.expectChanges(changes);
      if (!search.simplex.keepUp(budget)) return false;
      if (search.needsNewSetup()) {
        search.setUpAgain(this.activeSet());
      } else {
        const { image, horizon, farColumns, simplex, climber } = search;
        // With a local image the simplex holds too few of the constraints to hand their places on.
        const mayCarry = !this.start && !image && !climber;
        const readsVertex = mayCarry && horizon.mayFollow(changes);
        image?.absorbChanges(changes);
        if (readsVertex && !simplex.settleWithin(budget)) return false;
        if (!mayCarry) horizon.skip(changes.turnover > 0);
        const transfer = mayCarry ? horizon.follow(changes, simplex.vertex, simplex.stepsToOptimum, budget) : undefined;
        if (transfer === "paused") return false;
        if (transfer && budget.recorder) budget.recorder.stats.carriedHorizon = true;
        // A moved horizon puts other columns near, and tie-breaks step before a scan would.
        farColumns.absorbChanges(changes, !image && !climber && !transfer && this.model.tieBreaks.length === 0);
        const reshapedRows = simplex.absorbChanges(changes, transfer);
        climber?.absorbChanges(changes);
        if (search.scalesHaveDrifted(reshapedRows)) search.setUpAgain(this.start ?? search.activeSet());
      }
    }
    if (this.start) search.standOn(this.start);
    this.pending = this.start = undefined;
    return true;
  }

  /** The verifier then has the answer. With `needsBasis`, an optimum is always one that the simplex stands on. */
  solve(budget: Budget, path?: Path, needsBasis = false): Status {
    const { verifier } = this;
    return this.catchUp(budget) ? verifier.decide(budget, path, needsBasis) : verifier.answerWithoutSearch(budget);
  }

  /** Upkeep for idle time, which leaves the next steps as they would have been. True if the budget ended with some left to do. */
  prepare(budget: Budget): boolean {
    const { simplex } = this.search;
    if (!simplex.keepUp(budget)) return true;
    if (this.model.hasChanges || this.pending) return false;
    if (!simplex.scanAhead(budget)) return true;
    this.verifier.feasibility.prepare();
    return false;
  }

  /** Where it stands, as a set of the model as it is now. With `asItIs`, no step is taken to complete the basis. */
  activeSet(asItIs = false): ActiveSet {
    const changes = this.takeChanges();
    return this.start ?? this.search.activeSet(changes, asItIs);
  }

  /** Goes on from an active set of the model as it is now. */
  standOn(set: ActiveSet): void {
    if (this.takeChanges()) this.start = set;
    else this.search.standOn(set);
  }

  private takeChanges(): Changes | undefined {
    if (!this.model.hasChanges) return this.pending;
    const changes = this.model.takeChanges(this.pending);
    this.pending = changes;
    this.serial = changes.serial;
    // The proof cannot wait for the search, since it checks late answers too.
    this.verifier.absorbChanges(changes);
    this.onChanges?.(changes);
    return changes;
  }
}
