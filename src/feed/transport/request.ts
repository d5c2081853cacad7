/** What the address of a request or a socket asks for. */

import { badValue } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { FIELDS, type Field } from "../../model/messages.js";
import { patternText } from "../../wire/name-choice.js";
import type { Selection } from "../fanout/channel.js";
import { checkFeedName } from "../feed-name.js";

export interface Target {
  /** The path's parts, decoded. */
  segments: string[];
  query: URLSearchParams;
}

export interface Subscription {
  selection: Selection;
  binary: boolean;
  delta: boolean;
  /** The least time between two results. */
  intervalMs: number;
  results: boolean;
  entries: boolean;
  /** The keys of the query that mean nothing to this version. */
  ignored: string[];
}

const COMMON_KEYS = ["fields", "variables", "constraints", "final", "token"];
const SOCKET_KEYS = ["binary", "delta", "rate", "results", "entries"];
/** Keeps the time between two results within what a timer can wait. */
const LEAST_RATE = 0.001;

export function parseTarget(url = "/"): Target {
  const mark = url.includes("?") ? url.indexOf("?") : url.length;
  const query = new URLSearchParams(url.slice(mark + 1));
  try {
    return { segments: url.slice(1, mark).replace(/\/$/, "").split("/").map(decodeURIComponent), query };
  } catch {
    throw new InputError("bad-name", "the path is not percent-encoded UTF-8");
  }
}

export function feedNameOf({ segments }: Target): string {
  if (segments[0] !== "feeds" || segments.length !== 2) throw new InputError("not-found", "a feed is at /feeds/NAME");
  return checkFeedName(segments[1]);
}

export function parseSubscription(query: URLSearchParams): Subscription {
  const rate = Number(query.get("rate") ?? Infinity);
  if (!(rate >= LEAST_RATE)) throw badValue(`results a second, from ${LEAST_RATE} up`, query.get("rate"), "rate");
  return {
    selection: parseSelection(query),
    binary: parseSwitch(query, "binary", false),
    delta: parseSwitch(query, "delta", false),
    intervalMs: 1000 / rate,
    results: parseSwitch(query, "results", true),
    entries: parseSwitch(query, "entries", false),
    ignored: ignoredKeys(query, SOCKET_KEYS),
  };
}

/** The keys of a query that are neither those of a selection nor the route's own. */
export function ignoredKeys(query: URLSearchParams, own: readonly string[] = []): string[] {
  return [...new Set(query.keys())].filter((key) => !COMMON_KEYS.includes(key) && !own.includes(key));
}

/** Infinity if the query has no `timeout`. */
export function parseTimeout(query: URLSearchParams): number {
  const text = query.get("timeout");
  if (text === null) return Infinity;
  if (text.trim() === "" || !(Number(text) >= 0)) throw badValue("milliseconds, 0 or more", text, "timeout");
  return Number(text);
}

export function parseGap(query: URLSearchParams): number | undefined {
  const text = query.get("gap");
  if (text === null) return undefined;
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) < Infinity) return Number(text);
  throw badValue("a share of the objective, such as 0.01", text, "gap");
}

export function parseSelection(query: URLSearchParams): Selection {
  return {
    fields: parseFields(query),
    variables: parsePatterns(query, "variables"),
    constraints: parsePatterns(query, "constraints"),
    final: parseSwitch(query, "final", false),
  };
}

function parsePatterns(query: URLSearchParams, key: string): string | undefined {
  return query.has(key) ? query.getAll(key).map(patternText).join(",") : undefined;
}

/** In a fixed order, so that equal selections are equal lists. */
function parseFields(query: URLSearchParams): Field[] {
  const names = (query.get("fields") ?? "x").split(",").map((name) => name.trim());
  const unknown = names.find((name) => name !== "" && name !== "none" && !FIELDS.includes(name as Field));
  if (unknown !== undefined) throw badValue(`some of ${FIELDS.join(", ")}`, unknown, "fields");
  return FIELDS.filter((field) => names.includes(field));
}

export function parseSwitch(query: URLSearchParams, key: string, otherwise: boolean): boolean {
  const value = query.get(key);
  if (value === null) return otherwise;
  if (!["", "0", "1", "false", "true"].includes(value)) throw badValue("0 or 1", value, key);
  return value !== "0" && value !== "false";
}
