import { NO_INTS } from "../../linalg/arrays.js";
import { Heap } from "../../linalg/heap.js";
import { Factors } from "../../linalg/lu/factors.js";
import { toEnd } from "../../linalg/slices.js";
import { SparseMatrix } from "../../linalg/sparse-matrix.js";
import { SparseVector } from "../../linalg/sparse-vector.js";
import { Triplets } from "../../linalg/triplets.js";
import { dot, normalize } from "../../linalg/vectors.js";
import type { Catalog } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";

const WANTED = 3;
/** At a degenerate corner most edges are blocked, and the search for open ones must end. */
const MOST_TRIES = 100;
/** Edges that are nearly in line enclose only a sliver. They are accepted after `MOST_NARROW` tries. */
const MOST_COSINE = 0.6;
const MOST_NARROW = 20;
/** Relative to its size, a value this near to a bound is on it. A smaller rate counts as zero. */
const ON_BOUND = 1e-8;

/** The face or variable that an edge releases: a variable's slot, or the complement (~) of a constraint's. */
type Handle = number;

/**
 * Three directions from a point, each of which releases one face and keeps all the others. They are feasible, so the
 * space that they span cuts through the polytope; a space picked blindly would only touch it at the point. The same
 * faces are released for as long as they stay active, and then those that the point has just arrived on.
 */
export class Edges {
  /** The model's own, where it has one, so that these arrays are freed with it. */
  private readonly heap: Heap;
  private readonly factors: Factors;
  private readonly solved: SparseVector;
  /** The kept constraints, each scaled to a largest entry of 1. */
  private candidates = NO_INTS;
  private readonly matrix: SparseMatrix;
  private readonly entries = new Triplets();
  private rows: { slot: number; side: number }[] = [];
  /** By row of the factors: its variable, or -1 if the row depends on the others. */
  private variableAt = new Int32Array(0);
  private handles = new Set<Handle>();
  private chosen = new Map<Handle, Float64Array>();
  private checksum = Number.NaN;

  /** With `equalitiesOnly` the directions may cross any other face. */
  constructor(
    private readonly model: Model,
    private readonly equalitiesOnly: boolean,
  ) {
    this.heap = model.storage instanceof Heap ? model.storage.branch() : new Heap();
    this.factors = new Factors(this.heap);
    this.solved = new SparseVector(this.heap);
    this.matrix = new SparseMatrix(this.heap);
  }

  /** Unit vectors by slot. `nearRows` has every constraint that the point is on. */
  at(point: Float64Array, nearRows: Int32Array): Float64Array[] {
    const { variables } = this.model;
    const slots = Array.from(variables.order.subarray(0, variables.count));
    const sides = new Int8Array(variables.slotCount);
    let checksum = variables.slotCount + this.collectRows(point, nearRows);
    for (const slot of slots) {
      sides[slot] = this.sideOf(variables, slot, point[slot], Math.abs(point[slot]));
      checksum = mix(checksum, slot + 0.1 * sides[slot]);
    }
    if (checksum !== this.checksum) {
      this.checksum = checksum;
      this.factorize(Int32Array.from(slots.filter((slot) => sides[slot] === 0)));
      this.choose(slots, sides);
    }
    return Array.from(this.chosen.values(), (edge) => edge.slice());
  }

  /** 1 on the upper bound, -1 on the lower one, 2 for an equality, else 0. */
  private sideOf({ min, max }: Catalog, slot: number, level: number, size: number): number {
    if (min[slot] === max[slot]) return 2;
    if (this.equalitiesOnly) return 0;
    const near = ON_BOUND * Math.max(1, size);
    return max[slot] - level <= near ? 1 : level - min[slot] <= near ? -1 : 0;
  }

  /** Lists the constraints to keep with their entries, and returns a checksum of both. */
  private collectRows(point: Float64Array, nearRows: Int32Array): number {
    const { start, end, index, value } = this.model.matrix.rows;
    let checksum = 0;
    this.rows = [];
    this.entries.count = 0;
    for (const slot of nearRows.toSorted()) {
      let activity = 0;
      let size = 0;
      let largest = 0;
      for (let at = start[slot]; at < end[slot]; at++) {
        activity += value[at] * point[index[at]];
        size = Math.max(size, Math.abs(value[at] * point[index[at]]));
        largest = Math.max(largest, Math.abs(value[at]));
      }
      const side = this.sideOf(this.model.constraints, slot, activity, size);
      if (side === 0 || largest === 0) continue;
      checksum = mix(checksum, slot + 0.1 * side);
      for (let at = start[slot]; at < end[slot]; at++) {
        this.entries.push(this.rows.length, index[at], value[at] / largest);
        checksum = mix(checksum, index[at] + value[at] / largest / 3);
      }
      this.rows.push({ slot, side });
    }
    return checksum;
  }

  private factorize(freeVariables: Int32Array): void {
    const { heap, matrix, factors, solved } = this;
    const size = this.rows.length;
    matrix.ensureSize(size, this.model.variables.slotCount);
    toEnd(matrix.load(this.entries, 0));
    if (solved.value.length <= size) for (const part of [factors, solved]) part.resize(2 * size + 1);
    this.candidates = heap.renewed(this.candidates, freeVariables.length);
    this.candidates.set(freeVariables);
    const places = factors.factorizeAtOnce(matrix.columns, this.candidates, size);
    this.variableAt = new Int32Array(size).fill(-1);
    for (const [k, slot] of freeVariables.entries()) {
      if (places[k] >= 0) this.variableAt[places[k]] = slot;
    }
  }

  private choose(slots: number[], sides: Int8Array): void {
    const solvedFor = new Set(this.variableAt);
    const handles = new Set([
      ...slots.filter((slot) => sides[slot] !== 2 && !solvedFor.has(slot)),
      ...this.rows.filter(({ side }, row) => side !== 2 && this.variableAt[row] >= 0).map(({ slot }) => ~slot),
    ]);
    const all = [...handles];
    const spread = (list: Handle[]): Handle[] => list.filter((_, k) => k % Math.ceil(list.length / MOST_TRIES) === 0);
    const kept = [...this.chosen.keys()].filter((handle) => handles.has(handle));
    const arrived = all.filter((handle) => !this.handles.has(handle));
    const best: [Handle, Float64Array][] = [];
    const narrow: typeof best = [];
    const blocked: typeof best = [];
    for (const handle of new Set([...kept, ...spread(arrived), ...spread(all)])) {
      const crossed = this.solveEdge(handle, sides);
      if (crossed === "equality" || (crossed === "face" && blocked.length >= WANTED)) continue;
      const edge = this.readEdge(handle, sides);
      const isApart = best.every(([, other]) => Math.abs(dot(edge, other)) < MOST_COSINE);
      (crossed === "face" ? blocked : isApart ? best : narrow).push([handle, edge]);
      if (best.length === WANTED || narrow.length === MOST_NARROW) break;
    }
    this.handles = handles;
    this.chosen = new Map([...best, ...narrow, ...blocked].slice(0, WANTED));
  }

  /** Solves for how the other variables follow, and says what the edge crosses of the constraints that were left out. */
  private solveEdge(handle: Handle, sides: Int8Array): "none" | "face" | "equality" {
    const { solved, rows } = this;
    const { start, end, index, value } = this.matrix.columns;
    solved.clear();
    if (handle >= 0) {
      for (let at = start[handle]; at < end[handle]; at++) solved.add(index[at], (sides[handle] || -1) * value[at]);
    } else {
      const row = rows.findIndex(({ slot }) => slot === ~handle);
      solved.add(row, -rows[row].side);
    }
    this.factors.solve(solved);
    let crossed: "none" | "face" = "none";
    for (const row of solved.index.subarray(0, solved.count)) {
      // A row with no variable has a unit column, which takes up the opposite of the row's rate.
      if (this.variableAt[row] >= 0 || Math.abs(solved.value[row]) <= ON_BOUND) continue;
      if (rows[row].side === 2) return "equality";
      if (rows[row].side * solved.value[row] < 0) crossed = "face";
    }
    return crossed;
  }

  private readEdge(handle: Handle, sides: Int8Array): Float64Array {
    const { index, value, count } = this.solved;
    const edge = new Float64Array(sides.length);
    if (handle >= 0) edge[handle] = -(sides[handle] || -1);
    for (const row of index.subarray(0, count)) if (this.variableAt[row] >= 0) edge[this.variableAt[row]] = value[row];
    normalize(edge);
    return edge;
  }
}

/** A running sum that depends on the order of its terms. A collision would only leave a picture's axes as they were. */
function mix(checksum: number, value: number): number {
  return checksum * 0.999999 + value;
}
