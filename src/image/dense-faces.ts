import { kernelMemory, loadKernel } from "../linalg/kernels.js";
import type { Model } from "../model/model.js";
import { type KernelExports, runShared, type ShareScan } from "./shared-scan.js";

/** Entries from which a scan outweighs waking another thread. */
const SHARED_ENTRIES = 1_000_000;
const CHUNK_ENTRIES = 100_000;
/** Memory below this address is the kernel's own. */
const FIRST_ADDRESS = 1024;

/** A copy of the model's constraints as dense rows, by slot, in the memory of the SIMD kernel. */
export class DenseFaces {
  readonly height: number;
  readonly width: number;
  /** The point or direction that the next call works on. */
  vector!: Float64Array;
  /** By row: what the last call that covered the row found. */
  out!: Float64Array;
  /** The rows for `measureListed`, and the result of `select`. */
  list!: Int32Array;
  /** The result of `measureListed`. */
  outside!: Int32Array;

  private rows!: Float64Array;
  private limits!: Float64Array;
  private memory!: WebAssembly.Memory;
  private kernel!: KernelExports;

  constructor(
    private readonly model: Model,
    private readonly share?: ShareScan,
  ) {
    const { constraints, variables } = model;
    this.height = (constraints.slotCount + (constraints.slotCount >> 3) + 16) & ~3;
    this.width = (variables.slotCount + 3) & ~3;
    this.allocate();
    for (let row = 0; row < constraints.slotCount; row++) this.copyRow(row);
  }

  get fitsModel(): boolean {
    return this.model.constraints.slotCount <= this.height && this.model.variables.slotCount <= this.width;
  }

  copyRow(row: number): void {
    const { rows, width } = this;
    const { start, end, index, value } = this.model.matrix.rows;
    rows.fill(0, row * width, (row + 1) * width);
    let squares = 0;
    for (let at = start[row]; at < end[row]; at++) {
      rows[row * width + index[at]] = value[at];
      squares += value[at] * value[at];
    }
    // An empty row is far away when it holds and far outside when it does not.
    this.limits[3 * row + 2] = 1 / Math.max(Math.sqrt(squares), 1e-150);
    this.copyLimits(row);
  }

  copyLimits(row: number): void {
    this.limits[3 * row] = this.model.constraints.min[row];
    this.limits[3 * row + 1] = this.model.constraints.max[row];
  }

  /** The rows keep their old norms, which only makes them seem nearer than they are. */
  clearColumn(column: number): void {
    for (let row = 0; row < this.height; row++) this.rows[row * this.width + column] = 0;
  }

  /** out = rows · vector. */
  multiplyAll(): void {
    this.scan("multiply");
  }

  /** out = the distance of `vector` from each face, negative beyond it. */
  measureAll(): void {
    this.scan("measure");
  }

  measureOne(row: number): number {
    const { rows, width, vector, out, limits } = this;
    this.kernel.measure(rows.byteOffset, 8 * width, vector.byteOffset, out.byteOffset, row, row + 1, limits.byteOffset);
    return out[row];
  }

  /** Measures the first `count` rows of `list`, and returns how many it put in `outside`. */
  measureListed(count: number): number {
    return this.kernel.measureListed(
      this.rows.byteOffset,
      8 * this.width,
      this.vector.byteOffset,
      this.out.byteOffset,
      this.list.byteOffset,
      count,
      this.limits.byteOffset,
      this.outside.byteOffset,
    );
  }

  /** Puts the rows whose `out` is at most `ceiling` in `list`, and returns how many. */
  select(ceiling: number): number {
    return this.kernel.select(this.out.byteOffset, this.model.constraints.slotCount, ceiling, this.list.byteOffset);
  }

  private scan(entry: "multiply" | "measure"): void {
    const { width, memory, share } = this;
    const length = this.model.constraints.slotCount;
    const before = [this.rows.byteOffset, 8 * width, this.vector.byteOffset, this.out.byteOffset];
    const after = [this.limits.byteOffset];
    if (share && length * width >= SHARED_ENTRIES) {
      const chunkLength = Math.ceil(CHUNK_ENTRIES / width);
      if (runShared({ memory, kernel: "scan", entry, before, after, length, chunkLength }, this.kernel, share)) return;
      this.allocate();
      new Uint8Array(this.memory.buffer).set(new Uint8Array(memory.buffer));
    }
    this.kernel[entry](before[0], before[1], before[2], before[3], 0, length, after[0]);
  }

  private allocate(): void {
    const { height, width } = this;
    this.memory = kernelMemory(FIRST_ADDRESS + 8 * (height * width + width + 5 * height));
    this.kernel = loadKernel("scan", this.memory);
    const { buffer } = this.memory;
    const after = (array: Float64Array | Int32Array): number => array.byteOffset + array.byteLength;
    this.rows = new Float64Array(buffer, FIRST_ADDRESS, height * width);
    this.vector = new Float64Array(buffer, after(this.rows), width);
    this.limits = new Float64Array(buffer, after(this.vector), 3 * height);
    this.out = new Float64Array(buffer, after(this.limits), height);
    this.list = new Int32Array(buffer, after(this.out), height);
    this.outside = new Int32Array(buffer, after(this.list), height);
  }
}
