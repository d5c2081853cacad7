/** The messages that nodes exchange about a feed. */

import { InputError } from "../../model/errors.js";
import type { Outputs } from "../../tracker/outputs.js";
import type { Asker } from "../../tracker/what-if-queue.js";
import type { NamedResult, Names } from "../../wire/result-json.js";
import type { FaultMessage } from "../protocol.js";
import type { Demand, Entry, FeedOverview } from "../state/owner.js";
import type { Receipt } from "../state/submission.js";

/** A submission on its way to the leader. It always has a key, so that it can be sent again. */
export interface Forwarded {
  text: string;
  key: string;
  /** See `Submission.ticket`. */
  ticket: string;
  waitedMs: number;
}

export type Refusal = Pick<InputError, "code" | "reason" | "path">;

/** A receipt, a refusal, or undefined if the message has to be sent again. */
export type Outcome = Receipt | Refusal | undefined;

/** `id` is unique on the asking node. */
export interface RemoteAsker extends Omit<Asker, "signal"> {
  id: number;
}

/** From any node to the feed's leader. */
export type Request =
  | { type: "submit"; batch: Forwarded[]; isRetry: boolean }
  | { type: "follow"; demand: Demand; needsNames: boolean }
  | { type: "what-if"; update: string; outputs: Outputs; asker: RemoteAsker }
  /** The caller of a what-if has gone. */
  | { type: "withdraw"; id: number }
  | { type: "best"; seq: number }
  | { type: "checkpoint" }
  | { type: "erase" };

export interface Answer {
  epoch: number;
  state: FeedOverview;
  outcomes?: Outcome[];
  entry?: Entry;
  /** Of a what-if, or the best so far. */
  result?: NamedResult;
  refusal?: Refusal;
}

/** From the leader to a follower. An empty one is a heartbeat, whose number reveals lost events. */
export interface LeaderEvent {
  epoch: number;
  /** Counts the events sent to this follower. */
  number: number;
  /** The names come only when they change. */
  result?: Omit<NamedResult, keyof Names> & Partial<Names>;
  fault?: FaultMessage;
  entry?: Entry;
}

export function lengthOf(batch: Forwarded[]): number {
  return batch.reduce((sum, { text }) => sum + text.length, 0);
}

/** Returns undefined for an error that is not a refusal. */
export function packRefusal(error: unknown): Refusal | undefined {
  return error instanceof InputError ? { code: error.code, reason: error.reason, path: error.path } : undefined;
}

export function unpackRefusal({ code, reason, path }: Refusal): InputError {
  return new InputError(code, reason, path);
}
