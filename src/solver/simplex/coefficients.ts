import { FLOAT_ZERO } from "../../linalg/arrays.js";
import { IndexSet } from "../../linalg/index-set.js";
import { SparseVector } from "../../linalg/sparse-vector.js";
import { FEW_TERMS, type SlotChanges } from "../../model/changes.js";
import type { Column, Row } from "../../model/indices.js";
import type { Vertex } from "./vertex.js";

/** A changed basic column is updated in the factors unless it has come this close to depending on the others. */
const WEAK_PIVOT = 1e-4;
/** More changed basic columns than this cost more than factorizing. */
const MOST_REPLACED = 8;
/** A row gets a new scale when its largest entry is out by this factor. That takes a factorization. */
const MOST_TILT = 2 ** 8;
/** A changed entry this small may be that of a variable in another unit. */
const TINY_ENTRY = 2 ** -20;

/** Changes entries of the matrix under a vertex. A few basic columns are replaced in the factors, and many factorized anew. */
export class Coefficients {
  /** Basic columns whose entries the factors do not have yet. */
  private readonly changedBasics: IndexSet;
  private readonly rowChange: SparseVector;
  /** Of the row that is being read. */
  private largestEntry = FLOAT_ZERO;

  constructor(private readonly vertex: Vertex) {
    this.changedBasics = new IndexSet(vertex.lp.heap);
    this.rowChange = new SparseVector(vertex.lp.heap);
  }

  /** Makes a row's entries those of its constraint. */
  rereadRow(row: Row, changes: SlotChanges): void {
    const { length } = this.vertex.lp.min;
    if (this.rowChange.value.length < length)
      for (const part of [this.rowChange, this.changedBasics]) part.resize(length);
    this.vertex.basis.pricedRows.forget();
    if (this.rereadListed(row, changes)) return;
    this.largestEntry = 0;
    if (!this.overwriteRow(row)) this.reshapeRow(row);
    if (!(this.largestEntry < MOST_TILT && this.largestEntry > 1 / MOST_TILT)) this.rescaleRow(row);
  }

  /** Brings the factors up to date with the rows that were read. */
  finish(): void {
    const { changedBasics, vertex } = this;
    const { basis } = vertex;
    if (changedBasics.count === 0) return;
    vertex.invalidate("replaced-columns");
    if (changedBasics.count > Math.min(MOST_REPLACED, vertex.lp.rowCount / 4))
      vertex.invalidate("changed-coefficients");
    for (let k = 0; k < changedBasics.count && !basis.stale; k++) {
      const column = changedBasics.members[k];
      const position = basis.position[column];
      basis.solveColumn(column);
      if (basis.column.value[position] ** 2 > WEAK_PIVOT ** 2 * Math.max(1, basis.column.squaredNorm())) {
        basis.solveRow(position);
        basis.exchange(column, position);
      } else {
        vertex.invalidate("changed-coefficients");
      }
    }
    changedBasics.clear();
  }

  /** Reads only the terms that changed. False if they are not few, or if one may have changed the row's scale. */
  private rereadListed(row: Row, { termCount, terms }: SlotChanges): boolean {
    const { lp } = this.vertex;
    const constraint = lp.constraintAt[row];
    const count = termCount[constraint];
    if (count > FEW_TERMS || 2 * count >= lp.matrix.rows.length(row)) return false;
    for (let at = FEW_TERMS * constraint, stop = at + count; at < stop; at++) {
      const variable = terms[at];
      const column = lp.columnOf[variable];
      if (column < 0) continue;
      const entry = lp.model.matrix.get(constraint, variable) * lp.rowScale[row] * lp.variableScale[variable];
      const before = lp.matrix.get(row, column);
      if (entry === before) continue;
      if (!(Math.abs(entry) < MOST_TILT && Math.abs(entry) > 1 / MOST_TILT)) return false;
      lp.matrix.set(row, column, entry);
      this.noteEntryChange(row, column, entry - before);
    }
    return true;
  }

  /** Writes the numbers in place for as long as the two rows list the same variables in turn. True if they do throughout. */
  private overwriteRow(row: Row): boolean {
    const { lp } = this.vertex;
    const { matrix, columnOf, variableScale } = lp;
    const constraint = lp.constraintAt[row];
    const { start, end, index, value } = lp.model.matrix.rows;
    const { rows } = matrix;
    const scale = lp.rowScale[row];
    const slack = lp.slack[row];
    let to = rows.start[row];
    if (rows.end[row] - to !== end[constraint] - start[constraint] + 1) return false;
    for (let at = start[constraint], stop = end[constraint]; at < stop; at++, to++) {
      const column = columnOf[index[at]];
      if (rows.index[to] === slack) to++;
      if (rows.index[to] !== column) return false;
      const entry = value[at] * scale * variableScale[index[at]];
      const change = entry - rows.value[to];
      this.noteSize(Math.abs(entry));
      if (change === 0) continue;
      matrix.overwrite(to, entry);
      this.noteEntryChange(row, column, change);
    }
    return true;
  }

  private noteSize(size: number): void {
    if (size > this.largestEntry) this.largestEntry = size;
    if (size < TINY_ENTRY) this.vertex.lp.hasOddNumbers = true;
  }

  /** The row keeps its place in the basis, and its multiplier. */
  private rescaleRow(row: Row): void {
    const { vertex } = this;
    const { lp, x, cost, reduced } = vertex;
    const constraint = lp.constraintAt[row];
    const factor = lp.bestRowScale(constraint) / lp.rowScale[row];
    if (factor < MOST_TILT && factor > 1 / MOST_TILT) return;
    vertex.invalidate("rescaled-row");
    lp.hasOddNumbers = true;
    lp.rowScale[row] *= factor;
    this.reshapeRow(row);
    lp.readConstraintBounds(constraint);
    const isSoft = lp.shortage[row] >= 0;
    if (isSoft) lp.readPenalty(row);
    for (const column of isSoft ? [lp.slack[row], lp.shortage[row], lp.surplus[row]] : [lp.slack[row]]) {
      x[column] *= factor;
      cost[column] /= factor;
      reduced[column] /= factor;
      vertex.takeBounds(column);
    }
  }

  private noteEntryChange(row: Row, column: Column, change: number): void {
    const { vertex } = this;
    if (vertex.basis.position[column] >= 0) this.changedBasics.add(column);
    // A changed basic column has all values computed anew.
    else if (this.changedBasics.count === 0) vertex.noteEntryChange(row, column, change);
  }

  private reshapeRow(row: Row): void {
    const { vertex, rowChange } = this;
    const { lp } = vertex;
    const source = lp.model.matrix.rows;
    const constraint = lp.constraintAt[row];
    const { rows } = lp.matrix;
    // `rowChange` holds the new row, with a listed zero wherever only the old one has an entry.
    for (let at = source.start[constraint]; at < source.end[constraint]; at++) {
      const variable = source.index[at];
      const entry = source.value[at] * lp.rowScale[row] * lp.variableScale[variable];
      rowChange.add(lp.columnOf[variable], entry);
      this.noteSize(Math.abs(entry));
    }
    for (let at = rows.start[row]; at < rows.end[row]; at++) {
      const column = rows.index[at];
      if (lp.variableAt[column] >= 0 && rowChange.value[column] === 0) rowChange.index[rowChange.count++] = column;
    }
    for (let k = 0; k < rowChange.count; k++) {
      const column = rowChange.index[k];
      const change = rowChange.value[column] - lp.matrix.get(row, column);
      if (change === 0) continue;
      lp.matrix.set(row, column, rowChange.value[column]);
      this.noteEntryChange(row, column, change);
    }
    rowChange.clear();
  }
}
