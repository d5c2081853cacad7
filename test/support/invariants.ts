/** What must hold of the model and the basis whenever a solver returns. The checked build asserts it. */
import { LinearSolver } from "../../src/solver/linear-solver.js";
import { AT_MAX, AT_MIN, IMMOBILE } from "../../src/solver/simplex/vertex.js";

function check(holds, rule) {
  if (!holds) throw new Error(`broken invariant: ${rule}`);
}

function checkMatrix({ rows, columns, entryCount }, rowCount) {
  let entries = 0;
  for (let row = 0; row < rowCount; row++) {
    for (let at = rows.start[row]; at < rows.end[row]; at++, entries++) {
      const column = rows.index[at];
      const twin = columns.start[column] + rows.twin[at];
      check(twin < columns.end[column] && columns.index[twin] === row, "each entry of a row is in its column");
      check(columns.value[twin] === rows.value[at], "an entry has one value");
    }
  }
  check(entries === entryCount, "the entries are counted");
}

function checkCatalog(catalog, lines) {
  const { order, count, nameAt, slotCount, cost, min, max } = catalog;
  let filled = 0;
  let costs = 0;
  for (let slot = 0; slot < slotCount; slot++) {
    costs += Number(cost[slot] !== 0);
    if (nameAt[slot] !== undefined) filled++;
    else {
      const isBare = cost[slot] === 0 && min[slot] === -Infinity && max[slot] === Infinity;
      check(isBare && lines.length(slot) === 0, "an empty slot has no cost, bounds or terms");
    }
  }
  check(filled === count && costs === catalog.costCount, "the names and the costs are counted");
  for (let k = 0; k < count; k++) check(catalog.slotOf(nameAt[order[k]]) === order[k], "a name leads to its slot");
}

export function checkModel({ variables, constraints, matrix }) {
  checkCatalog(variables, matrix.columns);
  checkCatalog(constraints, matrix.rows);
  checkMatrix(matrix, constraints.slotCount);
}

export function checkVertex({ lp, basis, x, min, max, side }) {
  checkMatrix(lp.matrix, lp.rowCount);
  const { order, count } = lp.model.variables;
  for (let k = 0; k < count; k++) check(lp.variableAt[lp.columnOf[order[k]]] === order[k], "a variable has a column");
  for (let row = 0; row < lp.rowCount; row++) {
    check(lp.slackRow[lp.slack[row]] === row, "a row has a slack");
    check(lp.constraintAt[row] < 0 || lp.rowOf[lp.constraintAt[row]] === row, "a constraint has one row");
    check(basis.stale || basis.position[basis.head[row]] === row, "a position has one basic column");
  }
  let basic = 0;
  for (let column = 0; column < lp.columnCount; column++) {
    if (basis.position[column] >= 0) {
      basic++;
      check(!basis.nonbasic.has(column) && side[column] === IMMOBILE, "a basic column is on no side");
    } else if (basis.nonbasic.has(column)) {
      check(side[column] !== AT_MIN || x[column] === min[column], "a column on its lower bound has that value");
      check(side[column] !== AT_MAX || x[column] === max[column], "a column on its upper bound has that value");
    }
  }
  check(basis.stale || basic === lp.rowCount, "the basis is square");
}

const { solve } = LinearSolver.prototype;
LinearSolver.prototype.solve = function (...parameters) {
  const status = solve.apply(this, parameters);
  checkModel(this.model);
  // The vertex is that of an earlier model while changes wait.
  if (!this.pending) checkVertex(this.search.simplex.vertex);
  return status;
};
