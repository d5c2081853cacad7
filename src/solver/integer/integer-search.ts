import type { Heap } from "../../linalg/heap.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { ActiveSet } from "../active-set.js";
import type { Budget } from "../budget.js";
import { Branching } from "./branching.js";
import { Domain } from "./domain.js";
import { dive, repair, searchNeighbourhood } from "./heuristics.js";
import { allowedGap, Incumbent, SAME_OBJECTIVE } from "./incumbent.js";
import type { SearchMemory } from "./memory.js";
import { presolve } from "./presolve.js";
import { Problem } from "./problem.js";
import { Relaxation, type SolveInFull } from "./relaxation.js";
import { Root } from "./root.js";
import { type SearchParts, Tree } from "./tree.js";

/** A search that ends within this many steps, and one for each row, is quicker without cuts. */
const UNCUT_STEPS = 600;
const NEIGHBOURHOOD_NODES = 30;
/** The tree is searched in stretches that double. Between them, the incumbent's neighbourhood gets a share of the nodes. */
const FIRST_STRETCH = 200;
const NEIGHBOURHOOD_SHARE = 0.15;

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
    if (presolve(problem, domain)) {
      if (budget.late()) yield;
      const relaxation = new Relaxation(problem, domain, incumbent, solveInFull, budget, start);
      const branching = new Branching(problem, domain, relaxation, pseudoCosts);
      relaxation.isCareful = isCareful;
      memory.fit();
      this.parts = { problem, domain, relaxation, branching, incumbent, pseudoCosts, budget, nodes: 1 };
      this.root = new Root(this.parts, this.firstBound);
      yield* this.explore(this.root);
    }
    this.firstBound = Infinity;
  }

  private *explore(root: Root): Generator<undefined, void> {
    const { parts, problem, incumbent } = this;
    const { values, uncutTries, neighbourhoods } = this.memory;
    if (!(yield* root.solve())) return;
    yield* repair(parts, values, root.bound);
    if (!incumbent.point) yield* dive(parts, root.bound);
    this.tree = new Tree(parts, [], root.bound);
    const triesUncut = !uncutTries.skips();
    if (triesUncut) {
      const isDone = yield* this.tree.run(Infinity, UNCUT_STEPS + problem.lp.constraints.count);
      if (isDone) return uncutTries.ease();
    }
    if (!neighbourhoods.skips()) {
      if (yield* searchNeighbourhood(parts, root, NEIGHBOURHOOD_NODES)) neighbourhoods.reset();
      else neighbourhoods.fail();
    }
    const reached = this.tree.bound;
    const isOpen = yield* root.cut();
    if (!isOpen || root.bound > reached) {
      // The cuts have done more than the branching, and a new tree will branch on what they leave.
      if (triesUncut) uncutTries.fail();
      if (!isOpen) return;
      this.tree = new Tree(parts, [], root.bound);
    }
    for (let nodes = FIRST_STRETCH; ; nodes *= 2) {
      yield* searchNeighbourhood(parts, root, NEIGHBOURHOOD_SHARE * nodes);
      if (!(yield* root.solve()) || (yield* this.tree.run(nodes))) return;
    }
  }
}
