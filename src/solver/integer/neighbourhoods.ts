import { scatter } from "../simplex/tolerances.js";
import type { SearchMemory } from "./memory.js";
import { NEARLY_WHOLE } from "./relaxation.js";
import type { Root } from "./root.js";
import { type SearchParts, Tree } from "./tree.js";

/** The nodes that one neighbourhood gets. Its size adapts so that this is about enough. */
const MOST_NODES = 40;
const GROWTH = 1.1;
const SMALLEST = 4;
/** One in this many is a dive through all that the incumbent and the relaxation disagree on (Danna, Rothberg and Le Pape 2005). */
const WIDE_EVERY = 4;

/** Improves the incumbent by freeing a few of its decisions at a time, and searching those. */
export class Neighbourhoods {
  constructor(
    private readonly parts: SearchParts,
    private readonly root: Root,
    private readonly memory: SearchMemory,
  ) {}

  /**
   * Goes on until `patience` neighbourhoods in a row have held nothing better, or the steps are used up. After cuts the
   * relaxation is a good guide, so the first is a wide one, which is searched for as long as the steps last.
   */
  *search(patience: number, mostSteps: number, isAfterCuts = false): Generator<undefined, void> {
    const { parts, root, memory } = this;
    const { incumbent, problem, relaxation, domain } = parts;
    const first = relaxation.lp.steps;
    for (let failures = 0; failures < patience && relaxation.lp.steps < first + mostSteps; failures++) {
      const { point } = incumbent;
      if (!point || incumbent.cutoff <= root.bound) return;
      const disputed = problem.integers.filter(
        (j) => Math.abs(point[j] - root.point[j]) > NEARLY_WHOLE && !domain.isFixed(j),
      );
      if (disputed.length === 0) return;
      const isThorough = isAfterCuts && relaxation.lp.steps === first;
      const isWide = isThorough || memory.neighbourhoods++ % WIDE_EVERY === 0;
      const free = isWide ? new Set(disputed) : this.around(disputed[Math.floor(this.random() * disputed.length)]);
      const bounds: number[] = [];
      for (const j of problem.integers) if (!free.has(j) && !domain.isFixed(j)) bounds.push(j, point[j], point[j]);
      const tree = new Tree(parts, isWide && !isThorough ? "dive" : "part", root.bound, bounds);
      const isExhausted = yield* isThorough ? tree.run(Infinity, mostSteps) : tree.run(MOST_NODES);
      if (incumbent.point !== point) failures = -1;
      if (isWide) continue;
      const size = memory.neighbourhoodSize * (isExhausted ? GROWTH : GROWTH ** -2);
      memory.neighbourhoodSize = Math.max(SMALLEST, Math.min(size, problem.integers.length / 2));
    }
  }

  /**
   * The whole columns that are the fewest rows away from one: a few hours of a plan, say. Half the time it
   * crosses only rows with a continuous column, which keeps it to one store or machine over more hours.
   */
  private around(seed: number, followsFlows = this.random() < 0.5): Set<number> {
    const { problem, domain } = this.parts;
    const { rows, columns } = problem.lp.matrix;
    const { integer } = problem.model.variables;
    const free = new Set([seed]);
    const reached = new Set([seed]);
    const isRead = problem.isCut.slice();
    for (const column of reached) {
      for (let at = columns.start[column]; at < columns.end[column]; at++) {
        const row = columns.index[at];
        if (isRead[row]) continue;
        isRead[row] = 1;
        const members = rows.index.subarray(rows.start[row], rows.end[row]);
        if (followsFlows && members.every((j) => integer[j])) continue;
        const first = Math.floor(this.random() * members.length);
        for (let k = 0; k < members.length; k++) {
          const j = members[(first + k) % members.length];
          if (domain.isFixed(j)) continue;
          reached.add(j);
          if (integer[j] && free.add(j).size >= this.memory.neighbourhoodSize) return free;
        }
      }
    }
    return followsFlows && free.size === 1 ? this.around(seed, false) : free;
  }

  /** Repeatable, so that the same updates get the same answers. */
  private random(): number {
    return scatter(Math.imul(++this.memory.draws, this.memory.draws));
  }
}
