/** A model's tie-breaks by slot, and their way from and to messages. */
import { badValue, byName, isFiniteNumber, isRecord, unknownKey } from "./checks.js";
import type { Draft } from "./draft.js";
import { entriesOf } from "./entries.js";
import type { TieBreakSpec } from "./messages.js";
import { addUp, isPairs } from "./pairs.js";

const GOALS = ["minimize", "maximize", "near"] as const;

/** It never changes: an edit makes a new one. */
export interface TieBreak {
  readonly goal: (typeof GOALS)[number];
  /** Variables, each once. */
  readonly slots: readonly number[];
  /** Their coefficients, or with `near` their targets. */
  readonly values: readonly number[];
}

export const NO_TIE_BREAKS: readonly TieBreak[] = [];

/** `earlier` only serves to guess the slots. */
export function readTieBreaks(given: unknown, variables: Draft, earlier: readonly TieBreak[]): readonly TieBreak[] {
  if (!Array.isArray(given)) throw badValue("a list of tie-breaks", given, "tieBreaks");
  return Array.from(given, (spec, k) => readTieBreak(spec, variables, earlier[k]?.slots ?? [], `tieBreaks.${k}`));
}

function readTieBreak(spec: unknown, variables: Draft, guesses: readonly number[], parent: string): TieBreak {
  const expected = "an object with just one of minimize, maximize and near";
  if (!isRecord(spec)) throw badValue(expected, spec, parent);
  for (const key in spec) if (!GOALS.some((goal) => goal === key)) throw unknownKey(key, GOALS, parent);
  const [goal, ...others] = GOALS.filter((key) => spec[key] !== undefined);
  if (!goal || others.length > 0) throw badValue(expected, spec, parent);

  const path = `${parent}.${goal}`;
  const given = spec[goal];
  const entries = isPairs(given) ? goal !== "near" && addUp(given, path) : isRecord(given) && entriesOf(given);
  if (!entries) throw badValue("an object of numbers by variable", given, path);
  const { names, values } = entries;
  const { nameAt } = variables.catalog;
  const slots = new Array<number>(names.length);
  // A list that is sent again, as on a rolling plan, keeps the order of the names that stay.
  let next = 0;
  for (let k = 0; k < names.length; k++) {
    while (next < guesses.length && variables.removes(guesses[next])) next++;
    const isGuessed = next < guesses.length && nameAt[guesses[next]] === names[k];
    slots[k] = isGuessed ? guesses[next++] : variables.slotOf(names[k]);
    if (slots[k] < 0) throw variables.unknown(names[k], `${path}.${names[k]}`);
    if (!isFiniteNumber(values[k])) throw badValue("a finite number", values[k], `${path}.${names[k]}`);
  }
  return { goal, slots, values: values as number[] };
}

export function withoutRemoved(tieBreak: TieBreak, variables: Draft): TieBreak {
  const slots: number[] = [];
  const values: number[] = [];
  for (let k = 0; k < tieBreak.slots.length; k++) {
    if (variables.removes(tieBreak.slots[k])) continue;
    slots.push(tieBreak.slots[k]);
    values.push(tieBreak.values[k]);
  }
  return { goal: tieBreak.goal, slots, values };
}

/** As a message gives them. */
export function tieBreakSpecs(
  tieBreaks: readonly TieBreak[],
  nameAt: (slot: number) => string | undefined,
): TieBreakSpec[] {
  return tieBreaks.map(({ goal, slots, values }) => {
    const numbers = byName<number>();
    for (let k = 0; k < slots.length; k++) numbers[nameAt(slots[k]) as string] = values[k];
    return { [goal]: { ...numbers } } as TieBreakSpec;
  });
}
