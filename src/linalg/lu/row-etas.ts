import { resized, roomFor } from "../arrays.js";
import type { PackedVector, SparseVector } from "../sparse-vector.js";

/** The row operations of the Forrest–Tomlin updates: each adds a combination of other entries to one entry. */
export class RowEtas {
  private count = 0;
  private readonly target: Int32Array;
  private readonly start: Int32Array;
  private index = new Int32Array(0);
  private value = new Float64Array(0);

  constructor(capacity: number) {
    this.target = new Int32Array(capacity);
    this.start = new Int32Array(capacity + 1);
  }

  get entryCount(): number {
    return this.start[this.count];
  }

  clear(): void {
    this.count = 0;
  }

  /** Appends: entry `target` += factor × (combination · the other entries). */
  push(target: number, combination: PackedVector, factor: number): void {
    let at = this.entryCount;
    if (at + combination.count > this.index.length) {
      this.index = resized(this.index, roomFor(at + combination.count));
      this.value = resized(this.value, this.index.length);
    }
    const { index, value } = this;
    for (let k = 0; k < combination.count; k++) {
      if (combination.index[k] === target) continue;
      index[at] = combination.index[k];
      value[at++] = factor * combination.value[k];
    }
    if (at === this.entryCount) return;
    this.target[this.count++] = target;
    this.start[this.count] = at;
  }

  apply(vector: SparseVector): void {
    const { target, start, index, value, count } = this;
    const x = vector.value;
    for (let eta = 0, at = 0; eta < count; eta++) {
      let sum = 0;
      for (const end = start[eta + 1]; at < end; at++) sum += value[at] * x[index[at]];
      if (sum !== 0) vector.add(target[eta], sum);
    }
  }

  applyTransposed(vector: SparseVector): void {
    const { target, start, index, value } = this;
    const x = vector.value;
    for (let eta = this.count - 1; eta >= 0; eta--) {
      const factor = x[target[eta]];
      if (factor === 0) continue;
      for (let at = start[eta], end = start[eta + 1]; at < end; at++) vector.add(index[at], factor * value[at]);
    }
  }
}
