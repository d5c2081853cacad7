import { InputError } from "../model/errors.js";
import type { ErrorMessage } from "./protocol.js";

/** A message may or may not have been kept. No error is sent for it, as an error promises that nothing changed. */
export class OutcomeUnknown extends Error {
  override readonly name = "OutcomeUnknown";
}

export function errorMessage({ code, message, path }: InputError, id?: string): ErrorMessage {
  return { type: "error", id, code, message, path };
}

export function noModel(): InputError {
  return new InputError("no-model", 'the feed has no model yet; send a message with "type":"model" first');
}

export function unavailable(reason: string): InputError {
  return new InputError("unavailable", reason);
}
