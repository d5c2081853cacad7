import { recordOf } from "../model/checks.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import type { Random } from "./random.js";

/** A number that shapes a scenario, and a flag of `lptrack generate`. */
export interface Size {
  about: string;
  default: number;
  min: number;
  max?: number;
  fractional?: boolean;
}

/** One of a few words that shape a scenario, and a flag of `lptrack generate`. The first is the default. */
export interface Choice {
  about: string;
  values: readonly string[];
}

/** A model, and the endless updates that follow it. */
export interface Generated {
  model: ModelMessage;
  /** The update of step 1, 2, 3 and so on, to be asked for in turn. */
  update(step: number): UpdateMessage;
}

export interface Kind<SizeName extends string = string, ChoiceName extends string = never> {
  about: string;
  sizes: Record<SizeName, Size>;
  choices?: Record<ChoiceName, Choice>;
  begin(sizes: Record<SizeName, number>, random: Random, choices: Record<ChoiceName, string>): Generated;
}

/** Short numbers keep scenario files readable, and hide the last bits in which machines' sines may differ. */
export function round(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale + 0;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function keyedByName<Item extends { name: string }, T>(
  items: readonly Item[],
  spec: (item: Item) => T,
): Record<string, T> {
  return recordOf(items.map((item) => [item.name, spec(item)]));
}

export function fixedAt(value: number): { min: number; max: number } {
  return { min: value, max: value };
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}
