import { NumericalError } from "../../model/errors.js";
import type { Budget } from "../budget.js";
import type { Branch, Branching } from "./branching.js";
import type { Domain } from "./domain.js";
import type { Incumbent } from "./incumbent.js";
import { Node, OpenNodes } from "./open-nodes.js";
import type { Problem } from "./problem.js";
import type { PseudoCosts } from "./pseudo-costs.js";
import type { Relaxation } from "./relaxation.js";

/** A plunge goes on while its node's bound is within this share of the way from the lowest bound to the cutoff. */
const PLUNGE_SHARE = 0.9;
/** Levels beyond the number of whole columns after which a plunge ends. Only general integers get that deep. */
const LONGEST_PLUNGE = 50;
/** And after which the search does. Whole numbers with no bounds can be branched on for ever. */
const DEEPEST = 5000;

/** With no incumbent to follow, a fraction above this goes up first: switching a thing on settles more than switching it off. */
const ROUNDS_UP = 0.3;
/** A dive for a first point that meets this many fractional columns tries to round up to a share of them at once. */
const BATCH = { from: 40, share: 0.25 };
/** A smaller move says nothing about the cost of a whole one. */
const LEAST_MOVE = 1e-3;

/** In a hard tree, a node with more than this share of the root's gap has much below it, so its branches are tried out. */
const STRONG_GAP = 0.8;

/**
 * A `dive` only looks for a point: it rounds, and spends nothing on choosing. A `part` has most columns fixed, so it says
 * little about their pseudo-costs. The other two search all of the problem, and a `hard` one is expected to be large.
 */
export type TreeKind = "dive" | "part" | "whole" | "hard";

/** What all the trees of one search share. */
export interface SearchParts {
  readonly problem: Problem;
  readonly domain: Domain;
  readonly relaxation: Relaxation;
  readonly branching: Branching;
  readonly incumbent: Incumbent;
  readonly pseudoCosts: PseudoCosts;
  readonly budget: Budget;
  /** Nodes so far. */
  nodes: number;
}

/**
 * Branch and bound below the domain as it stands. It plunges depth first, which keeps the simplex warm, and then takes
 * the node with the lowest bound.
 */
export class Tree {
  private readonly open = new OpenNodes();
  /** The siblings that the current plunge has passed, and on top the node that is in hand. */
  private readonly plunge: Node[];
  private plungeEnd = Infinity;
  /** For a dive: the last node that rounded many columns at once. */
  private batch: { node: Node; size: number; goesUp: boolean } | undefined = undefined;
  /** The nodes whose bounds are in the domain, from the root down, and the domain's mark before each. */
  private readonly path: Node[] = [];
  private readonly marks: number[] = [];

  constructor(
    private readonly parts: SearchParts,
    public kind: TreeKind,
    private readonly rootBound: number,
    bounds: number[] = [],
  ) {
    this.plunge = [new Node(undefined, bounds, rootBound)];
  }

  /** Of all that is still open. */
  get bound(): number {
    return this.plunge.reduce((bound, node) => Math.min(bound, node.bound), this.open.bound);
  }

  /** True if nothing is left open. Either way, it leaves the domain as it found it. */
  *run(mostNodes: number, mostSteps = Infinity, endsAtPoint = false): Generator<undefined, boolean> {
    const { parts, plunge } = this;
    const { lp } = parts.relaxation;
    const [lastNode, lastStep] = [parts.nodes + mostNodes, lp.steps + mostSteps];
    const { point } = parts.incumbent;
    while (parts.nodes < lastNode && lp.steps < lastStep && this.select()) {
      const node = plunge[plunge.length - 1];
      parts.nodes++;
      const children = this.enter(node) ? yield* this.process(node) : [];
      plunge.pop();
      plunge.push(...children);
      if (parts.budget.spent()) yield;
      if (endsAtPoint && parts.incumbent.point !== point) break;
    }
    this.leave(0);
    return !this.select();
  }

  /** Puts the next node on top of `plunge`. False if there is none. */
  private select(): boolean {
    const { plunge, open } = this;
    const { incumbent, problem } = this.parts;
    const lowest = this.bound;
    const highest = this.kind === "dive" ? Infinity : lowest + PLUNGE_SHARE * (incumbent.cutoff - lowest);
    for (let node = plunge.pop(); node; node = plunge.pop()) {
      if (incumbent.prunes(node.bound)) continue;
      if (node.bound > highest || node.depth > this.plungeEnd) open.push(node);
      else return plunge.push(node) > 0;
    }
    for (let node = open.pop(); node; node = open.pop()) {
      if (incumbent.prunes(node.bound)) continue;
      if (node.depth > DEEPEST + problem.integers.length)
        throw new NumericalError("the search for whole numbers does not end: give the whole variables narrower bounds");
      this.plungeEnd = node.depth + problem.integers.length + LONGEST_PLUNGE;
      return plunge.push(node) > 0;
    }
    return false;
  }

  /** Gives the domain a node's bounds, by way of its last ancestor on the path. False if that leaves no point. */
  private enter(node: Node): boolean {
    const { path, marks } = this;
    const { domain, problem } = this.parts;
    if (!node.parent) this.plungeEnd = problem.integers.length + LONGEST_PLUNGE;
    const missing: Node[] = [];
    for (let at: Node | undefined = node; at && path[at.depth] !== at; at = at.parent) missing.push(at);
    this.leave(node.depth + 1 - missing.length);
    for (let next = missing.pop(); next; next = missing.pop()) {
      const { bounds } = next;
      path.push(next);
      marks.push(domain.mark);
      for (let k = 0; k < bounds.length; k += 3) domain.narrow(bounds[k], bounds[k + 1], bounds[k + 2]);
      if (domain.propagate()) continue;
      this.leave(next.depth);
      return false;
    }
    return true;
  }

  private leave(depth: number): void {
    if (depth >= this.path.length) return;
    this.parts.domain.undo(this.marks[depth]);
    this.path.length = this.marks.length = depth;
  }

  /** Returns the node's children, with the one to take first last. */
  private *process(node: Node): Generator<undefined, Node[]> {
    const { relaxation, branching, incumbent, pseudoCosts, domain } = this.parts;
    for (let solves = 1; ; solves++) {
      const isOpen = yield* relaxation.solve();
      if (node.move !== 0 && relaxation.bound < Infinity && this.kind !== "part")
        pseudoCosts.record(node.bounds[0], node.move, relaxation.bound - node.bound);
      node.move = 0;
      if (!isOpen) return [];
      node.bound = Math.max(node.bound, relaxation.bound);
      const fractional = branching.findFractional();
      if (fractional.length === 0) return yield* this.close(node);
      fixByReducedCosts(this.parts, node.bounds);
      if (!domain.propagate()) return [];
      const { x } = relaxation;
      if (fractional.some((j) => x[j] < domain.min[j] || x[j] > domain.max[j])) continue;
      if (this.kind === "dive") return this.round(node, fractional);
      const isLarge = incumbent.cutoff - node.bound > STRONG_GAP * (incumbent.cutoff - this.rootBound);
      const branch = yield* branching.choose(fractional, this.kind === "hard" && isLarge);
      if (branch.pruned === 0 || solves > LONGEST_PLUNGE) return this.split(node, branch);
      const [column, low, high] = sideOf(branch, -branch.pruned);
      node.bounds.push(column, low, high);
      domain.narrow(column, low, high);
      if (!domain.propagate() || incumbent.prunes(node.bound)) return [];
    }
  }

  /** For a node whose point is whole to the tolerance. A big M can make that too little, and then it is split all the same. */
  private *close(node: Node): Generator<undefined, Node[]> {
    const { relaxation, branching, incumbent } = this.parts;
    yield* relaxation.tryRounded(branching.rounded);
    if (incumbent.prunes(node.bound)) return [];
    const branch = branching.chooseAny();
    if (branch) return this.split(node, branch);
    yield* relaxation.settle();
    return [];
  }

  /** Branches on the column that is nearest to the whole number above it. Binaries come first, as they decide more. */
  private round(node: Node, fractional: number[]): Node[] {
    const { domain, relaxation } = this.parts;
    const { x } = relaxation;
    const score = (j: number): number => x[j] - Math.floor(x[j]) + (domain.max[j] - domain.min[j] > 1 ? 0 : 1);
    const [column] = fractional.sort((a, b) => score(b) - score(a));
    const children = this.split(node, { column, floor: Math.floor(x[column]), pruned: 0 });
    if (this.parts.incumbent.point || (!this.batch && fractional.length < BATCH.from)) return children;
    // After a batch that held, the next is twice as large. After one that did not, it is half as large and goes the other way.
    const { node: last = node, size = Infinity, goesUp: wentUp = true } = this.batch ?? {};
    const goesUp = wentUp === (node === last);
    const count = Math.max(2, Math.min(BATCH.share * fractional.length, size * (node === last ? 2 : 0.5)));
    const columns = goesUp ? fractional.slice(0, count) : fractional.slice(-count);
    const bounds = domain.fixableAt(columns, (j) => (goesUp ? Math.ceil(x[j] - ROUNDS_UP) : Math.floor(x[j])));
    this.batch = { node: new Node(node, bounds, node.bound), size: count, goesUp };
    return bounds.length > 0 ? [...children, this.batch.node] : children;
  }

  private split(node: Node, branch: Branch): Node[] {
    const { relaxation, incumbent } = this.parts;
    const { column, floor } = branch;
    const value = relaxation.x[column];
    const children = [-1, 1].map((side) => {
      const child = new Node(node, sideOf(branch, side), node.bound);
      const move = (side < 0 ? floor : floor + 1) - value;
      if (side * move > LEAST_MOVE) child.move = move;
      return child;
    });
    const guide = this.kind === "dive" ? undefined : incumbent.point;
    const goesUp = guide ? guide[column] > floor : value - floor > ROUNDS_UP;
    return goesUp ? children : children.reverse();
  }
}

function sideOf({ column, floor }: Branch, side: number): number[] {
  return side < 0 ? [column, -Infinity, floor] : [column, floor + 1, Infinity];
}

/** Rules out the values that the relaxation's reduced costs show to be past the cutoff, and adds the new bounds to a list. */
export function fixByReducedCosts({ problem, domain, relaxation, incumbent }: SearchParts, bounds: number[]): void {
  const { reduced, bound } = relaxation;
  const { min, max } = domain;
  const room = incumbent.cutoff - bound;
  for (const j of problem.integers) {
    const slope = Math.abs(reduced[j]);
    if (!(slope * (max[j] - min[j]) > room)) continue;
    const reach = Math.floor(room / slope);
    if (!incumbent.prunes(bound + slope * (reach + 1))) continue;
    const low = reduced[j] > 0 ? min[j] : max[j] - reach;
    bounds.push(j, low, low + reach);
    domain.narrow(j, low, low + reach);
  }
}
