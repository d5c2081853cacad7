import { loadKernel } from "../../linalg/kernels.js";
import { BackOff } from "../back-off.js";

/**
 * A kernel call over a range, split into chunks that any thread may claim. It is plain data over shared memory, so it can
 * be posted. The call is `exports[entry](record, first, end)`.
 */
export interface ScanJob {
  memory: WebAssembly.Memory;
  kernel: string;
  entry: string;
  record: number;
  length: number;
  chunkLength: number;
  /** Chunks claimed, and chunks finished. Each job has its own, so a late helper finds nothing to claim. */
  progress: Int32Array;
}

/** Offers a job to other threads, which call `helpWithScan`. None of them has to. */
export type ShareScan = (job: ScanJob) => void;

export type ScanTask = Omit<ScanJob, "progress" | "chunkLength">;
export type RangeFunction = (record: number, first: number, end: number) => void;

const CLAIMED = 0;
const FINISHED = 1;
/** A helper that holds a chunk this long is taken for dead. */
const HELPER_TIMEOUT_MS = 250;
/** Multiplications in a chunk, and the fewest in a scan for which splitting is worth a try. */
const CHUNK_WORK = 100_000;
const LEAST_SPLIT_WORK = 1_000_000;
/** The way that has been slower is tried again ever more rarely, but after this many scans at the latest. */
const LONGEST_PAUSE = 256;

/** Works on a job until no chunk is left to claim. */
export function helpWithScan(job: ScanJob): void {
  if (Atomics.load(job.progress, CLAIMED) * job.chunkLength >= job.length) return;
  claimChunks(job, loadKernel<Record<string, RangeFunction>>(job.kernel, job.memory)[job.entry]);
}

function claimChunks({ record, length, chunkLength, progress }: ScanJob, run: RangeFunction): void {
  for (;;) {
    const first = Atomics.add(progress, CLAIMED, 1) * chunkLength;
    if (first >= length) return;
    run(record, first, Math.min(length, first + chunkLength));
    Atomics.add(progress, FINISHED, 1);
    Atomics.notify(progress, FINISHED);
  }
}

/** A scan that has been offered to other threads. */
export class OfferedScan {
  private readonly job: ScanJob;
  private readonly chunks: number;

  /** `workEach` is the multiplications for one item of the range. */
  constructor(task: ScanTask, workEach: number, share: ShareScan) {
    const chunkLength = Math.ceil(CHUNK_WORK / workEach);
    this.job = { ...task, chunkLength, progress: new Int32Array(new SharedArrayBuffer(8)) };
    this.chunks = Math.ceil(task.length / chunkLength);
    share(this.job);
  }

  get isFinished(): boolean {
    return Atomics.load(this.job.progress, FINISHED) === this.chunks;
  }

  /**
   * Does the chunks that nobody has claimed, and waits for the others. False if one never came back: the results are then
   * incomplete, and their array must be given up, since that helper may still write to it.
   */
  finish(run: RangeFunction): boolean {
    const { progress } = this.job;
    claimChunks(this.job, run);
    for (;;) {
      const finished = Atomics.load(progress, FINISHED);
      if (finished === this.chunks) return true;
      if (Atomics.wait(progress, FINISHED, finished, HELPER_TIMEOUT_MS) === "timed-out") return false;
    }
  }
}

/** Runs scans split over threads or alone, whichever has been faster. That depends on the machine and on its load. */
export class ScanSplitter {
  /** Recent milliseconds for a multiplication: alone, and split. */
  private readonly cost = [Number.NaN, Number.NaN];
  private readonly retries = new BackOff(LONGEST_PAUSE, 4);

  constructor(
    private readonly share: ShareScan,
    private readonly clock = (): number => performance.now(),
  ) {}

  /** False as from `OfferedScan.finish`. */
  run(task: ScanTask, workEach: number, run: RangeFunction): boolean {
    const work = task.length * workEach;
    if (work < LEAST_SPLIT_WORK) {
      run(task.record, 0, task.length);
      return true;
    }
    const way = Number(this.chooseToSplit());
    const began = this.clock();
    let isWhole = true;
    if (way) isWhole = new OfferedScan(task, workEach, this.share).finish(run);
    else run(task.record, 0, task.length);
    const cost = (this.clock() - began) / work;
    this.cost[way] = Number.isNaN(this.cost[way]) ? cost : Math.sqrt(cost * this.cost[way]);
    return isWhole;
  }

  private chooseToSplit(): boolean {
    const [alone, split] = this.cost;
    if (Number.isNaN(alone + split)) return Number.isNaN(split);
    const splitIsFaster = split < 0.9 * alone;
    if (this.retries.skips()) return splitIsFaster;
    this.retries.fail();
    return !splitIsFaster;
  }
}
