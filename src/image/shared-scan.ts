import { loadKernel } from "../linalg/kernels.js";

/**
 * A kernel call over a range, split into chunks that any thread may claim. It is plain data over shared memory, so it can
 * be posted. The call is `exports[entry](...before, first, end, ...after)`.
 */
export interface ScanJob {
  memory: WebAssembly.Memory;
  kernel: string;
  entry: string;
  before: number[];
  after: number[];
  length: number;
  chunkLength: number;
  /** Chunks claimed, and chunks finished. Each job has its own, so a late helper finds nothing to claim. */
  progress: Int32Array;
}

/** Offers a job to other threads, which call `helpWithScan`. None of them has to. */
export type ShareScan = (job: ScanJob) => void;

export type KernelExports = Record<string, (...numbers: number[]) => number>;

const CLAIMED = 0;
const FINISHED = 1;
/** A helper that holds a chunk this long is taken for dead. */
const PATIENCE_MS = 250;

/** Works on a job until no chunk is left to claim. */
export function helpWithScan(job: ScanJob): void {
  if (Atomics.load(job.progress, CLAIMED) * job.chunkLength >= job.length) return;
  claimChunks(job, loadKernel(job.kernel, job.memory));
}

/**
 * Offers the job, works on it, and waits for the chunks that others hold. False if one never came back: the results are
 * then incomplete, and the memory must be given up, since that helper may still write to it.
 */
export function runShared(task: Omit<ScanJob, "progress">, exports: KernelExports, share: ShareScan): boolean {
  const job = { ...task, progress: new Int32Array(new SharedArrayBuffer(8)) };
  share(job);
  claimChunks(job, exports);
  const chunks = Math.ceil(job.length / job.chunkLength);
  for (let finished = Atomics.load(job.progress, FINISHED); finished < chunks; ) {
    if (Atomics.wait(job.progress, FINISHED, finished, PATIENCE_MS) === "timed-out") return false;
    finished = Atomics.load(job.progress, FINISHED);
  }
  return true;
}

function claimChunks({ entry, before, after, length, chunkLength, progress }: ScanJob, exports: KernelExports): void {
  for (;;) {
    const first = Atomics.add(progress, CLAIMED, 1) * chunkLength;
    if (first >= length) return;
    exports[entry](...before, first, Math.min(length, first + chunkLength), ...after);
    Atomics.add(progress, FINISHED, 1);
    Atomics.notify(progress, FINISHED);
  }
}
