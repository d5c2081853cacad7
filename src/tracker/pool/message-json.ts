import type { ModelMessage, UpdateMessage } from "../../model/messages.js";
import { isPairs, listOf } from "../../model/pairs.js";

/**
 * An accepted message as JSON that says just what the model read. `JSON.stringify` alone would leave out inherited
 * values and obey `toJSON`, and the solver's copy of the model would then differ from ours.
 */
export function messageJson(message: ModelMessage | UpdateMessage): string {
  const { t, sense, offset, gap, remove, add, variables, constraints, tieBreaks } = message as UpdateMessage;
  const parts = ({ variables, constraints }: Record<string, unknown>) => ({
    variables: plain(variables),
    constraints: plain(constraints),
  });
  return JSON.stringify({
    t,
    sense,
    offset,
    gap,
    remove: remove && parts(remove),
    add: add && parts(add),
    ...parts({ variables, constraints }),
    tieBreaks: tieBreaks?.map(plain),
  });
}

function plain(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value) || isPlain(value)) return value;
  if (isPairs(value)) return listOf(value);
  const copy: Record<string, unknown> = Object.create(null);
  for (const key in value) copy[key] = plain((value as Record<string, unknown>)[key]);
  return copy;
}

function isPlain(record: object): boolean {
  const prototype = Object.getPrototypeOf(record);
  if ((prototype !== Object.prototype && prototype !== null) || isPairs(record)) return false;
  for (const key in record) {
    const value = (record as Record<string, unknown>)[key];
    if (typeof value === "object" && value !== null && !isPlain(value)) return false;
  }
  return true;
}
