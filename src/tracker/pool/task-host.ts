import { Scheduler } from "../scheduler.js";
import type { solverFactory } from "../solver-factory.js";
import type { Timer } from "../timer.js";
import { type Addressed, type Order, type RemoteReport, Working } from "./messages.js";
import { PooledTask } from "./pooled-task.js";

export interface HostContext {
  timer: Timer;
  post(report: Addressed<RemoteReport>): void;
  factory: typeof solverFactory;
  /** See `WorkerTask.working`. */
  working: Int32Array;
}

/** The solvers of one pool thread, by id. */
export class TaskHost {
  private readonly tasks = new Map<number, PooledTask>();

  constructor(
    private readonly context: HostContext,
    private readonly scheduler = new Scheduler(context.timer),
  ) {}

  receive(order: Addressed<Order>): void {
    const { id } = order;
    const task = this.tasks.get(id);
    if (order.kind === "open") this.open(order);
    else if (order.kind === "close") {
      task?.close();
      this.tasks.delete(id);
    } else if ("body" in order) task?.receive(order);
    else task?.request(order);
  }

  close(): void {
    for (const task of this.tasks.values()) task.close();
    this.tasks.clear();
  }

  private open({ id, settings, outputs }: Addressed<Order & { kind: "open" }>): void {
    const { post, factory, working } = this.context;
    const task = new PooledTask(
      { scheduler: this.scheduler, settings, outputs, factory: factory(settings) },
      {
        post: (report) => post(Object.assign(report, { id })),
        setRunning: (isRunning) => (working[0] = isRunning ? id : Working.idle),
      },
    );
    this.tasks.set(id, task);
  }
}
