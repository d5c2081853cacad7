import { badValue, unknownKey } from "../model/checks.js";
import { MESSAGE_VERSION, type ModelMessage, type UpdateMessage } from "../model/messages.js";
import { allocation } from "./allocation.js";
import { battery } from "./battery.js";
import { control } from "./control.js";
import { drift } from "./drift.js";
import { grid } from "./grid.js";
import { household } from "./household.js";
import type { Choice, Kind, Size } from "./kind.js";
import { lookahead } from "./lookahead.js";
import { matching } from "./matching.js";
import { metabolism } from "./metabolism.js";
import { polytope } from "./polytope.js";
import { portfolio } from "./portfolio.js";
import { Random } from "./random.js";
import { storm } from "./storm.js";
import { traffic } from "./traffic.js";
import { vehicle } from "./vehicle.js";

export const KINDS = {
  grid,
  lookahead,
  battery,
  household,
  portfolio,
  control,
  vehicle,
  allocation,
  matching,
  traffic,
  metabolism,
  polytope,
  drift,
  storm,
};
export type KindName = keyof typeof KINDS;

const COMMON_SIZES = {
  seed: { about: "the same seed gives the same scenario", default: 1, min: 0, max: 2 ** 32 - 1 },
  updates: { about: "updates after the model", default: 1000, min: 0 },
  interval: { about: "milliseconds between updates", default: 10, min: 0, fractional: true },
} satisfies Record<string, Size>;

export type GenerateOptions<K extends KindName> = K extends KindName
  ? Partial<Record<keyof (typeof KINDS)[K]["sizes"] | keyof typeof COMMON_SIZES, number>> &
      Partial<Record<keyof NonNullable<(typeof KINDS)[K]["choices"]>, string>>
  : never;

export function sizesOf(kind: KindName): Record<string, Size> {
  return { ...KINDS[kind].sizes, ...COMMON_SIZES };
}

export function choicesOf(kind: KindName): Record<string, Choice> {
  return KINDS[kind].choices ?? {};
}

/** A model and then its updates, each made when it is asked for, so that any number of them fit in memory. */
export function* generate<K extends KindName>(
  kind: K,
  options?: GenerateOptions<K>,
): Generator<ModelMessage | UpdateMessage> {
  const given: Record<string, unknown> = options ?? {};
  const known = Object.keys({ ...sizesOf(kind), ...choicesOf(kind) });
  for (const key in given) if (!known.includes(key)) throw unknownKey(key, known, "");
  const sizes = mapValues(sizesOf(kind), (size, name) => checkedSize(size, given[name] ?? size.default, name));
  const choices = mapValues(choicesOf(kind), ({ values }, name) => {
    const value = String(given[name] ?? values[0]);
    if (!values.includes(value)) throw badValue(`one of ${values.join(", ")}`, value, name);
    return value;
  });
  const scenario = (KINDS[kind] as Kind<string, string>).begin(sizes, new Random(sizes.seed), choices);
  yield { type: "model", version: MESSAGE_VERSION, name: kind, ...scenario.model };
  for (let step = 1; step <= sizes.updates; step++) {
    yield { type: "update", t: step * sizes.interval, ...scenario.update(step) };
  }
}

function checkedSize({ min, max = Infinity, fractional }: Size, value: unknown, name: string): number {
  if (typeof value === "number" && value >= min && value <= max && (fractional || Math.floor(value) === value)) {
    return value;
  }
  const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  throw badValue(`a ${fractional ? "" : "whole "}number ${range}`, value, name);
}

function mapValues<T, U>(record: Record<string, T>, map: (value: T, name: string) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}
