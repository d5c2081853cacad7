import { NO_SINGLES } from "../../../linalg/arrays.js";
import { roundUp } from "../../../linalg/dense-layer.js";
import type { Heap } from "../../../linalg/heap.js";
import { newRecord } from "../../../linalg/record.js";
import type { Catalog } from "../../../model/catalog.js";
import type { Model } from "../../../model/model.js";
import type { LooksKernel, Slicer, Work } from "./kernel.js";

/** Distances sampled for their median. */
const SAMPLE_SIZE = 128;

/**
 * A single-precision copy of a model's faces, with equilibrated columns and unit normals. Its faces are the constraints
 * that have terms and a bound, and then the variables that have a bound. Later changes of the model do not reach it.
 */
export class ScaledFaces {
  /** By face: the slot of its constraint or, from `constraintCount` on, of its variable. */
  readonly slots: Int32Array;
  readonly constraintCount: number;
  readonly count: number;
  /** The number of variables. */
  readonly dimension: number;
  /** The length of a stored normal. */
  readonly width: number;
  /** assembly/looks/records.ts describes them. */
  readonly arrays;
  readonly record: number;
  private readonly kernel: LooksKernel;

  constructor(
    private readonly model: Model,
    heap: Heap,
  ) {
    const { variables, constraints, matrix } = model;
    const slots = new Int32Array(constraints.count + variables.count);
    const { start, end } = matrix.rows;
    this.constraintCount = listBounded(constraints, slots, 0, (row) => end[row] > start[row]);
    this.count = listBounded(variables, slots, this.constraintCount, () => true);
    this.slots = slots.subarray(0, this.count);
    this.dimension = variables.count;
    this.width = roundUp(variables.slotCount, 8);
    const byFace = (length = 1): Float32Array => heap.allocate(NO_SINGLES, roundUp(this.count, 4) * length);
    const byVariable = (): Float32Array => heap.allocate(NO_SINGLES, this.width);
    this.arrays = {
      normals: byFace(this.width),
      columnScale: byVariable(),
      length: byFace(),
      lower: byFace(),
      upper: byFace(),
      gain: byVariable(),
      point: byVariable(),
      activity: byFace(),
      multiplier: byFace(),
      score: byFace(),
      lastScore: byFace(),
    };
    this.record = newRecord(heap, { width: this.width, ...this.arrays });
    this.kernel = heap.kernel("looks");
  }

  *load(slicer: Slicer): Work {
    const { model, kernel, record, slots, constraintCount, count, width } = this;
    const { normals, columnScale, length, lower, upper } = this.arrays;
    const divisors = new Float64Array(count).fill(1);
    yield* slicer.run(constraintCount, 16 * width, (first, last) => {
      const { start, end, index, value } = model.matrix.rows;
      const [indices, values] = [index.byteOffset, value.byteOffset];
      for (let face = first; face < last; face++) {
        divisors[face] = kernel.loadNormal(record, face, indices, values, start[slots[face]], end[slots[face]]);
      }
    });
    for (let slot = 0; slot < width; slot++) columnScale[slot] = columnScale[slot] > 1e-15 ? 1 / columnScale[slot] : 1;
    for (let face = constraintCount; face < count; face++) normals[face * width + slots[face]] = 1;
    yield* slicer.run(count, 4 * width, (first, end) => {
      kernel.normalize(record, first, end);
      for (let face = first; face < end; face++) {
        const { min, max } = face < constraintCount ? model.constraints : model.variables;
        const scale = 1 / (divisors[face] * length[face]);
        lower[face] = min[slots[face]] * scale;
        upper[face] = max[slots[face]] * scale;
      }
    });
  }

  /** Reads the model's objective as it is now. */
  loadObjective(): void {
    const { cost, slotCount } = this.model.variables;
    const { gain, columnScale } = this.arrays;
    const count = Math.min(slotCount, this.width);
    let largest = 0;
    for (let slot = 0; slot < count; slot++) largest = Math.max(largest, Math.abs(cost[slot] * columnScale[slot]));
    const factor = (this.model.sense === "max" ? 1 : -1) / largest;
    for (let slot = 0; slot < count; slot++) gain[slot] = factor * cost[slot] * columnScale[slot];
  }

  /** Computes every face's activity at the point. */
  scan(slicer: Slicer): Work {
    return slicer.run(this.count, this.width, (first, end) => this.kernel.scan(this.record, first, end));
  }

  /** The median distance from the point of the last scan to the faces that it is not on, or 0. */
  medianDistance(): number {
    const { activity, lower, upper } = this.arrays;
    const sample = new Float32Array(SAMPLE_SIZE);
    let size = 0;
    for (let k = 0; k < SAMPLE_SIZE; k++) {
      const face = Math.floor(((k * 0.618034) % 1) * this.count);
      const distance = Math.abs(Math.min(upper[face] - activity[face], activity[face] - lower[face]));
      if (distance > 0) sample[size++] = distance;
    }
    return size > 0 ? sample.subarray(0, size).sort()[size >> 1] : 0;
  }

  /** 1 if a face's upper bound is the one that holds the point of the last scan or is the nearer, else -1. */
  sideOf(face: number): number {
    const { activity, lower, upper, multiplier } = this.arrays;
    return Math.sign(multiplier[face]) || (upper[face] - activity[face] < activity[face] - lower[face] ? 1 : -1);
  }
}

/** Appends the wanted slots that have a bound to a list of `length` slots, and returns its new length. */
function listBounded(
  { order, count, min, max }: Catalog,
  list: Int32Array,
  length: number,
  isWanted: (slot: number) => boolean,
): number {
  let listed = length;
  for (let k = 0; k < count; k++) {
    const slot = order[k];
    if ((min[slot] > -Infinity || max[slot] < Infinity) && isWanted(slot)) list[listed++] = slot;
  }
  return listed;
}
