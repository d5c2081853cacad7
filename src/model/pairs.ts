/** Terms that come as `[name, coefficient]` pairs, in place of an object. */
import { badValue, isFiniteNumber } from "./checks.js";
import { Entries } from "./entries.js";
import { InputError } from "./errors.js";
import type { ModelMessage, Terms } from "./messages.js";

/** A sum that is this small a share of its parts is what rounding left of zero, as in 0.1 + 0.2 - 0.3. */
const CANCELLED = 4 * Number.EPSILON;

/** A generator gives its pairs only once, but a message may be read again: for another thread, or after a what-if. */
const drained = new WeakMap<object, unknown[]>();

export function isPairs(terms: unknown): terms is Iterable<unknown> {
  return typeof terms === "object" && terms !== null && Symbol.iterator in terms;
}

/** The items of an iterable, which are the same each time even if it is a generator. */
export function listOf(pairs: Iterable<unknown>): readonly unknown[] {
  if (Array.isArray(pairs)) return pairs;
  const list = drained.get(pairs) ?? [...pairs];
  if ("next" in pairs) drained.set(pairs, list);
  return list;
}

/** Each name once, where it first stood, with the sum of its coefficients. */
export function addUp(pairs: Iterable<unknown>, path: string): Entries {
  const places = new Map<string, number>();
  const names: string[] = [];
  const sums: number[] = [];
  const sizes: number[] = [];
  for (const pair of listOf(pairs)) {
    if (!Array.isArray(pair) || pair.length !== 2 || typeof pair[0] !== "string") {
      const { reason } = badValue("a pair of a name and a coefficient", pair, path);
      throw new InputError("bad-value", `${reason} among the terms`, path);
    }
    const [name, value] = pair;
    if (!isFiniteNumber(value)) throw badValue("a finite number", value, `${path}.${name}`);
    const place = places.get(name) ?? names.push(name) - 1;
    places.set(name, place);
    sums[place] = (sums[place] ?? 0) + value;
    sizes[place] = (sizes[place] ?? 0) + CANCELLED * Math.abs(value);
  }
  for (let k = 0; k < sums.length; k++) if (Math.abs(sums[k]) <= sizes[k]) sums[k] = 0;
  return new Entries(names, sums);
}

/** The model itself if it has no pairs, and otherwise a copy with their sums by name. */
export function withoutPairs(model: ModelMessage<Terms>): ModelMessage {
  const summed = <Spec extends object>(spec: Spec, path: string): Spec => {
    const found = Object.entries(spec ?? {}).find(([, value]) => isPairs(value));
    return found ? { ...spec, [found[0]]: { ...addUp(found[1], `${path}.${found[0]}`).toJSON() } } : spec;
  };
  let copy = model;
  const constraints = Object.entries(model?.constraints ?? {});
  if (constraints.some(([, spec]) => isPairs(spec?.terms))) {
    const specs = constraints.map(([name, spec]) => [name, summed(spec, `constraints.${name}`)]);
    copy = { ...copy, constraints: Object.fromEntries(specs) };
  }
  if (model?.tieBreaks?.some((spec) => Object.values(spec ?? {}).some(isPairs)))
    copy = { ...copy, tieBreaks: model.tieBreaks.map((spec, k) => summed(spec, `tieBreaks.${k}`)) };
  return copy as ModelMessage;
}
