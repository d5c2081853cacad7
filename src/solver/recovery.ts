import { NumericalError } from "../model/errors.js";
import { PROMISED, type ProofTolerances, STRICT } from "./proof/tolerances.js";
import type { Claim, Search } from "./search.js";
import { FINE, FINEST, TIGHT, TIGHTER } from "./simplex/tolerances.js";

type RecoveryStep = (search: Search, claim: Claim) => void;

const TIGHTEN: RecoveryStep[] = [TIGHT, TIGHTER, FINE, FINEST].map(
  (tolerances) => (search) => search.simplex.tighten(tolerances),
);
/**
 * What is tried, in turn, each time that a claim fails its proof. From the first on, the simplex refines its claims, and from
 * the second on it is careful.
 */
const STEPS: readonly RecoveryStep[] = [
  ({ simplex }, claim) => claim === "stalled" && simplex.refactor(),
  ({ simplex }, claim) => claim !== "optimal" && simplex.refactor(),
  (search) => search.setUpAgain(search.activeSet(), "unit-free"),
  ...TIGHTEN,
  (search) => search.startAfresh("usual"),
  ...TIGHTEN,
  (search) => search.startAfresh("none"),
  ...TIGHTEN,
];
/** Places in `STEPS`. */
const CARE = 1;
const NEW_SCALES = 2;
const FRESH_START = NEW_SCALES + 1 + TIGHTEN.length;

/** What has been tried, since the model last changed, to get a claim that can be proved. */
export class Recovery {
  /** How many proofs have failed. */
  count = 0;
  /** Refinement alone will not do for this model. */
  needsCare = false;
  private stepsTaken = 0;
  /** Which columns have been taken off huge values: none yet, all, or those that gain nothing there. */
  private retreated: "none" | "all" | "level" = "none";

  constructor(private readonly search: Search) {}

  get tolerances(): ProofTolerances {
    return this.stepsTaken < FRESH_START ? STRICT : PROMISED;
  }

  get isRefining(): boolean {
    return this.stepsTaken > 0;
  }

  get isCareful(): boolean {
    return this.stepsTaken > CARE;
  }

  reset(): void {
    if (this.stepsTaken > 0) this.search.simplex.relax();
    this.stepsTaken = this.count = 0;
    this.needsCare = false;
    this.retreated = "none";
  }

  /**
   * For a claim made at a huge point. If `doubtful`, the search starts again from near the origin, and goes out only for
   * a gain. After that, whatever is far out for no gain comes back. True if the search has to run again.
   */
  retreat(doubtful: boolean): boolean {
    const { search } = this;
    if (this.retreated === "level") return false;
    if (search.dismissClimber()) return true;
    search.farColumns.close();
    this.retreated = doubtful && this.retreated === "none" ? "all" : "level";
    return search.simplex.leaveHugeValues(this.retreated === "all");
  }

  /** Takes the next step after a claim has failed. Throws if there is none left. */
  advance(claim: Claim): void {
    const { search } = this;
    if (!search.dismissClimber()) {
      if (this.stepsTaken === STEPS.length) {
        search.startAfresh("usual");
        this.stepsTaken = 0;
        throw new NumericalError(
          "no answer could be proved to 1e-6: the model is too ill-conditioned; try other units",
        );
      }
      search.farColumns.close();
      if (this.needsCare) this.stepsTaken = Math.max(this.stepsTaken, CARE);
      // If the simplex stalls again on new factors, or on new scales, more care and tighter tolerances will not help.
      if (claim === "stalled" && this.stepsTaken === CARE) this.stepsTaken = NEW_SCALES;
      else if (claim === "stalled" && this.stepsTaken === NEW_SCALES + 1) this.stepsTaken = FRESH_START;
      STEPS[this.stepsTaken++](search, claim);
      search.simplex.refine(this.isCareful);
      this.retreated = "none";
    }
    this.count++;
  }
}
