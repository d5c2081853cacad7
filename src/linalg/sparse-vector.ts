import { resized } from "./arrays.js";

/** Below this, an entry of a solve is rounding noise. */
export const NEGLIGIBLE = 1e-14;

/** Stands for an entry that has cancelled but is still listed, so that it is never listed twice. */
export const LISTED_ZERO = 1e-100;

/** A vector held in full, with a list of where it is not zero. */
export class SparseVector {
  value = new Float64Array(0);
  index = new Int32Array(0);
  count = 0;
  /** The share of nonzeros that recent solves left in it. It picks the method for the next one. */
  density = 0.01;

  resize(capacity: number): void {
    this.value = resized(this.value, capacity);
    this.index = resized(this.index, capacity);
  }

  clear(): void {
    const { value, index, count } = this;
    if (count > 32 && 8 * count > value.length) value.fill(0);
    else for (let k = 0; k < count; k++) value[index[k]] = 0;
    this.count = 0;
  }

  add(at: number, amount: number): void {
    const before = this.value[at];
    if (before === 0) this.index[this.count++] = at;
    const sum = before + amount;
    this.value[at] = sum === 0 ? LISTED_ZERO : sum;
  }

  copy(source: SparseVector): void {
    this.clear();
    const { value, index } = this;
    const { value: sourceValue, index: sourceIndex, count } = source;
    for (let k = 0; k < count; k++) {
      const at = sourceIndex[k];
      index[k] = at;
      value[at] = sourceValue[at];
    }
    this.count = count;
  }

  /** Lists the nonzeros among the first `size` entries anew, dropping noise. */
  relist(size: number): void {
    const { value, index } = this;
    let count = 0;
    for (let at = 0; at < size; at++) {
      if (Math.abs(value[at]) > NEGLIGIBLE) index[count++] = at;
      else value[at] = 0;
    }
    this.count = count;
  }

  squaredNorm(): number {
    const { value, index, count } = this;
    let sum = 0;
    for (let k = 0; k < count; k++) sum += value[index[k]] * value[index[k]];
    return sum;
  }
}

/** Nonzeros side by side: `value[k]` belongs to `index[k]`. */
export class PackedVector {
  value = new Float64Array(0);
  index = new Int32Array(0);
  count = 0;

  resize(capacity: number): void {
    this.value = resized(this.value, capacity);
    this.index = resized(this.index, capacity);
  }

  copy(source: SparseVector): void {
    const { value, index } = this;
    const { value: sourceValue, index: sourceIndex, count: sourceCount } = source;
    let count = 0;
    for (let k = 0; k < sourceCount; k++) {
      const at = sourceIndex[k];
      if (Math.abs(sourceValue[at]) <= NEGLIGIBLE) continue;
      index[count] = at;
      value[count++] = sourceValue[at];
    }
    this.count = count;
  }
}
