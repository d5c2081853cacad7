/** What a server says on a feed's socket. Browser-safe: types and constants only. */

import type { Field, ModelMessage, ResultMessage, Status, UpdateMessage } from "../model/messages.js";
import type { Choice } from "../wire/name-choice.js";
import type { DeltaMessage } from "../wire/result-delta.js";

/** A client that offers this subprotocol is told why it is refused on the socket, as a browser hides HTTP statuses. */
export const SUBPROTOCOL = "lptrack.v1";
/** Followed by a token in hexadecimal: the only header that a browser lets a page set. */
export const TOKEN_SUBPROTOCOL = "lptrack.token.";

export const CloseCode = {
  goingAway: 1001,
  tooLarge: 1009,
  /** Connect again and resend what was not answered. */
  tryAgain: 1013,
  /** Plus the HTTP status of a refusal. */
  refused: 4000,
  deleted: 4410,
} as const;

/** What a subscriber chooses in the query of its address. */
export interface SubscriptionOptions extends Choice {
  /** The bulky parts to send. Default `["x"]`. */
  fields?: readonly Field[];
  /** Send only the values that changed. */
  delta?: boolean;
  /** Send results as binary frames, with the vectors as doubles. `delta` then has no effect. */
  binary?: boolean;
  /** At most this many results a second, always ending on the newest. */
  rate?: number;
  /** `false` for a connection that only publishes. */
  results?: boolean;
  /** Also send the current model and every accepted message after it. */
  entries?: boolean;
}

export interface PlaybackState {
  paused: boolean;
  /** 1 is the recorded pace. */
  speed: number;
  loop: boolean;
  ended: boolean;
}

export interface PlaybackCommand {
  paused?: boolean;
  speed?: number;
}

export interface HelloMessage {
  type: "hello";
  version: 1;
  feed: string;
  /** `null` while the feed has no model. */
  seq: number | null;
  canPublish: boolean;
  /** `null` for no budget. */
  budgetMs: number | null;
  /** The largest message that this connection may send. */
  maxMessageBytes: number;
  /** `null` unless a scenario is played into this feed. */
  playback: PlaybackState | null;
  /** The keys of the query that the server does not know. Older servers leave it out. */
  ignored?: string[];
}

export interface AckMessage {
  type: "ack";
  id?: string;
  seq: number;
  /** A message with this id had been applied, at `seq`, so this one was not. */
  repeated?: true;
  warnings?: string[];
}

/** The feed cannot go on and its latest result is growing old; or, with `null`, it goes on again. */
export interface TroubleMessage {
  type: "trouble";
  trouble: Trouble | null;
}

/** Something in the connection's query is likely not what was meant. */
export interface WarningMessage {
  type: "warning";
  message: string;
}

/** The reply to a `what-if`. */
export interface AnswerMessage {
  type: "answer";
  id?: string;
  result: ResultMessage;
}

export interface ErrorMessage {
  type: "error";
  id?: string;
  code: string;
  message: string;
  path: string;
}

/** The solver has no answer for `seq`, or the journal failed and the feed is back at `seq`. The feed goes on. */
export interface FaultMessage {
  type: "fault";
  seq: number;
  code: string;
  message: string;
}

export interface EntryMessage {
  type: "entry";
  seq: number;
  /** When the server accepted it, in milliseconds since 1970. */
  at: number;
  message: ModelMessage | UpdateMessage;
}

export type ServerMessage =
  | HelloMessage
  | AckMessage
  | AnswerMessage
  | ErrorMessage
  | FaultMessage
  | TroubleMessage
  | WarningMessage
  | EntryMessage
  | DeltaMessage
  | ({ type: "playback" } & PlaybackState)
  | { type: "pong" };

/** Why a feed has no answer for its newest `seq`, or cannot take the next. */
export interface Trouble {
  code: "storage" | "cluster" | "playback" | "solver";
  message: string;
}

/** A feed that has not caught up for this long is shown as behind. Anything shorter is a burst that people cannot act on. */
export const STAYS_BEHIND_MS = 1000;

/** One item of `GET /feeds`. */
export interface FeedSummary {
  name: string;
  seq: number | null;
  /** Of the latest result. */
  status: Status | null;
  objective: number | null;
  at?: number;
  /** The accepted messages after that of the latest result, if there are any. */
  behind?: number;
  /** For how long updates have been waiting for the solver without its ever catching up, if they are. */
  behindMs?: number;
  variables: number;
  constraints: number;
  /** Connections to the node that answers. */
  subscribers: number;
  playback: PlaybackState | null;
  /** With NATS: the node that solves the feed. */
  node?: string;
  /** Absent while all is well. */
  trouble?: Trouble;
}
