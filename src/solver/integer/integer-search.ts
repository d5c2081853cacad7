import type { Heap } from "../../linalg/heap.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { ActiveSet } from "../active-set.js";
import type { Budget } from "../budget.js";
import { Branching } from "./branching.js";
import { KeptCuts } from "./cuts/kept-cuts.js";
import { Domain } from "./domain.js";
import { dive, repair } from "./heuristics.js";
import { allowedGap, Incumbent, SAME_OBJECTIVE } from "./incumbent.js";
import type { SearchMemory } from "./memory.js";
import { Neighbourhoods } from "./neighbourhoods.js";
import { presolve } from "./presolve.js";
import { Problem } from "./problem.js";
import { Relaxation, type SolveInFull } from "./relaxation.js";
import { Root } from "./root.js";
import { type SearchParts, Tree } from "./tree.js";

/** A search that ends within this many steps, and one for each row, is quicker without cuts. It is the unit of effort. */
const UNCUT_STEPS = 1000;
/** Neighbourhoods and more strong branching pay only in a search of more than this many units. */
const HARD = 2;
/** Cuts that close less than this share of the gap are no reason for a new tree, or to skip the try without them. */
const CLEAR_GAIN = 0.1;
/** From stretches of this many units on, the root is cut again: a better incumbent has often fixed more columns by then. */
const CUTS_AGAIN = 16;
/** Neighbourhoods in a row that may hold nothing better: before the cuts, and between the tree's stretches. */
const PATIENCE = { first: 5, later: 3 };
/** The tree is searched in stretches that double. Between them, the neighbourhoods get this share of the steps. */
const NEIGHBOURHOOD_SHARE = 0.3;

/** The search for the best whole point of one version of a model. */
export class IntegerSearch {
  readonly problem: Problem;
  readonly incumbent: Incumbent;
  private readonly domain: Domain;
  private parts!: SearchParts;
  private tree: Tree | undefined = undefined;
  private root: Root | undefined = undefined;
  /** The relaxation's bound until the search has ended, and then infinite. */
  private firstBound: number;

  /** `bound` is the relaxation's, in the user's terms. */
  constructor(
    model: Model,
    heap: Heap,
    private readonly memory: SearchMemory,
    bound: number,
  ) {
    this.problem = new Problem(model, heap);
    this.incumbent = new Incumbent(this.problem);
    this.domain = new Domain(this.problem);
    this.firstBound = this.problem.sign * bound;
  }

  get nodes(): number {
    return this.parts?.nodes ?? 0;
  }

  /** In the user's terms. */
  get bound(): number {
    const open = Math.max(this.firstBound, this.root?.bound ?? -Infinity, this.tree?.bound ?? -Infinity);
    return this.problem.sign * this.incumbent.boundWith(open);
  }

  /** After the search: whether a point with this objective is within the gap of the bound. */
  provesOptimal(objective: number): boolean {
    return this.problem.sign * (objective - this.bound) <= allowedGap(this.problem.model, objective);
  }

  /** The bound, which rounding must not put on the wrong side of the objective. */
  boundBeside(objective: number): number {
    const { bound } = this;
    return this.problem.sign * (objective - bound) > SAME_OBJECTIVE * Math.abs(objective) ? bound : objective;
  }

  /** After a search that found no point: the rows that its deductions rest on, and the bounds of their variables. */
  conflict(): NameSet {
    const { model, isUsed, integers, lp } = this.problem;
    const { variables, constraints, matrix } = model;
    const empty = integers.find((j) => lp.variables.min[j] > lp.variables.max[j]);
    if (empty !== undefined) return { constraints: [], variables: [variables.nameAt[empty] as string] };
    const counts = (row: number): boolean => isUsed[row] === 1 && constraints.cost[row] === 0;
    const { start, end, index } = matrix.columns;
    const isBounded = (j: number): boolean => variables.min[j] > -Infinity || variables.max[j] < Infinity;
    const takesPart = (j: number): boolean => index.subarray(start[j], end[j]).some(counts);
    return {
      constraints: constraints.names.filter((_, k) => counts(constraints.order[k])),
      variables: variables.names.filter((_, k) => isBounded(variables.order[k]) && takesPart(variables.order[k])),
    };
  }

  /** It yields when the budget ends. At its end the incumbent is optimal, or there is no whole point. */
  *run(budget: Budget, start: ActiveSet, solveInFull: SolveInFull, isCareful: boolean): Generator<undefined, void> {
    const { problem, domain, incumbent, memory } = this;
    const { pseudoCosts } = memory;
    if (budget.late()) yield;
    if (presolve(problem, domain)) {
      if (budget.late()) yield;
      const relaxation = new Relaxation(problem, domain, incumbent, solveInFull, budget, start);
      const branching = new Branching(problem, domain, relaxation, pseudoCosts);
      relaxation.isCareful = isCareful;
      memory.fit();
      this.parts = { problem, domain, relaxation, branching, incumbent, pseudoCosts, budget, nodes: 1 };
      this.root = new Root(this.parts, this.firstBound);
      const { wasHard } = memory;
      memory.wasHard = true;
      const effort = UNCUT_STEPS + problem.lp.constraints.count;
      yield* this.explore(this.root, effort, wasHard);
      memory.wasHard = relaxation.lp.steps > HARD * effort;
    }
    this.firstBound = Infinity;
  }

  private *explore(root: Root, effort: number, wasHard: boolean): Generator<undefined, void> {
    const { parts, problem, domain, incumbent, memory } = this;
    // Reduced costs are about to narrow the bounds, in a way that holds for this objective only.
    const keptCuts = memory.cuts?.validFor(problem, domain) ?? [];
    if (!(yield* root.solve())) return;
    yield* repair(parts, memory.values, root.bound);
    if (!incumbent.point) yield* dive(parts, root.bound);

    this.tree = new Tree(parts, "whole", root.bound);
    if (!memory.uncutTries.skips()) {
      // It counts as failed until it has succeeded, since the next update may come first.
      memory.uncutTries.fail();
      if (yield* this.tree.run(Infinity, effort)) return memory.uncutTries.reset();
    }

    const neighbourhoods = new Neighbourhoods(parts, root, memory);
    if (wasHard) yield* neighbourhoods.search(PATIENCE.first, effort);
    const uncutBound = root.bound;
    problem.addCuts(keptCuts);
    const isOpen = yield* root.cut();
    memory.cuts = new KeptCuts(problem, domain);
    if (!isOpen) return;
    if (!this.isClearGain(uncutBound, root.bound)) memory.uncutTries.reset();

    for (let steps = effort; ; steps *= 2) {
      const isHard = wasHard || steps >= HARD * effort;
      if (isHard) yield* neighbourhoods.search(PATIENCE.later, NEIGHBOURHOOD_SHARE * steps, true);
      if (!(yield* steps < CUTS_AGAIN * effort ? root.solve() : root.cut())) return;
      // If the cuts have done more than the branching, a new tree will branch on what they leave.
      if (this.isClearGain(this.tree.bound, root.bound)) this.tree = new Tree(parts, "whole", root.bound);
      if (isHard) this.tree.kind = "hard";
      if (yield* this.tree.run(Infinity, steps)) return;
    }
  }

  private isClearGain(from: number, to: number): boolean {
    const { point, objective } = this.incumbent;
    return to - from > (point ? CLEAR_GAIN * (objective - from) : 0);
  }
}
