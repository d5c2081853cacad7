/** Checks that whole models and updates share. `section` and `name` only serve the path of a refusal. */
import { badValue, boundOf, type Fields, isFiniteNumber, isRecord, unknownKey } from "./checks.js";
import { Entries, entriesIn } from "./entries.js";
import { InputError } from "./errors.js";
import { MESSAGE_VERSION } from "./messages.js";
import { addUp, isPairs } from "./pairs.js";

const COMMON_KEYS = ["type", "version", "id", "t", "sense", "offset", "variables", "constraints", "gap", "tieBreaks"];
const MESSAGE_KEYS = { model: [...COMMON_KEYS, "name"], update: [...COMMON_KEYS, "remove", "add"] };
const VARIABLE_KEYS = ["cost", "min", "max", "integer"];
export const CONSTRAINT_KEYS = ["terms", "min", "max", "equal", "penalty"];

/** Checks all of a message but its sections. */
export function checkHeader(message: unknown, type: "model" | "update"): asserts message is Fields {
  if (!isRecord(message)) throw badValue(`an object for the ${type}`, message, "");
  const { version, sense, offset, gap, t, id, name } = message;
  if (message.type !== undefined && message.type !== type) throw badValue(`"${type}"`, message.type, "type");
  if (version !== undefined && version !== MESSAGE_VERSION) {
    const { reason } = badValue(`version ${MESSAGE_VERSION}`, version, "version");
    throw new InputError("bad-version", `${reason}; a later version needs a later lptrack`, "version");
  }
  const keys = MESSAGE_KEYS[type];
  for (const key in message) if (!keys.includes(key)) throw unknownKey(key, keys, "");
  if (sense !== "min" && sense !== "max" && (sense !== undefined || type === "model")) {
    throw badValue('"min" or "max"', sense, "sense");
  }
  if (offset !== undefined && !isFiniteNumber(offset)) throw badValue("a finite number", offset, "offset");
  if (gap !== undefined && !(isFiniteNumber(gap) && gap >= 0)) throw badValue("a number, 0 or more", gap, "gap");
  if (t !== undefined && !isFiniteNumber(t)) throw badValue("a finite number of milliseconds", t, "t");
  if (id !== undefined && typeof id !== "string") throw badValue("a string", id, "id");
  if (name !== undefined && typeof name !== "string") throw badValue("a string", name, "name");
}

export function checkSpecs(specs: unknown, noun: "variable" | "constraint", section: string): Fields {
  if (!isRecord(specs)) throw badValue(`an object of ${noun}s by name`, specs, section);
  return specs;
}

export function checkSpec(spec: unknown, section: string, name: string): Fields {
  if (!isRecord(spec)) throw badValue("an object", spec, `${section}.${name}`);
  return spec;
}

export function unknownVariableKey(key: string, section: string, name: string): InputError {
  if (key !== "terms")
    return unknownKey(key, section === "variables" ? VARIABLE_KEYS : [...VARIABLE_KEYS, "terms"], `${section}.${name}`);
  const reason = "unknown key; a variable has terms only under an update's add, so give them with the constraints";
  return new InputError("unknown-key", reason, `${section}.${name}.terms`);
}

export function checkInteger(value: unknown, section: string, name: string): boolean {
  if (typeof value !== "boolean") throw badValue("true or false", value, `${section}.${name}.integer`);
  return value;
}

export function checkEqual({ equal, min, max }: Fields, section: string, name: string): number {
  if (!isFiniteNumber(equal)) throw badValue("a finite number", equal, `${section}.${name}.equal`);
  if (min === undefined && max === undefined) return equal;
  const reason = `it takes the place of min and max, so leave out ${min === undefined ? "max" : "min"}`;
  throw new InputError("bad-value", reason, `${section}.${name}.equal`);
}

export function checkBound(value: unknown, key: "min" | "max", section: string, name: string): number {
  const bound = boundOf(value, key === "min" ? -Infinity : Infinity);
  if (Number.isNaN(bound)) throw badValue("a finite number or null", value, `${section}.${name}.${key}`);
  return bound;
}

export function checkCost(value: unknown, section: string, name: string): number {
  if (!isFiniteNumber(value)) throw badValue("a finite number", value, `${section}.${name}.cost`);
  return value;
}

/** 0 stands for a hard constraint. */
export function checkPenalty(value: unknown, section: string, name: string): number {
  if (value === null) return 0;
  if (isFiniteNumber(value) && value > 0) return value;
  throw badValue("a positive number, or null for a hard constraint", value, `${section}.${name}.penalty`);
}

/** The result may be `scratch`, filled anew. Its values have yet to be checked. */
export function checkTerms(terms: unknown, scratch: Entries, section: string, name: string): Entries {
  if (terms instanceof Entries) return terms;
  // Asking each of many objects whether it is iterable is slow, since they all have different keys.
  if (isRecord(terms) && entriesIn(terms, scratch).count > 0 && typeof scratch.values[0] === "number") return scratch;
  if (isPairs(terms)) return addUp(terms, `${section}.${name}.terms`);
  if (isRecord(terms)) return scratch;
  throw badValue("an object of coefficients by name", terms, `${section}.${name}.terms`);
}

export function checkCoefficient(value: unknown, section: string, name: string, variable: string): number {
  if (!isFiniteNumber(value)) throw badValue("a finite number", value, `${section}.${name}.terms.${variable}`);
  return value;
}
