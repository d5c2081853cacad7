import { closest } from "fastest-levenshtein";
import { feedAddress } from "../feed/client/socket.js";
import type { FeedSummary } from "../feed/protocol.js";

/** The list only improves a hint, so it is not waited for long. */
const LIST_TIMEOUT_MS = 2000;

/** Why nothing comes from a feed that has no model, with the feed that was more likely meant. */
export async function waitingNotice(url: string, feed: string, token: string | undefined): Promise<string> {
  const others = (await feedsWithModels(url, token)).filter((name) => name !== feed);
  const hint = others.length > 0 ? `; the nearest feed that has one is ${JSON.stringify(closest(feed, others))}` : "";
  return `waiting for the feed ${JSON.stringify(feed)}, which has no model yet${hint}`;
}

/** None if the server will not say. */
async function feedsWithModels(url: string, token: string | undefined): Promise<string[]> {
  const list = new URL((feedAddress(url, {}) as string).replace(/^ws/, "http"));
  list.pathname = list.pathname.replace(/\/[^/]*\/?$/, "");
  try {
    const headers = token ? { authorization: `Bearer ${token}` } : undefined;
    const response = await fetch(list, { headers, redirect: "error", signal: AbortSignal.timeout(LIST_TIMEOUT_MS) });
    const feeds = (await response.json()) as FeedSummary[];
    return feeds.filter(({ seq }) => seq !== null).map(({ name }) => String(name));
  } catch {
    return [];
  }
}
