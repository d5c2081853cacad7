import type { Scheduler } from "../scheduler.js";
import type { solverFactory } from "../solver-factory.js";
import type { Order } from "./messages.js";
import { TaskHost } from "./task-host.js";
import type { SolverClient, SolverPort } from "./worker-handle.js";

/** A solver with its own copy of the model, on the caller's thread: for a feed that is behind and may not use the pool. */
export function connectLocally(client: SolverClient, scheduler: Scheduler, factory: typeof solverFactory): SolverPort {
  const { timer } = scheduler;
  const working = new Int32Array(1);
  const host = new TaskHost({ timer, factory, working, post: (report) => client.receive(report) }, scheduler);
  return { send: (order: Order) => host.receive({ ...order, id: 1 }), poll: () => {}, close: () => host.close() };
}
