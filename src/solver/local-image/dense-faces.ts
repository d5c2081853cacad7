import { NO_FLOATS } from "../../linalg/arrays.js";
import { Blocks } from "../../linalg/blocks.js";
import { Heap } from "../../linalg/heap.js";
import { newRecord } from "../../linalg/record.js";
import type { Model } from "../../model/model.js";
import { OfferedScan, type RangeFunction, ScanSplitter, type ScanTask, type ShareScan } from "./shared-scan.js";

/** A scan of fewer entries takes no longer than posting it to another thread and taking its result. */
const LEAST_SHARED_ENTRIES = 250_000;

/** The functions of assembly/scan.ts. `scan` and `list` are records. */
export interface ScanKernel {
  multiply: RangeFunction;
  measure: RangeFunction;
  measureListed(scan: number, list: number, count: number, reach: number, ceiling: number): number;
  keepClearances(scan: number, list: number, count: number): void;
  select(scan: number, list: number, end: number, ceiling: number): number;
}

/** The input and the output of a scan. */
export interface Scan {
  /** A point or a direction. */
  vector: Float64Array;
  /** By row: what the last call that covered the row found. */
  out: Float64Array;
  record: number;
}

/** A copy of the model's constraints as dense rows, by slot, for the SIMD kernel. */
export class DenseFaces {
  readonly height: number;
  readonly width: number;
  readonly heap: Heap;
  readonly kernel: ScanKernel;
  /** The scan that this thread works with. */
  scan: Scan;

  private readonly rows: Float64Array;
  private readonly limits: Float64Array;
  private readonly threads: { memory: WebAssembly.Memory; share: ShareScan; splitter: ScanSplitter } | undefined;

  constructor(
    private readonly model: Model,
    heap: Heap,
    share?: ShareScan,
  ) {
    const { constraints, variables } = model;
    this.height = (constraints.slotCount + (constraints.slotCount >> 3) + 16) & ~3;
    this.width = (variables.slotCount + 3) & ~3;
    if (share && constraints.slotCount * this.width >= LEAST_SHARED_ENTRIES) {
      // A late helper may write after the solver is gone, so it gets a memory that no other solver will use.
      const blocks = new Blocks();
      this.threads = { memory: blocks.memory, share, splitter: new ScanSplitter(share) };
      this.heap = new Heap(blocks);
    } else {
      this.threads = undefined;
      this.heap = heap.branch();
    }
    this.kernel = this.heap.kernel("scan");
    this.rows = this.heap.allocate(NO_FLOATS, this.height * this.width);
    this.limits = this.heap.allocate(NO_FLOATS, 3 * this.height);
    this.scan = this.newScan();
    for (let row = 0; row < constraints.slotCount; row++) this.writeRow(row);
  }

  get fitsModel(): boolean {
    return this.model.constraints.slotCount <= this.height && this.model.variables.slotCount <= this.width;
  }

  /** Whether scans can be offered to other threads. */
  get isShared(): boolean {
    return this.threads !== undefined;
  }

  newScan(): Scan {
    const { heap, rows, width, limits } = this;
    const vector = heap.allocate(NO_FLOATS, width);
    const out = heap.allocate(NO_FLOATS, this.height);
    return { vector, out, record: newRecord(heap, { rows, stride: 8 * width, limits, vector, out }) };
  }

  copyRow(row: number): void {
    this.rows.fill(0, row * this.width, (row + 1) * this.width);
    this.writeRow(row);
  }

  copyLimits(row: number): void {
    this.limits[3 * row] = this.model.constraints.min[row];
    this.limits[3 * row + 1] = this.model.constraints.max[row];
  }

  /** The rows keep their old norms, which only makes them seem nearer than they are. */
  clearColumn(column: number): void {
    for (let row = 0; row < this.height; row++) this.rows[row * this.width + column] = 0;
  }

  /** Sets the scan's vector, from one by slot. */
  load(values: Float64Array, { vector } = this.scan): void {
    for (let j = 0; j < this.model.variables.slotCount; j++) vector[j] = values[j];
  }

  /** `multiply` gives the rows' products with the vector, and `measure` its distance from each face, negative beyond it. */
  scanAll(entry: "multiply" | "measure"): void {
    const { threads, kernel, scan } = this;
    if (threads?.splitter.run(this.taskOf(entry, scan, threads.memory), this.width, kernel[entry])) return;
    if (threads) {
      this.scan = this.newScan();
      this.load(scan.vector);
    }
    kernel[entry](this.scan.record, 0, this.model.constraints.slotCount);
  }

  /** Has other threads measure all faces into `scan`, and does not wait for them. */
  offerMeasuring(scan: Scan): OfferedScan | undefined {
    const { threads } = this;
    return threads && new OfferedScan(this.taskOf("measure", scan, threads.memory), this.width, threads.share);
  }

  measureOne(row: number): number {
    this.kernel.measure(this.scan.record, row, row + 1);
    return this.scan.out[row];
  }

  release(): void {
    this.heap.releaseAll();
  }

  private taskOf(entry: string, { record }: Scan, memory: WebAssembly.Memory): ScanTask {
    return { memory, kernel: "scan", entry, record, length: this.model.constraints.slotCount };
  }

  private writeRow(row: number): void {
    const { rows } = this;
    const { start, end, index, value } = this.model.matrix.rows;
    const first = row * this.width;
    let squares = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const entry = value[at];
      rows[first + index[at]] = entry;
      squares += entry * entry;
    }
    // An empty row is far away when it holds and far outside when it does not.
    this.limits[3 * row + 2] = 1 / Math.max(Math.sqrt(squares), 1e-150);
    this.copyLimits(row);
  }
}
