import type { UpdateMessage } from "../../model/messages.js";
import type { Key, Target } from "./columns.js";
import type { Time } from "./time-columns.js";

/** One number of the model. `null` is no bound, or no penalty. */
export interface Setting {
  target: Target;
  value: number | null;
}

/** What one row of a table says. */
export interface Reading {
  time: Time | undefined;
  line: number;
  /** The same for rows that are about the same numbers: all rows of a wide table, and one name's in a long one. */
  series: string;
  settings: Setting[];
}

type Spec = Partial<Record<Key, number | null>>;

export function updateOf(t: number | undefined, settings: readonly Setting[]): UpdateMessage {
  const changes = { variables: new Map<string, Spec>(), constraints: new Map<string, Spec>() };
  for (const { target, value } of settings) {
    const spec = changes[target.part].get(target.name) ?? {};
    for (const key of target.keys) spec[key] = value;
    changes[target.part].set(target.name, spec);
  }
  const parts = Object.entries(changes).filter(([, specs]) => specs.size > 0);
  return {
    type: "update",
    ...(t !== undefined && { t }),
    ...Object.fromEntries(parts.map(([part, specs]) => [part, Object.fromEntries(specs)])),
  };
}

/** A key for each number that a target sets, by which to find two that set the same one. */
export function numbersSetBy({ part, name, keys }: Target): string[] {
  return keys.map((key) => `${part} ${key} ${name}`);
}
