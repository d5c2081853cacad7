import { type FeedSummary, STAYS_BEHIND_MS } from "../../feed/protocol.js";
import { arrange, find, instantiate, setText } from "./dom.js";
import { formatNumber, isAlarming } from "./format.js";

const MAX_SHOWN = 40;
const FILTER_FROM = 6;

/** The feed that the page's address names. */
export function linkedFeed(): string | undefined {
  return new URLSearchParams(location.hash.slice(1)).get("feed") ?? undefined;
}

/** A link for each feed, with its status and objective. */
export class FeedList {
  private readonly list: HTMLElement;
  private readonly filter: HTMLInputElement;
  private items = new Map<string, HTMLElement>();
  private feeds: readonly FeedSummary[] = [];
  private current: string | undefined;

  constructor(root: HTMLElement) {
    this.list = find(root, "ul");
    this.filter = find(root, "input");
    this.filter.addEventListener("input", () => this.show(this.feeds, this.current));
  }

  show(feeds: readonly FeedSummary[], current: string | undefined): void {
    this.feeds = feeds;
    this.current = current;
    this.filter.hidden = feeds.length < FILTER_FROM && this.filter.value === "";
    this.filter.placeholder = `Find among ${formatNumber(feeds.length)} feeds`;
    const wanted = this.filter.value.toLowerCase();
    const shown = feeds
      .filter(({ name }) => name.toLowerCase().includes(wanted))
      .filter(({ name }, k) => k < MAX_SHOWN || name === current);
    this.items = new Map(shown.map((feed) => [feed.name, this.itemFor(feed)]));
    arrange(this.list, [...this.items.values()]);
  }

  private itemFor({ name, status, objective, trouble, behindMs = 0 }: FeedSummary): HTMLElement {
    const isBehind = behindMs >= STAYS_BEHIND_MS && !isAlarming(status);
    const item = this.items.get(name) ?? instantiate("feed-link");
    const link = find<HTMLAnchorElement>(item, "a");
    link.href = `#${new URLSearchParams({ feed: name })}`;
    link.ariaCurrent = name === this.current ? "page" : null;
    link.dataset.status = trouble ? "fault" : isBehind ? "behind" : (status ?? "searching");
    link.title = `${name}: ${trouble?.message ?? status ?? "no result yet"}`;
    setText(find(item, ".name"), name);
    const note = status === "optimal" ? formatNumber(objective, 4) : (status ?? "solving");
    setText(find(item, ".note"), trouble ? "stuck" : isBehind ? "behind" : note);
    return item;
  }
}
