import { badValue, unknownKey } from "../model/checks.js";
import { MESSAGE_VERSION, type ModelMessage, type UpdateMessage } from "../model/messages.js";
import { control } from "./control.js";
import { drift } from "./drift.js";
import { grid } from "./grid.js";
import type { Kind, Size } from "./kind.js";
import { polytope } from "./polytope.js";
import { portfolio } from "./portfolio.js";
import { Random } from "./random.js";
import { storm } from "./storm.js";

export const KINDS = { grid, portfolio, control, polytope, drift, storm };
export type KindName = keyof typeof KINDS;

const COMMON_SIZES = {
  seed: { about: "the same seed gives the same scenario", default: 1, min: 0, max: 2 ** 32 - 1 },
  updates: { about: "updates after the model", default: 1000, min: 0 },
  interval: { about: "milliseconds between updates", default: 10, min: 0, fractional: true },
} satisfies Record<string, Size>;

export type GenerateOptions<K extends KindName> = K extends KindName
  ? Partial<Record<keyof (typeof KINDS)[K]["sizes"] | keyof typeof COMMON_SIZES, number>>
  : never;

export function sizesOf(kind: KindName): Record<string, Size> {
  return { ...KINDS[kind].sizes, ...COMMON_SIZES };
}

/** A model and then its updates, each made when it is asked for, so that any number of them fit in memory. */
export function* generate<K extends KindName>(
  kind: K,
  options?: GenerateOptions<K>,
): Generator<ModelMessage | UpdateMessage> {
  const sizes = settle(sizesOf(kind), options ?? {});
  const story = (KINDS[kind] as Kind).begin(sizes, new Random(sizes.seed));
  yield { type: "model", version: MESSAGE_VERSION, name: kind, ...story.model };
  for (let step = 1; step <= sizes.updates; step++) {
    yield { type: "update", t: step * sizes.interval, ...story.update(step) };
  }
}

function settle(sizes: Record<string, Size>, given: Partial<Record<string, number>>): Record<string, number> {
  const known = Object.keys(sizes);
  for (const key in given) if (!known.includes(key)) throw unknownKey(key, known, "");
  return Object.fromEntries(
    Object.entries(sizes).map(([name, { min, max = Infinity, fractional, default: usual }]) => {
      const value = given[name] ?? usual;
      if (value >= min && value <= max && (fractional || Math.floor(value) === value)) return [name, value];
      const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
      throw badValue(`a ${fractional ? "" : "whole "}number ${range}`, value, name);
    }),
  );
}
