/** The first basis of a model, or of a block that is added to it. */
import { eachInSlices } from "../../linalg/slices.js";
import type { Changes } from "../../model/changes.js";
import { KINDS } from "../../model/model-data.js";
import type { Structure } from "./structure.js";
import { SHORT_RANGE, SUPERBASIC, type Vertex } from "./vertex.js";

/** Gives an empty vertex the model's variables and, with `holdAll`, its constraints, and picks a corner to start from. */
export function* setUp(vertex: Vertex, structure: Structure, holdAll: boolean): Generator<void, void> {
  const { lp } = vertex;
  const { variables, constraints, matrix } = lp.model;
  const rows = holdAll ? constraints.count : 3 * variables.count;
  const entries = holdAll ? matrix.entryCount + 2 * rows : rows * (variables.count + 2);
  lp.reserve(rows + 1, variables.count + rows + 1);
  lp.matrix.rows.expect(entries);
  lp.matrix.columns.expect(entries);
  vertex.fit();
  yield* eachInSlices(variables.count, (k) => structure.addVariable(variables.order[k]));
  if (holdAll) yield* structure.addAllConstraints();
  takeBetterBounds(vertex);
  tradeFreeForFixed(vertex, lp.columnCount, (column) => column);
  lp.hasOddNumbers = false;
}

/** For the names that the changes have added. */
export function setUpBlock(vertex: Vertex, changes: Changes): void {
  const { lp } = vertex;
  const columns: number[] = [];
  for (const kind of KINDS) {
    const { slots, count } = changes[kind];
    for (let k = 0; k < count; k++) {
      const column = changes[kind].cameOrWent(slots[k]) ? lp.columnFor(kind, slots[k]) : -1;
      if (column >= 0) columns.push(column);
    }
  }
  tradeFreeForFixed(vertex, columns.length, (k) => columns[k]);
}

/** Flips the boxed columns whose reduced costs have the wrong sign. */
export function takeBetterBounds(vertex: Vertex): void {
  const { dualInfeasible, side, min, max } = vertex;
  for (let k = 0; k < dualInfeasible.count; k++) {
    const column = dualInfeasible.members[k];
    const isBoxed = side[column] !== SUPERBASIC && max[column] - min[column] < SHORT_RANGE;
    if (isBoxed && vertex.slope(column) > 0) vertex.flip(column);
  }
}

/** Free variables end up basic and equalities active, so start that way. The factorization mends what does not fit. */
function tradeFreeForFixed(vertex: Vertex, count: number, columnAt: (k: number) => number): void {
  const { lp, min, max } = vertex;
  const free: number[] = [];
  const fixed: number[] = [];
  for (let k = 0; k < count; k++) {
    const column = columnAt(k);
    if (lp.slackRow[column] < 0 && vertex.isFree(column)) free.push(column);
    if (lp.slackRow[column] >= 0 && min[column] === max[column]) fixed.push(column);
  }
  if (free.length === 0 || fixed.length < free.length) return;
  for (const column of free) vertex.admit(column);
  for (const column of fixed) vertex.evict(column);
}
