/** A message on its way to a feed's owner, and what becomes of it. */
import type { ModelMessage, UpdateMessage } from "../../model/messages.js";

export type Message = ModelMessage | UpdateMessage;

export interface Submission {
  /** The message, not yet checked but for its type, and its JSON. Either may be made only when it is asked for. */
  content: { readonly message: Message; readonly text: string };
  /** A message with the key of a recent one is acknowledged as that one. */
  key: string | undefined;
  /** With NATS: unique to this submission, and the same each time that its node forwards it. */
  ticket?: string;
  /** By `performance.now()`. */
  arrivedAt: number;
  /** See `Stamp.isQueued`. */
  isQueued?: boolean;
}

/** A message is applied and safe. */
export interface Receipt {
  seq: number;
  /** It was not applied now, since a message with its key had been: with the same content, or with other. */
  repeat?: "same" | "other";
}

/**
 * Hears once what became of a submission: a receipt, an `InputError`, or an `OutcomeUnknown`. Without a
 * journal, that is before the message has an entry or a result.
 */
export type Settle = (outcome: Receipt | Error) => void;

/** A submission's outcome as a promise, for a caller to whom its order among entries and results does not matter. */
export function outcomeOf(submit: (settle: Settle) => void): Promise<Receipt> {
  return new Promise((resolve, reject) =>
    submit((outcome) => (outcome instanceof Error ? reject(outcome) : resolve(outcome))),
  );
}
