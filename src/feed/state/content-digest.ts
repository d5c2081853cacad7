import type { Fields } from "../../model/checks.js";
import { Entries } from "../../model/entries.js";

/** What a publisher may change when it sends a message again. */
const ENVELOPE = ["id", "t", "version"];

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/**
 * A 32-bit digest of what a message says, whatever its spacing, the order of its keys or its encoding. It catches a
 * publisher's slip, and is no defence: whoever can forge a match may publish anyway. Journals store it, so it is fixed.
 */
export function digestOf(message: object): number {
  let sum = 0;
  for (const [key, value] of Object.entries(message)) if (!ENVELOPE.includes(key)) sum = (sum + member(key, value)) | 0;
  return sum >>> 0;
}

/** Members are summed, so that their order does not count. One that is empty counts as left out, as it does for a model. */
function member(key: string, value: unknown): number {
  const hash = hashOf(value);
  return hash === 0 ? 0 : mix(textHash(key) ^ mix(hash));
}

function hashOf(value: unknown): number {
  if (value === undefined) return 0;
  if (typeof value === "number" && Number.isFinite(value)) {
    double[0] = value + 0;
    return mix(mix(halves[0]) ^ halves[1]) || 1;
  }
  if (typeof value !== "object" || value === null) return textHash(JSON.stringify(value));
  if (Array.isArray(value)) return value.reduce((hash, item) => mix(hash + hashOf(item) + 1), 0);
  let sum = 0;
  if (value instanceof Entries) {
    for (let k = value.start; k < value.end; k++) sum = (sum + entry(value.names[k], value.valueAt(k))) | 0;
  } else for (const key in value) sum = (sum + entry(key, (value as Fields)[key])) | 0;
  return sum;
}

/** A variable with an empty spec is still a variable. A parser gives `terms` to every constraint. */
function entry(key: string, value: unknown): number {
  if (value === undefined || key === "terms") return member(key, value);
  return mix(textHash(key) ^ mix(hashOf(value) + 1));
}

/** FNV-1a. */
function textHash(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash;
}

/** MurmurHash3's finaliser. */
function mix(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
