/** Checks of single values. They build a path only when they refuse, so a good update allocates nothing. */
import { InputError } from "./errors.js";
import { didYouMean } from "./suggest.js";

export type Fields = Record<string, unknown>;

export function isRecord(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  // Arrays, Maps, Sets and typed arrays would otherwise pass as objects with nothing in them.
  return Object.getPrototypeOf(value) === Object.prototype || !(Symbol.iterator in value);
}

/** An object in which any name, even `__proto__`, is an ordinary key. */
export function byName<Value>(): Record<string, Value> {
  return Object.create(null);
}

/** As `Object.fromEntries`, which is many times as slow on names that V8 has not seen together before. */
export function recordOf<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  const record = byName<T>();
  for (const [name, value] of entries) record[name] = value;
  return Object.setPrototypeOf(record, Object.prototype);
}

export const isFiniteNumber = Number.isFinite as (value: unknown) => value is number;

/** As in MPS files, a bound this far out stands for none. */
export const NO_BOUND = 1e20;

/** A bound as a number, or NaN if it is not one. `none` is what no bound is on its side: -Infinity or Infinity. */
export function boundOf(value: unknown, none: number): number {
  if (isFiniteNumber(value)) return (none > 0 ? value : -value) >= NO_BOUND ? none : value;
  return value === null || value === Infinity || value === -Infinity ? none : Number.NaN;
}

export function badValue(expected: string, value: unknown, path: string): InputError {
  return new InputError("bad-value", `expected ${expected}, got ${describe(value)}`, path);
}

export function unknownKey(key: string, known: readonly string[], parent: string): InputError {
  const hint = didYouMean(key, known) || `; the keys here are ${known.join(", ")}`;
  return new InputError("unknown-key", `unknown key${hint}`, parent ? `${parent}.${key}` : key);
}

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (value === undefined) return "nothing";
  if (typeof value === "object" && value !== null) return isRecord(value) ? "an object" : "a list";
  return typeof value === "function" || typeof value === "bigint" ? `a ${typeof value}` : String(value);
}
