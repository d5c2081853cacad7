import { BackOff } from "../../back-off.js";
import type { Cut } from "../problem.js";
import type { SearchParts } from "../tree.js";
import { Aggregation, CutPoint } from "./aggregation.js";
import { coverCut } from "./cover.js";
import { Knapsack } from "./knapsack.js";
import { LEAST_EFFICACY, roundingCut } from "./rounding.js";

/** A row or a column this near a bound, in its scale, is on it. */
const TIGHT = 1e-6;
/**
 * A short path is tried for a cut at each row, and a longer one only at its end. That of a store leads back to when it
 * was last full or empty, which can be the start of the plan.
 */
const SHORT_PATH = { rows: 8, variables: 100 };
const LONGEST_PATH = 100;
/** A sum of more variables would give a cut that is too dense. */
const LONGEST_SUM = 400;
/** The variables that one round's paths may read. The next round goes on from the row at which it stopped. */
const MOST_PATH_WORK = 1e6;
/** Rounds that a row sits out, at most, after its paths have given nothing. */
const LONGEST_PAUSE = 4;
/** Rows of the tableau that one round reads, at most, and how fractional their columns must be. */
const TABLEAU = { rows: 50, fraction: 0.01 };
/** Of two cuts with a cosine above this, only the deeper is taken. */
const MOST_PARALLEL = 0.9;
const MOST_CUTS_A_ROUND = 100;
/** Dense cuts slow every step. */
const MOST_TERMS = { base: 40, perColumn: 0.1 };

interface ScoredCut extends Cut {
  /** The length of its terms, and its distance from the point, in the columns' scales. */
  norm: number;
  efficacy: number;
}

/** Finds cuts that the relaxation's point misses. Each is rounded from a sum of the problem's own rows, so it holds whatever the multipliers. */
export class Separator {
  private readonly point: CutPoint;
  private readonly sum: Aggregation;
  private readonly knapsack: Knapsack;
  private found: ScoredCut[] = [];
  private rounds = 0;
  private pathWork = 0;
  private nextStart = 0;
  /** By row: paths from most rows never give a cut. */
  private readonly starts: BackOff[] = [];

  constructor(private readonly parts: SearchParts) {
    this.point = new CutPoint(parts.problem, parts.relaxation.lp.scales);
    this.sum = new Aggregation(this.point);
    this.knapsack = new Knapsack(this.point);
  }

  /** For the root, with the simplex on its point. */
  *separate(): Generator<undefined, Cut[]> {
    const { point, sum } = this;
    const { problem, relaxation, domain, budget } = this.parts;
    const { x } = relaxation;
    point.moveTo(x, domain);
    this.found = [];
    this.rounds++;
    const { slotCount } = problem.model.constraints;
    this.pathWork = 0;
    for (let left = slotCount; left > 0 && this.pathWork < MOST_PATH_WORK; left--) {
      const row = this.nextStart++ % slotCount;
      if (problem.isCut[row] || problem.lp.matrix.rows.length(row) <= 2) continue;
      if (!(point.slackOf(problem.columnCount + row) <= TIGHT)) continue;
      this.starts[row] ??= new BackOff(LONGEST_PAUSE);
      if (this.starts[row].skips()) continue;
      const before = this.found.length;
      if (this.followPath(row, this.rounds) > 1) this.followPath(row, this.rounds + 1);
      if (this.found.length > before) this.starts[row].reset();
      else this.starts[row].fail();
      if (budget.late()) yield;
    }
    const distance = (j: number): number => Math.abs(x[j] - Math.round(x[j]));
    const fractional = problem.integers.filter((j) => distance(j) > TABLEAU.fraction);
    for (const column of fractional.sort((a, b) => distance(b) - distance(a)).slice(0, TABLEAU.rows)) {
      const multipliers = relaxation.lp.readTableauRow(column);
      if (!multipliers) continue;
      sum.clear();
      for (let k = 0; k < multipliers.count; k++) sum.addRow(multipliers.index[k], multipliers.value[k]);
      this.cutSum(false);
      if (budget.late()) yield;
    }
    return this.select();
  }

  /** Adds rows to the first, each taking out the continuous column that is farthest from its bounds, until there is a cut. Returns their number. */
  private followPath(first: number, turn: number): number {
    const { sum, point } = this;
    const { columnCount, isWhole, isCut, lp } = point.problem;
    const { start, end, index } = lp.matrix.columns;
    sum.clear();
    sum.addRow(first, 1);
    let length = 1;
    const isShort = (): boolean => length <= SHORT_PATH.rows && sum.count <= SHORT_PATH.variables;
    for (; length < LONGEST_PATH && sum.count < LONGEST_SUM; length++) {
      if (isShort() && this.cutSum(true)) return length;
      this.pathWork += sum.count;
      let farthest = TIGHT;
      let column = -1;
      let row = -1;
      for (let k = 0; k < sum.count; k++) {
        const j = sum.listed[k];
        if (j >= columnCount || isWhole[j] || sum.value[j] === 0) continue;
        if (!(point.distance[j] > farthest)) continue;
        // Each turn starts at another of the column's rows, so a plan over time is followed both forward and back.
        for (let at = 0, count = end[j] - start[j]; at < count && column !== j; at++) {
          const other = index[start[j] + ((at + turn) % count)];
          const own = columnCount + other;
          if (isCut[other] || other === point.boundRow[j] || sum.value[own] !== 0 || point.slackOf(own) > TIGHT)
            continue;
          farthest = point.distance[j];
          column = j;
          row = other;
        }
      }
      if (column < 0) break;
      sum.eliminate(column, row);
    }
    if (!isShort()) this.cutSum(true);
    return length;
  }

  /** Tries both sides of the sum. True if that gave a cut. */
  private cutSum(triesFlows: boolean): boolean {
    const { sum, knapsack, found } = this;
    const before = found.length;
    for (let sign = -1; sign <= 1; sign += 2) {
      if (knapsack.load(sum, sign, false)) this.cutKnapsack();
      if (triesFlows && knapsack.hasOutflows && knapsack.load(sum, sign, true)) this.cutKnapsack();
    }
    return found.length > before;
  }

  private cutKnapsack(): void {
    this.consider(roundingCut(this.knapsack));
    this.consider(coverCut(this.knapsack));
  }

  private consider(cut: Cut | undefined): void {
    const { value: x, scale, problem } = this.point;
    if (!cut || cut.columns.length > MOST_TERMS.base + MOST_TERMS.perColumn * problem.columnCount) return;
    const { columns, values, max } = cut;
    let excess = -max;
    let squares = 0;
    for (let k = 0; k < columns.length; k++) {
      excess += values[k] * x[columns[k]];
      squares += (values[k] * scale[columns[k]]) ** 2;
    }
    const norm = Math.sqrt(squares);
    if (excess > LEAST_EFFICACY * norm)
      this.found.push({ columns, values, max, sources: this.knapsack.source.sources(), norm, efficacy: excess / norm });
  }

  private select(): Cut[] {
    const { scale, problem } = this.point;
    const chosen: ScoredCut[] = [];
    const spread = new Float64Array(problem.columnCount);
    const isParallel = ({ columns, values, norm }: ScoredCut): boolean => {
      let product = 0;
      for (let k = 0; k < columns.length; k++) product += values[k] * spread[columns[k]];
      return product > MOST_PARALLEL * norm;
    };
    for (const cut of this.found.sort((a, b) => b.efficacy - a.efficacy)) {
      const { columns, values, norm } = cut;
      for (let k = 0; k < columns.length; k++) spread[columns[k]] = (values[k] * scale[columns[k]] ** 2) / norm;
      if (!chosen.some(isParallel) && chosen.push(cut) === MOST_CUTS_A_ROUND) break;
      for (const column of columns) spread[column] = 0;
    }
    return chosen;
  }
}
