import { IndexSet } from "../../linalg/index-set.js";
import { SparseLines } from "../../linalg/sparse-lines.js";
import type { Column } from "../../model/indices.js";
import type { WorkingModel } from "./working-model.js";

/** The copy is made anew once it holds this many times the columns that are priced. */
const MOST_HELD = 1.5;

/**
 * A copy by rows of the columns that are priced, for when most are not. A sparse combination of the rows can then be priced
 * without reading either the far columns or every near one. Columns that cease to be priced stay until it is made anew.
 */
export class PricedRows {
  /** That of the matrix which was copied, or -1 if there is no copy. */
  revision = -1;
  private readonly rows: SparseLines;
  private readonly held: IndexSet;

  constructor(private readonly lp: WorkingModel) {
    this.rows = new SparseLines(lp.heap);
    this.held = new IndexSet(lp.heap);
  }

  /** For entries that change in place, which the matrix's revision does not count. */
  forget(): void {
    this.revision = -1;
  }

  /** For a column that is priced from now on. */
  add(column: Column): void {
    const { rows, held, lp } = this;
    if (this.revision !== lp.matrix.revision || held.has(column)) return;
    const { start, end, index, value } = lp.matrix.columns;
    held.add(column);
    for (let at = start[column]; at < end[column]; at++) rows.push(index[at], column, value[at], 0);
  }

  /** The rows, with at least these columns. */
  covering(priced: IndexSet): SparseLines {
    const { rows, held, lp } = this;
    if (this.revision === lp.matrix.revision && held.count <= MOST_HELD * priced.count) return rows;
    this.revision = lp.matrix.revision;
    held.clear();
    if (held.members.length < priced.members.length) held.resize(priced.members.length);
    rows.ensureLines(lp.rowCount);
    rows.end.set(rows.start);
    for (let k = 0; k < priced.count; k++) this.add(priced.members[k]);
    return rows;
  }
}
