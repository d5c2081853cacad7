import { cannotLoad } from "../../files/cannot-load.js";
import { patternText } from "../../wire/name-choice.js";
import { SUBPROTOCOL, type SubscriptionOptions, TOKEN_SUBPROTOCOL } from "../protocol.js";

/** A WebSocket as both browsers and the `ws` package have it. */
export type Socket = WebSocket & { terminate?: () => void };

export async function openSocket(url: string, token: string | undefined): Promise<Socket> {
  const protocols = token ? [SUBPROTOCOL, TOKEN_SUBPROTOCOL + toHex(new TextEncoder().encode(token))] : [SUBPROTOCOL];
  if (!globalThis.process?.versions?.node) return new WebSocket(url, protocols);
  const ws = await import("ws").catch((error) => Promise.reject(cannotLoad("ws", error)));
  const noLimits = { maxPayload: 0, maxFragments: 0, maxBufferedChunks: 0 };
  // One message a turn, as in a browser, so that code that awaits an ack goes on before the result behind it is told.
  const options = { ...noLimits, perMessageDeflate: false, allowSynchronousEvents: false };
  return new ws.WebSocket(url, protocols, options) as unknown as Socket;
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** A feed's address with the options in its query, or undefined if it is not an address. A bare server means `default`. */
export function feedAddress(address: string, options: SubscriptionOptions): string | undefined {
  let url: URL;
  try {
    url = new URL(address.replace(/^http/i, "ws"));
  } catch {
    return undefined;
  }
  if (url.protocol !== "ws:" && url.protocol !== "wss:") return undefined;
  if (url.pathname === "/") url.pathname = "/feeds/default";
  url.hash = "";
  if (options.fields) url.searchParams.set("fields", options.fields.join(","));
  for (const key of ["variables", "constraints"] as const) {
    if (options[key] !== undefined) url.searchParams.set(key, patternText(options[key]));
  }
  for (const key of ["final", "binary", "delta", "rate", "results", "entries"] as const) {
    if (options[key] !== undefined) url.searchParams.set(key, String(Number(options[key])));
  }
  return url.href;
}
