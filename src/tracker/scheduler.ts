import type { Timer } from "./timer.js";

/** How long solvers run before their thread turns to anything else. */
export const SLICE_MS = 1;
/** Half a slice, since an update that arrives meanwhile has to wait for it. */
const UPKEEP_MS = 0.5;
/** A stream of light work cannot starve a heavy task for longer than this. */
const MOST_FRESH_SLICES = 5;

export interface Task {
  readonly hasWork: boolean;
  readonly wantsUpkeep: boolean;
  work(sliceMs: number): void;
  upkeep(budgetMs: number): void;
}

/**
 * Runs the solvers of one thread, with a turn of the event loop after each slice. Tasks that have just got work go first,
 * in the order in which they came, so a heavy task delays a light one by one slice. Those that need more take turns.
 * Upkeep gets the time that is left.
 */
export class Scheduler {
  private readonly fresh = new Set<Task>();
  private readonly unfinished = new Set<Task>();
  private readonly forUpkeep = new Set<Task>();
  /** The slices in a row that fresh tasks have had while unfinished ones waited. */
  private freshSlices = 0;
  /** `starting`: the first slice is due when the running code returns. `running`: the next is due in the next turn. */
  private phase: "idle" | "starting" | "running" = "idle";
  private chores: (() => void)[] = [];
  private awaitsReturn = false;
  private isOverdue = false;

  constructor(readonly timer: Timer) {}

  /** The first slice runs as soon as the caller returns, so messages that arrive together are answered together. */
  wake(task: Task): void {
    if (!this.unfinished.has(task)) this.fresh.add(task);
    if (this.phase !== "idle") return;
    this.phase = "starting";
    this.awaitReturn();
  }

  /** Runs `chore` before any more input is read, but behind a first slice that is due, so that a result goes out first. */
  afterFirstSlice(chore: () => void): void {
    this.chores.push(chore);
    this.awaitReturn();
  }

  /** The next slice should not wait for the end of the input that is being read. */
  markOverdue(): void {
    this.isOverdue = true;
  }

  /** For a reader between two messages, since one read can bring hundreds. */
  runOverdue(): void {
    if (this.isOverdue) this.workForSlice();
  }

  private awaitReturn(): void {
    if (!this.awaitsReturn) this.timer.soon(this.onReturn);
    this.awaitsReturn = true;
  }

  private readonly onReturn = (): void => {
    const { chores } = this;
    this.chores = [];
    this.awaitsReturn = false;
    try {
      if (this.phase === "starting") this.run();
    } finally {
      for (const chore of chores) chore();
    }
  };

  private readonly run = (): void => {
    const { fresh, unfinished, forUpkeep } = this;
    this.phase = fresh.size + unfinished.size + forUpkeep.size > 0 ? "running" : "idle";
    if (this.phase === "idle") return;
    try {
      if (fresh.size + unfinished.size > 0) this.workForSlice();
      else this.doUpkeep();
    } finally {
      this.timer.nextTurn(this.run);
    }
  };

  private workForSlice(): void {
    const { fresh, unfinished, timer } = this;
    const sliceEnd = timer.now() + SLICE_MS;
    this.isOverdue = false;
    const servesFresh = fresh.size > 0 && this.freshSlices < MOST_FRESH_SLICES;
    const queue = servesFresh ? fresh : unfinished;
    this.freshSlices = servesFresh && unfinished.size > 0 ? this.freshSlices + 1 : 0;
    for (let leftMs = SLICE_MS; leftMs > SLICE_MS / 2 && queue.size > 0; leftMs = sliceEnd - timer.now()) {
      const task = takeFirst(queue);
      if (task.hasWork) task.work(leftMs);
      // It may have been given new work while it reported its result.
      if (fresh.has(task)) continue;
      if (task.hasWork) unfinished.add(task);
      else if (task.wantsUpkeep) this.forUpkeep.add(task);
    }
  }

  private doUpkeep(): void {
    const task = takeFirst(this.forUpkeep);
    if (task.wantsUpkeep) task.upkeep(UPKEEP_MS);
    if (task.wantsUpkeep) this.forUpkeep.add(task);
  }
}

function takeFirst(queue: Set<Task>): Task {
  const task = queue.values().next().value as Task;
  queue.delete(task);
  return task;
}
