/**
 * The local image of the columns, usually called sifting (Bixby and others, 1992). Columns are the faces of the dual, and one
 * with a large reduced cost cannot enter until the duals have moved that far. So the steps price only the near columns and
 * those that were basic lately. The far ones are held on their bounds, and are scanned before any claim is made.
 */

import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { sampledQuantile } from "../../linalg/vectors.js";
import { Change, type Changes } from "../../model/changes.js";
import type { Column } from "../../model/indices.js";
import { SiftingPolicy } from "./sifting-policy.js";
import type { Simplex } from "./simplex.js";
import { AT_MAX, AT_MIN, IMMOBILE, type Vertex } from "./vertex.js";

/** With fewer nonbasic variables than this, in all or for each row, too few could be left out. */
const LEAST_WIDTH = { columns: 500, perRow: 2 };
/** What a step costs apart from its pricing, in entries of the matrix: a fixed part, and one for each row. */
const STEP_WORK = { fixed: 2000, perRow: 20 };
/** A column stays near for at least this many updates after it was basic, and longer where few are basic at once. */
const LEAST_RECENT = 8;
/** Reduced costs that are sampled to find the radius. */
const SAMPLE_SIZE = 128;
/** A near column becomes far only beyond this many radii, so that few go back and forth. */
const HYSTERESIS = 1.5;

export class FarColumns {
  /** How many columns are far. */
  count = 0;
  private isOpen = false;
  /** By column: the side that a far one rests on, or 0. Its own `side` is `IMMOBILE`, and its reduced cost is out of date. */
  private farSide = NO_INTS;
  /** By column: the last update whose optimum had it basic. */
  private usedAt = NO_INTS;
  /** By column: the products of the last scan. */
  private products = NO_FLOATS;
  private multipliers = NO_FLOATS;
  /** The far columns that the last scan found near. */
  private near = NO_INTS;
  private updates = 0;
  private readonly policy = new SiftingPolicy();
  /** The entries that scans have read in all. */
  private scanWork = 0;
  /** The counts of work when the update began, and when it first needed a far column. */
  private readonly mark = { total: 0, pricing: 0, miss: Infinity };
  /** The far columns were dual feasible when the pricing had come this far; NaN if they may not be. */
  private cleanAt = Number.NaN;
  private readonly sample = new Float64Array(SAMPLE_SIZE);
  private readonly vertex: Vertex;

  constructor(private readonly simplex: Simplex) {
    this.vertex = simplex.vertex;
  }

  /** Hands back the columns whose bounds change or that go. Without `mayOpen`, it hands back all. */
  absorbChanges(changes: Changes, mayOpen: boolean): void {
    const { lp, basis } = this.vertex;
    const { slots, marks, count, kinds } = changes.variables;
    const isWide = lp.columnCount - lp.rowCount >= Math.max(LEAST_WIDTH.columns, LEAST_WIDTH.perRow * lp.rowCount);
    const { policy, mark, work } = this;
    // The first solve says little about an update.
    if (this.updates++ > 0 && isWide && mayOpen) {
      const afterMiss = Math.max(0, work - mark.miss);
      policy.note({ total: work - mark.total, pricing: basis.pricingWork - mark.pricing, afterMiss }, this.scanSize);
    }
    mark.total = work;
    mark.pricing = basis.pricingWork;
    mark.miss = Infinity;
    if (!(mayOpen && isWide && policy.isOpen)) {
      this.close();
      return;
    }
    this.isOpen = true;
    if (changes.isReshaped || kinds & Change.cost || changes.senseChanged) this.cleanAt = Number.NaN;
    if (this.count === 0 || !(kinds & (Change.bounds | Change.identity))) return;
    this.readMultipliers();
    for (let k = 0; k < count; k++) {
      const column = lp.columnFor("variables", slots[k]);
      if (marks[slots[k]] !== Change.cost && this.farSide[column]) this.admit(column, this.reducedCost(column));
    }
  }

  /** At an optimum of the near columns. True if some far ones gain, which are then near. Otherwise it centres the image there. */
  admitGainful(): boolean {
    const { vertex } = this;
    if (!this.isOpen || this.cleanAt === vertex.basis.pricingWork) return false;
    this.scan();
    if (this.recentre()) {
      this.noteMiss();
      return true;
    }
    this.cleanAt = vertex.basis.pricingWork;
    return false;
  }

  /** No near column can bring the leaving one back. True if some far ones can, of which the cheapest are then near. */
  admitHelpful(): boolean {
    if (this.count === 0) return false;
    const { lp, basis, reduced, cost, tolerances } = this.vertex;
    const { farSide, products } = this;
    const { farkasSign } = this.simplex.dual;
    this.scan();
    for (let column = 0; column < lp.columnCount; column++)
      if (farSide[column]) reduced[column] = cost[column] - products[column];
    this.multiply(basis.inverseRow.value);
    const ratioOf = (column: Column): number => {
      const size = farkasSign * farSide[column] * products[column];
      return size > tolerances.negligible ? (farSide[column] * reduced[column]) / size : Infinity;
    };
    const radius = this.radiusBy(ratioOf);
    const before = this.count;
    for (let column = 0; column < lp.columnCount; column++) {
      const ratio = ratioOf(column);
      if (ratio <= radius && ratio < Infinity) this.admit(column, reduced[column]);
    }
    this.noteMiss();
    return this.count < before;
  }

  /** Hands back every column, and keeps them until the model changes. */
  close(): void {
    this.isOpen = false;
    this.cleanAt = Number.NaN;
    this.admitAll();
  }

  /** Runs an analysis of the basis that needs every column, and leaves the image as it was. */
  withAll<Result>(analyse: () => Result): Result {
    const { cleanAt, scanWork } = this;
    const { pricingWork, pricedRows } = this.vertex.basis;
    const { revision } = pricedRows;
    const far = this.admitAll();
    const result = analyse();
    // In reverse, which leaves the others in their order, and so the next steps as they would have been.
    for (const column of far.reverse()) this.dismiss(column);
    this.cleanAt = cleanAt;
    this.scanWork = scanWork;
    this.vertex.basis.pricingWork = pricingWork;
    pricedRows.revision = revision;
    return result;
  }

  /** Hands back every column until the next optimum, and returns them. */
  admitAll(): Column[] {
    const far: Column[] = [];
    if (this.count === 0) return far;
    this.cleanAt = Number.NaN;
    const { farSide, vertex } = this;
    vertex.basis.pricedRows.forget();
    this.scan();
    for (let column = 0; column < vertex.lp.columnCount; column++) if (farSide[column]) far.push(column);
    for (const column of far) this.admit(column, vertex.cost[column] - this.products[column]);
    return far;
  }

  private get work(): number {
    const { basis, lp } = this.vertex;
    return basis.pricingWork + this.scanWork + basis.exchanges * (STEP_WORK.fixed + STEP_WORK.perRow * lp.rowCount);
  }

  private noteMiss(): void {
    this.mark.miss = Math.min(this.mark.miss, this.work - this.scanSize);
  }

  private get scanSize(): number {
    const { lp } = this.vertex;
    return lp.matrix.entryCount + lp.columnCount;
  }

  /** Sorts the columns into near and far by the last scan. True if a far one gains. */
  private recentre(): boolean {
    const { farSide, usedAt, products, near, updates } = this;
    const { lp, basis, cost, reduced, side, widened, tolerances, kernel, at } = this.vertex;
    const roomOf = (column: Column): number => {
      const way = farSide[column] || side[column];
      return way === AT_MIN || way === AT_MAX ? way * (cost[column] - products[column]) : Infinity;
    };
    // Where more columns gain than the image has room for, it takes the best of them.
    const quantile = this.radiusBy(roomOf);
    const radius = quantile < -tolerances.dual ? quantile : Math.max(quantile, tolerances.dual);
    let gains = false;
    const found = kernel.listNearColumns(
      at,
      lp.columnCount,
      farSide.byteOffset,
      products.byteOffset,
      radius,
      near.byteOffset,
    );
    for (let k = 0; k < found; k++) {
      const slope = cost[near[k]] - products[near[k]];
      gains ||= farSide[near[k]] * slope < -tolerances.dual;
      this.admit(near[k], slope);
    }
    if (gains) return true;

    for (let position = 0; position < lp.rowCount; position++) usedAt[basis.head[position]] = updates;
    const outer = HYSTERESIS * Math.max(radius, tolerances.dual);
    const recent = Math.max(LEAST_RECENT, lp.columnCount / (4 * lp.rowCount));
    const { members } = basis.nonbasic;
    for (let k = basis.nonbasic.count - 1; k >= 0; k--) {
      const column = members[k];
      if (!(side[column] * reduced[column] > outer) || updates - usedAt[column] <= recent) continue;
      if (side[column] <= AT_MIN && lp.variableAt[column] >= 0 && !widened.has(column)) this.dismiss(column);
    }
    return false;
  }

  /** The value of a measure up to which columns are near. */
  private radiusBy(measure: (column: Column) => number): number {
    return sampledQuantile(this.sample, this.vertex.lp.columnCount, measure, this.policy.nearShare);
  }

  private admit(column: Column, reducedCost: number): void {
    const { vertex } = this;
    vertex.side[column] = this.farSide[column];
    vertex.reduced[column] = reducedCost;
    vertex.basis.resumePricing(column);
    if (vertex.slope(column) > vertex.tolerances.dual) vertex.dualInfeasible.add(column);
    this.farSide[column] = 0;
    this.count--;
  }

  private dismiss(column: Column): void {
    const { side, basis } = this.vertex;
    this.farSide[column] = side[column];
    side[column] = IMMOBILE;
    basis.suspendPricing(column);
    this.count++;
  }

  private reducedCost(column: Column): number {
    const { lp, cost } = this.vertex;
    return cost[column] - lp.matrix.columns.dot(column, this.multipliers);
  }

  /** Multiplies every column by the vertex's multipliers. */
  private scan(): void {
    this.readMultipliers();
    this.multiply(this.multipliers);
  }

  private multiply(byRow: Float64Array): void {
    const { heap, matrix, rowCount, columnCount } = this.vertex.lp;
    heap.sparse.multiply(matrix.rows.at, byRow.byteOffset, rowCount, this.products.byteOffset, columnCount);
    this.scanWork += this.scanSize;
  }

  private readMultipliers(): void {
    const { lp, cost } = this.vertex;
    const { heap, slack } = lp;
    if (this.multipliers.length < slack.length) this.multipliers = heap.renewed(this.multipliers, slack.length);
    if (this.farSide.length < cost.length) {
      this.farSide = heap.resized(this.farSide, cost.length);
      this.usedAt = heap.resized(this.usedAt, cost.length, -(2 ** 30));
      this.products = heap.renewed(this.products, cost.length);
      this.near = heap.renewed(this.near, cost.length);
    }
    this.vertex.readMultipliers(this.multipliers);
  }
}
