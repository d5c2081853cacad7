/** What passes between the tracker's thread and a pool thread. */
import type { MessagePort } from "node:worker_threads";
import type { NameChanges } from "../../wire/name-changes.js";
import type { Names } from "../../wire/result-json.js";
import type { ModelSnapshot } from "../model-snapshot.js";
import type { Outputs } from "../outputs.js";
import type { Answer, Opening, Report, Request, SolveSettings, Stamp } from "../solver-link.js";

/** An accepted message. JSON text crosses threads faster than an object does. */
export type Edit =
  | ({ kind: "model"; body: ModelSnapshot /** An update to apply before solving. */; variant?: string } & Opening)
  | ({ kind: "update" | "difference"; body: string } & Stamp)
  | ({ kind: "numbers"; body: Float64Array } & Stamp)
  /** The model as it stands, in place of the edits that led there. The solver goes on warm. */
  | ({ kind: "catch-up"; body: ModelSnapshot } & Stamp);

/** Roughly, the bytes that an edit holds: the unit of a backlog. */
export function sizeOf({ body }: Edit): number {
  return typeof body === "string" ? body.length : 64 + body.byteLength;
}

export type Order = Edit | Request | { kind: "open"; settings: SolveSettings; outputs: Outputs } | { kind: "close" };

/** An answer carries its names as changes against those of the answer before. */
export type RemoteReport = (
  | Exclude<Report, Answer>
  | (Omit<Answer, keyof Names> & { variables?: NameChanges; constraints?: NameChanges })
  | { kind: "progress" }
  /** So many edits are waiting that a `catch-up` would be quicker to apply. */
  | { kind: "overrun" }
) & {
  /** The size of the edits received so far. */
  consumed: number;
};

/** Each solver on a thread has an id. */
export type Addressed<Message> = Message & { id: number };

/** Sent once by a thread whose scans are large enough to share. */
export const WANTS_HELP = "wants help";

/** The piscina task that makes a thread run solvers until its port closes. */
export interface WorkerTask {
  port: MessagePort;
  /** The tracker's `performance.timeOrigin`. */
  timeOrigin: number;
  /** One shared cell with the id of the solver that is running, so that a thread's death can be traced to it. */
  working: Int32Array;
  /** The `BroadcastChannel` on which the pool's threads share scans, if there are several. */
  scanChannel: string | undefined;
}

/** Values of `WorkerTask.working` that are not ids. */
export const Working = { notStarted: -1, idle: 0 } as const;
