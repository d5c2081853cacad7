import { NumericalError } from "../model/errors.js";
import { PROMISED, type ProofTolerances, STRICT, STRICT_BUT_FOR_NOISE } from "./proof/tolerances.js";
import type { Claim, Search } from "./search.js";
import { FINE, FINEST, TIGHT, TIGHTER } from "./simplex/tolerances.js";

type RecoveryStep = (search: Search, claim: Claim) => void;

const TIGHTEN: RecoveryStep[] = [TIGHT, TIGHTER, FINE, FINEST].map(
  (tolerances) => (search) => search.simplex.tighten(tolerances),
);
/** What is tried, in turn, each time that a claim fails its proof. From the first on, the simplex refines its claims. */
const STEPS: readonly RecoveryStep[] = [
  ({ simplex }, claim) => claim === "stalled" && simplex.refactor(),
  // If a refined optimum fails, the likely cause is a real slope below the simplex's tolerance.
  ({ simplex }, claim) => (claim === "optimal" ? simplex.followTinySlopes() : simplex.refactor()),
  ...TIGHTEN,
  (search) => search.startAfresh(true),
  ...TIGHTEN,
  (search) => search.startAfresh(false),
  ...TIGHTEN,
];
/** The steps before the first tightening, and those before the first fresh start. */
const QUICK_STEPS = 2;
const STRICT_STEPS = QUICK_STEPS + TIGHTEN.length;

/** What has been tried, since the model last changed, to get a claim that can be proved. */
export class Recovery {
  /** How many proofs have failed. */
  count = 0;
  private stepsTaken = 0;
  /** Which columns have been taken off huge values: none yet, all, or those that gain nothing there. */
  private retreated: "none" | "all" | "level" = "none";

  constructor(private readonly search: Search) {}

  get tolerances(): ProofTolerances {
    if (this.stepsTaken < QUICK_STEPS) return STRICT;
    return this.stepsTaken < STRICT_STEPS ? STRICT_BUT_FOR_NOISE : PROMISED;
  }

  get isRefining(): boolean {
    return this.stepsTaken > 0;
  }

  reset(): void {
    if (this.stepsTaken > 0) this.search.simplex.relax();
    this.stepsTaken = this.count = 0;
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
        search.startAfresh(true);
        this.stepsTaken = 0;
        throw new NumericalError(
          "no answer could be proved to 1e-6: the model is too ill-conditioned; try other units",
        );
      }
      // If the simplex stalls again on new factors, tighter tolerances will not help, so skip to a fresh start.
      if (claim === "stalled" && this.stepsTaken === 1) this.stepsTaken = STRICT_STEPS;
      search.farColumns.close();
      STEPS[this.stepsTaken++](search, claim);
      search.simplex.refine();
      this.retreated = "none";
    }
    this.count++;
  }
}
