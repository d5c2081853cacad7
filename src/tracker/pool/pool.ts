import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import type { Piscina } from "piscina";
import { InlineThread } from "../placement.js";
import type { Counters } from "../result-gate.js";
import { solverFactory } from "../solver-factory.js";
import type { Threads } from "../supervisor.js";
import { callerTimer, systemTimer } from "../timer.js";
import type { WorkerTask } from "./messages.js";
import { type SolverClient, type SolverPort, WorkerHandle } from "./worker-handle.js";

/** An unused thread keeps its compiled code this long for the next model. */
const IDLE_THREAD_MS = 30_000;
const WORKER_PATH = "../../../dist/tracker/pool/worker.js";

export interface PoolOptions {
  /** The most threads to run. By default one core is left to the caller, and there are from 2 to 8. */
  threads?: number;
  /** Keep one thread, and its compiled code, however long it is unused. */
  keepWarm?: boolean;
  /** The thread that makes the pool runs a user's code too. */
  onCallersThread?: boolean;
}

/**
 * The threads that solve tracked models: the caller's own, and those of piscina. These start when needed, and keep the
 * process alive only while they have a model.
 */
export class Pool implements Threads {
  readonly counters: Counters & { threadDeaths: number } = {
    deadlineMisses: 0,
    recoveries: 0,
    numericalErrors: 0,
    moves: 0,
    threadDeaths: 0,
  };
  readonly inline: InlineThread;
  readonly factory = solverFactory;
  private readonly workerUrl = findWorker();
  private readonly size: number;
  private readonly keepWarm: boolean;
  private readonly scanChannel: string | undefined;
  private loading: Promise<Piscina> | undefined;
  private piscina: Piscina | undefined;
  private workers: WorkerHandle[] = [];
  private closed = false;

  constructor({
    threads = Math.min(8, Math.max(2, availableParallelism() - 1)),
    keepWarm = false,
    onCallersThread = false,
  }: PoolOptions = {}) {
    this.inline = new InlineThread(onCallersThread ? callerTimer : systemTimer, onCallersThread);
    this.size = threads;
    this.keepWarm = keepWarm;
    this.scanChannel = threads > 1 ? `lptrack-scans-${randomUUID()}` : undefined;
  }

  get threads(): Worker[] {
    return this.piscina?.threads ?? [];
  }

  get hasWorkers(): boolean {
    return this.workerUrl !== undefined;
  }

  connect(client: SolverClient): SolverPort {
    if (this.closed) throw new Error("the pool is closed");
    const { workers } = this;
    if (workers.length < this.size && workers.every((worker) => worker.clientCount > 0)) this.addWorker();
    return workers.reduce((best, worker) => (worker.clientCount < best.clientCount ? worker : best)).connect(client);
  }

  /** Ends the threads. A model that still has a solver there gets no more answers. */
  async close(): Promise<void> {
    this.closed = true;
    for (const worker of this.workers.splice(0)) worker.stop();
    await (await this.loading)?.destroy();
  }

  private addWorker(): void {
    const worker = new WorkerHandle({
      run: (task, signal) => this.run(task, signal),
      scanChannel: this.scanChannel,
      onWantsHelp: () => {
        while (this.workers.length < this.size) this.addWorker();
      },
      onClientLeft: () => {
        if (this.workers.some((other) => other.clientCount > 0)) return;
        for (const other of this.workers.splice(0)) other.stop();
      },
      onDeath: (dead) => {
        this.counters.threadDeaths++;
        this.workers = this.workers.filter((other) => other !== dead);
      },
    });
    this.workers.push(worker);
  }

  private async run(task: WorkerTask, signal: AbortSignal): Promise<unknown> {
    this.loading ??= this.load();
    return (await this.loading).run(task, { transferList: [task.port], signal });
  }

  private async load(): Promise<Piscina> {
    const { Piscina } = await import("piscina");
    const piscina = new Piscina({
      filename: this.workerUrl,
      minThreads: this.keepWarm ? 1 : 0,
      maxThreads: this.size,
      idleTimeout: IDLE_THREAD_MS,
      atomics: "disabled",
      recordTiming: false,
      // The caller's own flags, such as --input-type, can keep a thread from starting.
      execArgv: [],
    });
    // Only a thread with no task reports here, and nothing is lost with it.
    piscina.on("error", () => {});
    piscina.on("workerDestroy", () => setImmediate(() => this.replaceUnstarted(piscina)));
    this.piscina = piscina;
    return piscina;
  }

  /** When a thread dies while starting, piscina leaves its task queued until another comes. An empty one will do. */
  private replaceUnstarted(piscina: Piscina): void {
    if (!this.closed && piscina.threads.length < this.workers.length) piscina.run(undefined).catch(() => {});
  }
}

/** Nothing in a bundle, which has no file for a thread to run. */
function findWorker(): string | undefined {
  if (!import.meta.url) return undefined;
  const url = new URL(WORKER_PATH, import.meta.url);
  return url.protocol === "file:" && existsSync(url) ? url.href : undefined;
}
