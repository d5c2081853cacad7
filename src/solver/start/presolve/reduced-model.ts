/** From the working model to presolve's problem, and from what is left of that to a simplex of its own, and back. */
import type { Heap } from "../../../linalg/heap.js";
import { Model } from "../../../model/model.js";
import { ActiveSet, Place } from "../../active-set.js";
import { placeOf } from "../../simplex/active-sets.js";
import { Simplex } from "../../simplex/simplex.js";
import type { Vertex } from "../../simplex/vertex.js";
import { Problem } from "./problem.js";

/** A model without names, whose slots are the rows and columns of a working model, and whose matrix presolve edits in place. */
export class ReducedModel {
  readonly problem: Problem;
  simplex: Simplex | undefined = undefined;
  private readonly model = new Model({ sense: "min" });

  constructor(private readonly original: Simplex) {
    const { lp } = original.vertex;
    this.problem = new Problem(this.model.matrix, lp.rowCount, lp.columnCount);
  }

  /** It keeps the working model's scales, but its rows have bounds in place of slack columns. */
  *copy(): Generator<void, void> {
    const { problem } = this;
    const { lp } = this.original.vertex;
    const { rows, columns, matrix } = problem;
    const same = { lineOf: new Int32Array(columns.count), scale: new Float64Array(columns.count).fill(1), spare: 0 };
    for (let column = 0; column < columns.count; column++) {
      same.lineOf[column] = column;
      problem.cost[column] = lp.cost[column];
      if (lp.slackRow[column] >= 0) rows.add(lp.slackRow[column], -lp.max[column], -lp.min[column]);
      else columns.add(column, lp.min[column], lp.max[column]);
    }
    for (const lines of [matrix.rows, matrix.columns]) lines.expect(lp.matrix.entryCount);
    problem.saved.reserve(lp.matrix.entryCount);
    yield* matrix.copy(lp.matrix, { ...same, lineOf: same.lineOf.subarray(0, rows.count) }, same);
    for (let column = 0; column < columns.count; column++) {
      if (columns.isLive[column]) problem.countColumn(column, 1);
      else matrix.clearColumn(column);
      if (problem.isPauseDue()) yield;
    }
  }

  /** For what is left of the problem. */
  *setUpSimplex(heap: Heap): Generator<void, void> {
    const { model, problem } = this;
    const { rows, columns } = problem;
    model.offset = problem.offset;
    for (const [catalog, lines] of [
      [model.constraints, rows],
      [model.variables, columns],
    ] as const) {
      catalog.fillUnnamed(lines.isLive);
      for (let k = 0; k < catalog.count; k++) {
        const slot = catalog.order[k];
        catalog.min[slot] = lines.min[slot];
        catalog.max[slot] = lines.max[slot];
        if (lines === columns) catalog.setCost(slot, problem.cost[slot]);
      }
    }
    yield;
    const simplex = new Simplex(model, heap, undefined, "balanced", true);
    yield;
    yield* simplex.settingUp;
    this.simplex = simplex;
  }

  /** Puts the original simplex on the basis that this one stands on, with its multipliers for a late answer's bound. */
  carryBack(): void {
    if (!this.simplex) return;
    const { original } = this;
    const { lp } = original.vertex;
    const { rows, columns } = this.problem;
    this.postsolve(this.simplex.vertex);
    const set = new ActiveSet(lp.model);
    for (let column = 0; column < columns.count; column++) {
      const variable = lp.variableAt[column];
      if (variable < 0) continue;
      set.variables.place[variable] = columns.place[column];
      set.variables.weight[variable] = columns.weight[column];
      set.point[variable] = columns.value[column] * lp.variableScale[variable];
    }
    for (let row = 0; row < rows.count; row++) {
      const constraint = lp.constraintAt[row];
      if (constraint < 0) continue;
      const isShort = lp.shortage[row] >= 0 && columns.place[lp.shortage[row]] === Place.basic;
      const isOver = lp.surplus[row] >= 0 && columns.place[lp.surplus[row]] === Place.basic;
      set.constraints.place[constraint] = isShort ? Place.belowMin : isOver ? Place.aboveMax : rows.place[row];
      set.constraints.weight[constraint] = rows.weight[row];
    }
    original.vertex.invalidate("new-active-set");
    original.standOn(set);
    for (let row = 0; row < rows.count; row++) original.vertex.reduced[lp.slack[row]] = -rows.dual[row];
  }

  /** Fills in the problem's solution, as it was before the reductions. */
  private postsolve(vertex: Vertex): void {
    const { rows, columns, undoSteps } = this.problem;
    const { lp, x, reduced, weight } = vertex;
    rows.place.fill(Place.basic);
    rows.dual.fill(0);
    for (let column = 0; column < lp.columnCount; column++) {
      const row = lp.slackRow[column];
      if (row >= 0) {
        const slot = lp.constraintAt[row];
        rows.place[slot] = placeOf(vertex, column, Place.max, Place.min);
        rows.dual[slot] = (vertex.multiplier(row) * lp.rowScale[row]) / lp.costScale;
        rows.weight[slot] = weight[column];
      } else {
        const slot = lp.variableAt[column];
        columns.place[slot] = placeOf(vertex, column, Place.min, Place.max);
        columns.value[slot] = x[column] * lp.variableScale[slot];
        columns.dual[slot] = reduced[column] / lp.variableScale[slot] / lp.costScale;
        columns.weight[slot] = weight[column];
      }
    }
    for (let k = undoSteps.length - 1; k >= 0; k--) undoSteps[k]();
  }
}
