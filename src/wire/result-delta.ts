import type { NameSet, ResultMessage } from "../model/messages.js";

/**
 * A result told against the one before it. Its `VECTORS` hold only new and changed values, and all
 * else is whole. A vector that is absent here is absent from the result, and comes whole when it returns.
 */
export interface DeltaMessage extends ResultMessage {
  delta?: true;
  /** The names that left the model since the result before. */
  removed?: NameSet;
}

/** The vectors that deltas shorten and binary frames carry as doubles, in that order, and whose names each goes by. */
export const VECTORS = [
  { field: "x", kind: "variables" },
  { field: "duals", kind: "constraints" },
  { field: "reducedCosts", kind: "variables" },
  { field: "activities", kind: "constraints" },
] as const;

export type VectorField = (typeof VECTORS)[number]["field"];

/** The full result that `message` stands for. A full result passes through, and `previous` is left alone. */
export function applyDelta(previous: ResultMessage | undefined, message: DeltaMessage): ResultMessage {
  if (!message.delta) return message;
  const { delta: _, removed, ...result } = message;
  for (const { field, kind } of VECTORS) {
    if (!result[field]) continue;
    const vector = { ...previous?.[field], ...result[field] };
    for (const name of removed?.[kind] ?? []) delete vector[name];
    result[field] = vector;
  }
  return result;
}
