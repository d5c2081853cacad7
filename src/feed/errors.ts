import { InputError } from "../model/errors.js";
import type { AckMessage, ErrorMessage } from "./protocol.js";
import type { Receipt } from "./state/submission.js";

/** A message may or may not have been kept. No error is sent for it, as an error promises that nothing changed. */
export class OutcomeUnknown extends Error {
  override readonly name = "OutcomeUnknown";
}

export function errorMessage({ code, message, path }: InputError, id?: string): ErrorMessage {
  return { type: "error", id, code, message, path };
}

export function ackMessage({ seq, repeat }: Receipt, id?: string): AckMessage {
  if (!repeat) return { type: "ack", id, seq };
  return { type: "ack", id, seq, repeated: true, warnings: repeat === "other" ? [reusedId(seq).reason] : undefined };
}

export function reusedId(seq: number): InputError {
  const reason = `this id was used at seq ${seq} for other content, so this message was not applied; give it a new id`;
  return new InputError("reused-id", reason, "id");
}

export function noModel(): InputError {
  return new InputError("no-model", 'the feed has no model yet; send a message with "type":"model" first');
}

export function unavailable(reason: string): InputError {
  return new InputError("unavailable", reason);
}
