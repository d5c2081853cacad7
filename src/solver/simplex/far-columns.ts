/**
 * The local image of the columns, usually called sifting (Bixby and others, 1992). Columns are the faces of the dual, and one
 * with a large reduced cost cannot enter until the duals have moved that far. So the steps price only the near columns and
 * those that were basic lately. The far ones are held on their bounds, and are scanned before any claim is made.
 */
import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { Change, type Changes } from "../../model/changes.js";
import type { Column } from "../../model/indices.js";
import { BackOff } from "../back-off.js";
import type { Simplex } from "./simplex.js";
import { AT_MAX, AT_MIN, IMMOBILE, type Vertex } from "./vertex.js";

/** With fewer nonbasic variables than this, in all or for each row, too few could be left out. */
const LEAST_WIDTH = { columns: 500, perRow: 2 };
/** The image opens where an update's pricing reads this many times the entries that a scan does. */
const LEAST_PRICING = 3;
/** The weight of the newest update in the running means. */
const NEWEST_SHARE = 0.2;
/** Updates for which a new image is left to find its size. It closes if it has not cut the work to `share` by then. */
const TRIAL = { updates: 12, share: 0.8 };
/** Updates for which a column stays near after it was basic. */
const RECENT = 24;
/** Reduced costs that are sampled to find the radius. */
const SAMPLE_SIZE = 128;
/** A near column becomes far only beyond this many radii, so that few go back and forth. */
const HYSTERESIS = 1.5;
/** The share of the columns that is near: at first, at least and at most. */
const NEAR_SHARE = { first: 0.1, least: 0.005, most: 0.5 };
/** That share grows after an update that needed a far column, and shrinks after any other. So about one in four needs one. */
const RESIZE = { grow: 1.15, shrink: 0.955 };
/** Updates that pass, at most, before an image that did not pay is tried again. */
const LONGEST_PAUSE = 4096;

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
  private nearShare = NEAR_SHARE.first;
  private updates = 0;
  private openedAt = 0;
  /** Entries read for pricing and scans in an update: running means without the image and with it. */
  private readonly work = { closed: 0, open: 0 };
  private scanWork = 0;
  private pricingSeen = 0;
  /** The far columns were dual feasible when the pricing had come this far. */
  private cleanAt = -1;
  private hasMissed = false;
  private readonly backOff = new BackOff(LONGEST_PAUSE, 16);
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
    // The first solve says little about an update.
    if (this.updates++ > 0 && isWide) this.judge(basis.pricingWork - this.pricingSeen + this.scanWork);
    this.pricingSeen = basis.pricingWork;
    this.scanWork = 0;
    if (!mayOpen || !isWide) this.close();
    if (!this.isOpen) return;
    if (changes.isReshaped || kinds & Change.cost || changes.senseChanged) this.cleanAt = -1;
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
      this.hasMissed = true;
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
    const radius = this.quantile(ratioOf, this.nearShare);
    const before = this.count;
    for (let column = 0; column < lp.columnCount; column++) {
      const ratio = ratioOf(column);
      if (ratio <= radius && ratio < Infinity) this.admit(column, reduced[column]);
    }
    this.hasMissed ||= this.count < before;
    return this.count < before;
  }

  /** Hands back every column, until an update shows again that the image would pay. */
  close(): void {
    this.isOpen = false;
    this.admitAll();
  }

  /** Runs an analysis of the basis that needs every column, and leaves the image as it was. */
  withAll<Result>(analyse: () => Result): Result {
    const { cleanAt } = this;
    const { pricingWork } = this.vertex.basis;
    const far = this.admitAll();
    const result = analyse();
    // In reverse, which leaves the others in their order, and so the next steps as they would have been.
    for (const column of far.reverse()) this.dismiss(column);
    this.cleanAt = cleanAt;
    this.vertex.basis.pricingWork = pricingWork;
    return result;
  }

  /** Hands back every column until the next optimum, and returns them. */
  admitAll(): Column[] {
    const far: Column[] = [];
    if (this.count === 0) return far;
    this.cleanAt = -1;
    const { farSide, vertex } = this;
    this.scan();
    for (let column = 0; column < vertex.lp.columnCount; column++) if (farSide[column]) far.push(column);
    for (const column of far) this.admit(column, vertex.cost[column] - this.products[column]);
    return far;
  }

  /** Opens, resizes or closes the image, by the work of the last update. */
  private judge(lastWork: number): void {
    const { work } = this;
    if (this.isOpen) {
      work.open += NEWEST_SHARE * (lastWork - work.open);
      const share = this.nearShare * (this.hasMissed ? RESIZE.grow : RESIZE.shrink);
      this.nearShare = Math.min(Math.max(share, NEAR_SHARE.least), NEAR_SHARE.most);
      this.hasMissed = false;
      if (this.updates - this.openedAt < TRIAL.updates || work.open < TRIAL.share * work.closed) return;
      this.backOff.fail();
      this.close();
      return;
    }
    work.closed += Math.max(NEWEST_SHARE, 1 / (this.updates - 1)) * (lastWork - work.closed);
    if (work.closed < LEAST_PRICING * this.scanSize || this.backOff.skips()) return;
    this.isOpen = true;
    this.openedAt = this.updates;
    this.cleanAt = -1;
    work.open = 0;
  }

  private get scanSize(): number {
    const { lp } = this.vertex;
    return lp.matrix.entryCount + lp.columnCount;
  }

  /** Sorts the columns into near and far by the last scan. True if a far one gains. */
  private recentre(): boolean {
    const { farSide, usedAt, products, updates } = this;
    const { lp, basis, cost, reduced, side, widened, tolerances } = this.vertex;
    const roomOf = (column: Column): number => {
      const way = farSide[column] || side[column];
      return way === AT_MIN || way === AT_MAX ? way * (cost[column] - products[column]) : Infinity;
    };
    // Where more columns gain than the image has room for, it takes the best of them.
    const quantile = this.quantile(roomOf, this.nearShare);
    const radius = quantile < -tolerances.dual ? quantile : Math.max(quantile, tolerances.dual);
    let gains = false;
    for (let column = 0, end = lp.columnCount; column < end; column++) {
      const way = farSide[column];
      if (way === 0) continue;
      const slope = cost[column] - products[column];
      if (way * slope > radius) continue;
      gains ||= way * slope < -tolerances.dual;
      this.admit(column, slope);
    }
    if (gains) return true;

    for (let position = 0; position < lp.rowCount; position++) usedAt[basis.head[position]] = updates;
    const outer = HYSTERESIS * Math.max(radius, tolerances.dual);
    const { members } = basis.nonbasic;
    for (let k = basis.nonbasic.count - 1; k >= 0; k--) {
      const column = members[k];
      if (!(side[column] * reduced[column] > outer) || updates - usedAt[column] <= RECENT) continue;
      if (side[column] <= AT_MIN && lp.variableAt[column] >= 0 && !widened.has(column)) this.dismiss(column);
    }
    return false;
  }

  /** The value below which about this share of the columns lies. */
  private quantile(measure: (column: Column) => number, share: number): number {
    const { sample } = this;
    const { columnCount } = this.vertex.lp;
    // Steps of the golden ratio fall in with no pattern of the columns.
    for (let k = 0; k < SAMPLE_SIZE; k++) sample[k] = measure(Math.floor(((k * 0.618034) % 1) * columnCount));
    return sample.sort()[Math.floor(share * SAMPLE_SIZE)];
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
    const { lp, cost, reduced } = this.vertex;
    const { heap, slack } = lp;
    if (this.multipliers.length < slack.length) this.multipliers = heap.renewed(this.multipliers, slack.length);
    if (this.farSide.length < cost.length) {
      this.farSide = heap.resized(this.farSide, cost.length);
      this.usedAt = heap.resized(this.usedAt, cost.length, -RECENT);
      this.products = heap.renewed(this.products, cost.length);
    }
    const { multipliers } = this;
    for (let row = 0; row < lp.rowCount; row++) multipliers[row] = cost[slack[row]] - reduced[slack[row]];
  }
}
