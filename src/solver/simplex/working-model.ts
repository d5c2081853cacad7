import { FLOAT_ZERO, grownLength, NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import { KernelRecord } from "../../linalg/record.js";
import { eachInSlices } from "../../linalg/slices.js";
import type { At } from "../../linalg/sparse-kernel.js";
import { SparseMatrix } from "../../linalg/sparse-matrix.js";
import type { Column, Indices, Row, Slot } from "../../model/indices.js";
import type { Model } from "../../model/model.js";
import type { Kind } from "../../model/model-data.js";
import { firstScales, type Scaling } from "./first-scales.js";
import { isOddBound, levellingScale, nearestPowerOfTwo } from "./scaling.js";
import { boundSize } from "./unit-free-scales.js";

/** Scaled costs stay below this, so that their rounding errors stay below the tolerance. */
const LARGEST_COST = 2 ** 18;
const WIDE_COSTS = 1e8;

/**
 * The model as the simplex sees it: minimise cost · x with A x = 0 and min ≤ x ≤ max, scaled. Each row has a slack
 * column with coefficient 1 that carries the row's bounds, so the simplex knows only one kind of face. A soft
 * constraint's row has two elastic columns as well, which make up for its shortage or surplus at the cost of its penalty.
 *
 * Rows and columns have their own numbers. One that the model has dropped stays, marked as retired, until the factors can
 * do without it; and with a local image, only a few of the model's constraints are held at all.
 */
export class WorkingModel {
  readonly matrix: SparseMatrix;
  rowCount = 0;
  columnCount = 0;

  min = NO_FLOATS;
  max = NO_FLOATS;
  cost = NO_FLOATS;
  /** By column: the row whose slack it is, or -1. */
  slackRow: Indices<Row> = NO_INTS;
  /** By column: its variable's slot; -1 for a slack, an elastic or a retired column. */
  variableAt: Indices<Slot> = NO_INTS;

  /** By row: its slack column. */
  slack: Indices<Column> = NO_INTS;
  /** By row: its elastic columns, or -1. */
  shortage: Indices<Column> = NO_INTS;
  surplus: Indices<Column> = NO_INTS;
  rowScale = NO_FLOATS;
  /** By row: its constraint's slot, or -1. */
  constraintAt: Indices<Slot> = NO_INTS;

  /** By variable slot: its column, or -1. */
  columnOf: Indices<Column> = NO_INTS;
  /** By variable slot: the user's units in one of the column's. */
  variableScale = NO_FLOATS;
  /** By constraint slot: its row, or -1. */
  rowOf: Indices<Row> = NO_INTS;
  /** Turns the user's objective into the one minimised here; negative when maximising. */
  costScale = FLOAT_ZERO;
  /** The sizes of all scaled costs and penalties but 0 are between these. */
  smallestCost = 1;
  largestCost = 0;
  readonly hasMixedUnits: boolean;
  /** A bound or an entry has come that its scales do not seem to suit. */
  hasOddNumbers = false;
  /** That of the last changes that it has taken in. */
  serial = 0;

  /** The address that kernels take it by. */
  readonly at: At;
  private readonly record: KernelRecord;
  private readonly freeColumns: number[] = [];
  private readonly freeRows: number[] = [];

  constructor(
    readonly model: Model,
    readonly heap: Heap,
    private readonly scaling: Scaling,
  ) {
    this.matrix = new SparseMatrix(heap);
    this.record = new KernelRecord(heap, 7);
    this.at = this.record.at;
    this.fitSlots();
    const { scales, hasMixedUnits } = firstScales(model, scaling);
    this.variableScale.set(scales);
    this.hasMixedUnits = hasMixedUnits;
    this.costScale = this.bestCostScale();
  }

  /** Whether the rounding of the largest costs can be felt in the smallest. */
  get hasWideCosts(): boolean {
    return this.largestCost > WIDE_COSTS * this.smallestCost;
  }

  /** Whether the largest costs have kept the scale so low that the others are near the tolerance. */
  get hasSunkenCosts(): boolean {
    return this.hasWideCosts && this.largestCost > LARGEST_COST / 16;
  }

  holds(constraint: Slot): boolean {
    return this.rowOf[constraint] >= 0;
  }

  /** The column of a variable, or the slack of a constraint, or -1. */
  columnFor(kind: Kind, slot: Slot): Column {
    if (kind === "variables") return this.columnOf[slot] ?? -1;
    return this.holds(slot) ? this.slack[this.rowOf[slot]] : -1;
  }

  fitSlots(): void {
    const { variables, constraints } = this.model;
    if (this.columnOf.length < variables.slotCount) {
      this.columnOf = this.heap.resized(this.columnOf, variables.min.length, -1);
      this.variableScale = this.heap.resized(this.variableScale, variables.min.length, 1);
      this.writeRecord();
    }
    if (this.rowOf.length < constraints.slotCount)
      this.rowOf = this.heap.resized(this.rowOf, constraints.min.length, -1);
  }

  /** Makes room for this many rows and columns in all. */
  reserve(rows: number, columns: number): void {
    if (rows > this.slack.length) {
      const capacity = grownLength(this.slack.length, rows);
      this.slack = this.heap.resized(this.slack, capacity);
      this.shortage = this.heap.resized(this.shortage, capacity, -1);
      this.surplus = this.heap.resized(this.surplus, capacity, -1);
      this.rowScale = this.heap.resized(this.rowScale, capacity);
      this.constraintAt = this.heap.resized(this.constraintAt, capacity, -1);
      this.writeRecord();
    }
    if (columns > this.min.length) {
      const capacity = grownLength(this.min.length, columns);
      this.min = this.heap.resized(this.min, capacity);
      this.max = this.heap.resized(this.max, capacity);
      this.cost = this.heap.resized(this.cost, capacity);
      this.slackRow = this.heap.resized(this.slackRow, capacity, -1);
      this.variableAt = this.heap.resized(this.variableAt, capacity, -1);
      this.writeRecord();
    }
    this.matrix.ensureSize(rows, columns);
  }

  /** A column for a variable, as yet without entries. */
  addVariable(variable: Slot): Column {
    const column = this.newColumn();
    this.columnOf[variable] = column;
    this.variableAt[column] = variable;
    // With a local image, most of the variable's entries never come.
    this.matrix.columns.reserve(column, Math.min(this.slack.length, this.model.matrix.columns.length(variable)));
    this.readVariableBounds(variable);
    this.readCost(variable);
    return column;
  }

  /** A row for a constraint, with its entries. */
  addConstraint(constraint: Slot): Row {
    const row = this.openRow(constraint);
    const { rows } = this.model.matrix;
    const { matrix, columnOf, variableScale } = this;
    const scale = this.rowScale[row];
    matrix.rows.reserve(row, rows.length(constraint) + 1);
    if (matrix.rows.length(row) === 0) matrix.insert(row, this.slack[row], 1);
    for (let at = rows.start[constraint], end = rows.end[constraint]; at < end; at++) {
      const variable = rows.index[at];
      matrix.insert(row, columnOf[variable], rows.value[at] * scale * variableScale[variable]);
    }
    return row;
  }

  /** Rows for all constraints, when there are none yet. Copying the matrix whole is several times as fast as row by row. */
  *addAllConstraints(): Generator<void, void> {
    const { matrix, model } = this;
    const { order, count, slotCount } = model.constraints;
    const scale = new Float64Array(slotCount);
    yield* eachInSlices(count, (k) => {
      scale[order[k]] = this.rowScale[this.openRow(order[k])];
    });
    const rows = { lineOf: this.rowOf, scale, spare: 1 };
    yield* matrix.copy(model.matrix, rows, { lineOf: this.columnOf, scale: this.variableScale, spare: 0 });
    for (let row = 0; row < count; row++) {
      matrix.columns.reserve(this.slack[row], 1);
      matrix.insert(row, this.slack[row], 1);
    }
  }

  /** An elastic column with no cost yet, whose only entry is `entry`, in `row`. */
  addElastic(row: Row, entry: number): Column {
    const column = this.newColumn();
    this.min[column] = 0;
    this.max[column] = Infinity;
    this.matrix.insert(row, column, entry);
    return column;
  }

  readVariableBounds(variable: Slot): void {
    const column = this.columnOf[variable];
    this.min[column] = this.model.variables.min[variable] / this.variableScale[variable];
    this.max[column] = this.model.variables.max[variable] / this.variableScale[variable];
    this.noteBounds(column);
  }

  readConstraintBounds(constraint: Slot): void {
    const row = this.rowOf[constraint];
    this.min[this.slack[row]] = -this.model.constraints.max[constraint] * this.rowScale[row];
    this.max[this.slack[row]] = -this.model.constraints.min[constraint] * this.rowScale[row];
    this.noteBounds(this.slack[row]);
  }

  readCost(variable: Slot): void {
    const cost = this.model.variables.cost[variable] * this.variableScale[variable] * this.costScale;
    this.cost[this.columnOf[variable]] = cost;
    this.noteCost(Math.abs(cost));
  }

  readPenalty(row: Row): void {
    const penalty = this.model.constraints.cost[this.constraintAt[row]];
    const cost = (penalty * Math.abs(this.costScale)) / this.rowScale[row];
    this.cost[this.shortage[row]] = this.cost[this.surplus[row]] = cost;
    this.noteCost(cost);
  }

  /** Reads all costs and penalties anew, for a new `costScale`. */
  readCosts(): void {
    this.smallestCost = 1;
    this.largestCost = 0;
    for (let column = 0; column < this.columnCount; column++) {
      this.cost[column] = 0;
      if (this.variableAt[column] >= 0) this.readCost(this.variableAt[column]);
    }
    for (let row = 0; row < this.rowCount; row++) if (this.shortage[row] >= 0) this.readPenalty(row);
  }

  /** Fixes a column that is no longer wanted at 0, where it has no effect. */
  retireColumn(column: Column): void {
    if (this.variableAt[column] >= 0) this.columnOf[this.variableAt[column]] = -1;
    this.variableAt[column] = -1;
    this.min[column] = this.max[column] = 0;
  }

  /** Takes the bounds off a row, so that it has no effect. */
  retireRow(row: Row): void {
    this.rowOf[this.constraintAt[row]] = -1;
    this.constraintAt[row] = -1;
    this.min[this.slack[row]] = -Infinity;
    this.max[this.slack[row]] = Infinity;
  }

  freeColumn(column: Column): void {
    this.matrix.clearColumn(column);
    this.cost[column] = 0;
    this.freeColumns.push(column);
  }

  /** Leaves only the slack in a retired row, which waits for the next constraint. */
  freeRow(row: Row): void {
    this.matrix.clearRow(row);
    this.matrix.insert(row, this.slack[row], 1);
    this.freeRows.push(row);
  }

  /** The user's objective for a value of the one that is minimised here. */
  inUsersUnits(objective: number): number {
    return objective / this.costScale + this.model.offset;
  }

  /** The scale that brings the geometric mean of the costs and penalties near 1. */
  bestCostScale(): number {
    const { variables, constraints, softCount } = this.model;
    let logSum = 0;
    let count = 0;
    let largest = 0;
    const note = (size: number): void => {
      if (size === 0) return;
      logSum += Math.log(size);
      largest = Math.max(largest, size);
      count++;
    };
    for (let slot = 0; slot < variables.slotCount; slot++)
      note(Math.abs(variables.cost[slot]) * this.variableScale[slot]);
    for (let slot = 0; softCount > 0 && slot < constraints.slotCount; slot++) {
      if (constraints.cost[slot] > 0) note(constraints.cost[slot] / this.scaleFor(slot));
    }
    const scale = count > 0 ? nearestPowerOfTwo(Math.min(Math.exp(-logSum / count), LARGEST_COST / largest)) : 1;
    return this.model.sense === "max" ? -scale : scale;
  }

  /** The scale that suits a constraint's terms as they are. If it has none, its bounds are all there is to go by. */
  bestRowScale(constraint: Slot): number {
    const { matrix, constraints } = this.model;
    if (this.scaling === "none") return 1;
    if (matrix.rows.length(constraint) === 0) return nearestPowerOfTwo(1 / boundSize(constraints, constraint));
    return levellingScale(matrix.rows, constraint, this.variableScale);
  }

  /** The scale that a constraint's row has, or would get. */
  private scaleFor(constraint: Slot): number {
    return this.holds(constraint) ? this.rowScale[this.rowOf[constraint]] : this.bestRowScale(constraint);
  }

  private noteBounds(column: Column): void {
    if (isOddBound(this.min[column]) || isOddBound(this.max[column])) this.hasOddNumbers = true;
  }

  private noteCost(size: number): void {
    if (size > this.largestCost) this.largestCost = size;
    if (size < this.smallestCost && size > 0) this.smallestCost = size;
  }

  private writeRecord(): void {
    const { min, max, columnOf, variableScale, slack, constraintAt, rowScale } = this;
    this.record.write({ min, max, columnOf, variableScale, slack, constraintAt, rowScale });
  }

  private openRow(constraint: Slot): Row {
    const row = this.freeRows.pop() ?? this.newRow();
    this.rowScale[row] = this.scaleFor(constraint);
    this.rowOf[constraint] = row;
    this.constraintAt[row] = constraint;
    this.readConstraintBounds(constraint);
    return row;
  }

  private newColumn(): Column {
    const free = this.freeColumns.pop();
    if (free !== undefined) return free;
    this.reserve(this.rowCount, this.columnCount + 1);
    return this.columnCount++;
  }

  private newRow(): Row {
    const row = this.rowCount++;
    const column = this.newColumn();
    this.reserve(this.rowCount, this.columnCount);
    this.slack[row] = column;
    this.slackRow[column] = row;
    return row;
  }
}
