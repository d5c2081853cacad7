/** The interface between a feed's connections and its owner, which orders, journals and solves its messages. */

import { combineOutputs, type Outputs } from "../../tracker/outputs.js";
import type { Asker } from "../../tracker/what-if-queue.js";
import type { NamedResult } from "../../wire/result-json.js";
import type { FaultMessage, FeedSummary, Trouble } from "../protocol.js";
import type { Settle, Submission } from "./submission.js";

/** An accepted message, or the whole model at `seq`. */
export interface Entry {
  seq: number;
  at: number;
  text: string;
}

/** All that a feed's subscribers want between them. */
export interface Demand extends Outputs {
  results: boolean;
  entries: boolean;
}

export const NO_DEMAND: Demand = { results: false, fields: [], entries: false };

export function combineDemands(demands: Demand[]): Demand {
  return {
    results: demands.some((demand) => demand.results),
    ...combineOutputs(demands),
    entries: demands.some((demand) => demand.entries),
  };
}

export type FeedOverview = Omit<FeedSummary, "name" | "subscribers" | "playback">;

export const EMPTY_OVERVIEW: FeedOverview = { seq: null, status: null, objective: null, variables: 0, constraints: 0 };

/** Hears what happens to a feed. */
export interface FeedEvents {
  result(result: NamedResult): void;
  fault(fault: FaultMessage): void;
  /** In order, each once it is safe. */
  entry(entry: Entry): void;
  /** The feed cannot go on, though its connections do; or, with nothing, it can again. */
  stalled(trouble: Trouble | undefined): void;
  erased(): void;
  /** The feed's first model came to nothing. */
  emptied(): void;
}

export interface FeedOwner {
  /** Whether the feed is worth keeping with nobody connected. */
  readonly exists: boolean;
  readonly overview: FeedOverview;
  readonly latest: NamedResult | undefined;
  /** Of the accepted messages, as far as this node knows; -1 with none. */
  readonly newestSeq: number;
  /** While the solver is too far behind to be given more: the end of that. */
  readonly congestion: Promise<void> | undefined;
  /** Messages take effect in the order of these calls. */
  submit(submission: Submission, settle: Settle): void;
  demand(demand: Demand): void;
  /** The result that an update, given as JSON, would have. Nothing is changed or journalled. */
  whatIf(update: string, outputs: Outputs, asker: Asker): Promise<NamedResult>;
  /** The best result that there is now for `seq` or a later one, whether or not subscribers have had it. */
  bestSoFar(seq: number): Promise<NamedResult>;
  /** Brings `overview` up to date, as far as can be done quickly. */
  refresh(): Promise<void>;
  /** The model as it stands. */
  checkpoint(): Promise<Entry>;
  erase(): Promise<void>;
  /** Finishes what is under way first. */
  close(): Promise<void>;
}

/** Where a server's feeds live. */
export interface Backend {
  /** Calls `found` for each feed that exists already, and later for each that another node makes. */
  start(found: (name: string) => void): Promise<void>;
  open(name: string, events: FeedEvents): FeedOwner;
  /** The feed's owner is being closed and will not be used again. */
  forget(name: string): void;
  /** Why no feed can go on, if that is so. */
  readonly trouble?: string;
  /** The feeds are about to be closed, and must not wait long for a store that does not answer. */
  stop?(): void;
  close(): Promise<void>;
}
