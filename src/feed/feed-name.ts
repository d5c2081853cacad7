import { InputError } from "../model/errors.js";

/** Escaped, the longest name still fits in a file name. */
const MOST_NAME_BYTES = 80;
const PREFIX = "feed-";

export function checkFeedName(name: string): string {
  if (name === "" || Buffer.byteLength(name) > MOST_NAME_BYTES) {
    throw new InputError("bad-name", `a feed's name has 1 to ${MOST_NAME_BYTES} bytes`);
  }
  if (name === "." || name === "..") throw new InputError("bad-name", `no URL can hold the feed name "${name}"`);
  return name;
}

/** The name as one safe word for a folder or a NATS subject, distinct even where a file system ignores case. */
export function storageKey(name: string): string {
  const bytes = Buffer.from(name).toString("latin1");
  return PREFIX + bytes.replace(/[^a-z0-9-]/g, (byte) => `_${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** The inverse of `storageKey`, or nothing for any other word. */
export function nameOfKey(key: string): string | undefined {
  const bytes = key.slice(PREFIX.length).replace(/_(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  const name = Buffer.from(bytes, "latin1").toString();
  return name !== "" && storageKey(name) === key ? name : undefined;
}
