import type { Domain } from "../domain.js";
import type { Cut, Problem } from "../problem.js";

/** Cuts from an earlier version of the model. One still holds if every number that it was made from is the same. */
export class KeptCuts {
  private readonly cuts: Cut[];
  /** By source row. */
  private readonly numbers = new Map<number, number[]>();

  constructor(problem: Problem, domain: Domain) {
    this.cuts = [...problem.cutAt.values()];
    for (const { sources } of this.cuts)
      for (const row of sources) if (!this.numbers.has(row)) this.numbers.set(row, numbersOf(row, problem, domain));
  }

  /** For a problem that has no cuts yet. */
  validFor(problem: Problem, domain: Domain): Cut[] {
    const same = new Set<number>();
    for (const [row, before] of this.numbers) {
      const now = row < problem.lp.constraints.slotCount ? numbersOf(row, problem, domain) : [];
      if (now.length === before.length && now.every((number, k) => number === before[k])) same.add(row);
    }
    return this.cuts.filter(({ sources }) => sources.every((row) => same.has(row)));
  }
}

function numbersOf(row: number, { lp, isWhole }: Problem, { min, max }: Domain): number[] {
  const { start, end, index, value } = lp.matrix.rows;
  const numbers = [lp.constraints.min[row], lp.constraints.max[row]];
  for (let at = start[row]; at < end[row]; at++) {
    const j = index[at];
    numbers.push(j, value[at], min[j], max[j], isWhole[j]);
  }
  return numbers;
}
