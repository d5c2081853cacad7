import { FLOAT_ZERO } from "../../linalg/arrays.js";
import { IndexSet } from "../../linalg/index-set.js";
import type { SparseVector } from "../../linalg/sparse-vector.js";
import type { Column } from "../../model/indices.js";
import type { Vertex } from "./vertex.js";

/** A shortlist pays from this many infeasible columns on, plus `perMoved` for each that a step moves. */
const LONG_LIST = { least: 200, perMoved: 4 };
/** The cutoff is the score of this rank in a sample. */
const SAMPLED_RANK = 4;
/** A shortlist that has grown to this many times its intended length is drawn up anew. */
const MOST_GROWTH = 4;

/**
 * Chooses the basic column that is farthest beyond a bound for the length of its edge. Where thousands are beyond one and a
 * step moves only a few, it reads a shortlist of those whose score reaches a cutoff (Hall and McKinnon 2005).
 */
export class LeavingChoice {
  private readonly shortlist: IndexSet;
  /** 0 while there is no shortlist. */
  private cutoff = FLOAT_ZERO;
  private longest = 0;

  constructor(private readonly vertex: Vertex) {
    this.shortlist = new IndexSet(vertex.lp.heap);
    vertex.watcher = this;
  }

  /** The column, or -1 if the point is feasible. */
  choose(): Column {
    const { shortlist, vertex } = this;
    const { primalInfeasible: all, tolerances, kernel, at, basis, lp } = vertex;
    if (this.cutoff > 0) {
      shortlist.count = kernel.chooseLeaving(at, shortlist.at, shortlist.count, tolerances.primal, this.cutoff);
      if (shortlist.count > 0 && shortlist.count <= this.longest) return shortlist.members[0];
      this.forget();
    }
    if (all.count > 0) all.count = kernel.chooseLeaving(at, all.at, all.count, tolerances.primal, 0);
    if (all.count > LONG_LIST.least + LONG_LIST.perMoved * basis.column.density * lp.rowCount) this.drawUp();
    return all.count > 0 ? all.members[0] : -1;
  }

  /** The basic columns at the vector's positions have new values or weights. */
  noteMoved({ index, count }: SparseVector): void {
    if (this.cutoff === 0) return;
    const { shortlist, vertex } = this;
    if (count > vertex.primalInfeasible.count) this.forget();
    else this.admit(index, count, vertex.basis.head.byteOffset, shortlist.members.length);
  }

  forget(): void {
    this.shortlist.clear();
    this.cutoff = 0;
  }

  private drawUp(): void {
    const { vertex, shortlist } = this;
    const { members, count } = vertex.primalInfeasible;
    // This length balances reading the shortlist at each step against reading all columns when it has run out.
    const length = Math.ceil(2 * Math.sqrt(count));
    const best = new Array<number>(SAMPLED_RANK).fill(0);
    for (let k = 0; k < count; k += Math.ceil(length / SAMPLED_RANK)) {
      const score = vertex.excess(members[k]) ** 2 / vertex.weight[members[k]];
      let rank = SAMPLED_RANK - 1;
      if (score <= best[rank]) continue;
      for (; rank > 0 && score > best[rank - 1]; rank--) best[rank] = best[rank - 1];
      best[rank] = score;
    }
    this.cutoff = best[SAMPLED_RANK - 1];
    this.longest = MOST_GROWTH * length;
    if (shortlist.members.length < members.length) shortlist.resize(members.length);
    this.admit(members, count, 0, length);
  }

  private admit(listed: Int32Array, count: number, head: number, mostTies: number): void {
    const { shortlist, cutoff } = this;
    const { kernel, at } = this.vertex;
    const { byteOffset } = listed;
    shortlist.count = kernel.shortlistLeaving(
      at,
      byteOffset,
      count,
      head,
      cutoff,
      shortlist.at,
      shortlist.count,
      mostTies,
    );
  }
}
