import { Separator } from "./cuts/separator.js";
import { fixByReducedCosts, type SearchParts } from "./tree.js";

const MOST_ROUNDS = 20;
/** Cutting ends after this many rounds in a row that have each closed less than this share of the gap. */
const MOST_STALLS = 2;
const LEAST_GAIN = 0.005;

/** The relaxation of the whole problem. The bounds and cuts that are found here hold at every node. */
export class Root {
  /** The relaxation's last point. */
  point = new Float64Array(0);

  constructor(
    private readonly parts: SearchParts,
    public bound: number,
  ) {}

  /** Solves it, and keeps what its reduced costs rule out. False if nothing is left to search. */
  *solve(): Generator<undefined, boolean> {
    const { parts } = this;
    const { relaxation, branching, incumbent, domain } = parts;
    if (!(yield* relaxation.solve())) return false;
    this.bound = Math.max(this.bound, relaxation.bound);
    this.point = relaxation.x.slice();
    if (branching.findFractional().length === 0) {
      yield* relaxation.tryRounded(branching.rounded);
      return !incumbent.prunes(this.bound);
    }
    fixByReducedCosts(parts, []);
    return domain.propagate();
  }

  /** Adds rounds of cuts while they raise the bound, and keeps those that bind. False if nothing is left to search. */
  *cut(): Generator<undefined, boolean> {
    const { problem, relaxation, incumbent } = this.parts;
    if (!(yield* this.solve())) return false;
    const separator = new Separator(this.parts);
    const first = this.bound;
    for (let round = 0, stalls = 0; round < MOST_ROUNDS && stalls < MOST_STALLS && relaxation.hasBasis; round++) {
      const before = this.bound;
      const cuts = yield* separator.separate();
      if (cuts.length === 0) break;
      this.dropSlackCuts();
      problem.addCuts(cuts);
      if (!(yield* this.solve())) return false;
      const gap = incumbent.point ? incumbent.cutoff - before : before - first;
      stalls = this.bound - before > LEAST_GAIN * gap ? 0 : stalls + 1;
    }
    this.dropSlackCuts();
    return true;
  }

  private dropSlackCuts(): void {
    const { problem, relaxation } = this.parts;
    problem.removeRows([...problem.cutAt.keys()].filter((row) => !relaxation.lp.isBinding(row)));
  }
}
