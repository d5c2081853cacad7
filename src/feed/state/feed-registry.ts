import type { Logger } from "pino";
import type { FeedTrouble } from "../health.js";
import { beyondLimit, type Limits } from "../limits.js";
import type { FeedSummary } from "../protocol.js";
import { Feed } from "./feed.js";
import type { Backend } from "./owner.js";
import type { Settle, Submission } from "./submission.js";

/** A server's feeds by name. One without a model lasts only while somebody is connected to it. */
export class FeedRegistry {
  private readonly byName = new Map<string, Feed>();
  /** How many use each feed just now. */
  private readonly users = new Map<Feed, number>();
  /** The feeds whose first model is on its way, with the number of such models. */
  private readonly creating = new Map<Feed, number>();
  private closing = false;

  constructor(
    private readonly backend: Backend,
    private readonly limits: Limits,
    private readonly log: Logger,
  ) {}

  get count(): number {
    return this.byName.size;
  }

  start(): Promise<void> {
    return this.backend.start((name) => this.closing || this.open(name));
  }

  /** The feed of that name, until `release`. */
  acquire(name: string): Feed {
    const feed = this.open(name);
    count(this.users, feed, 1);
    return feed;
  }

  release(feed: Feed): void {
    count(this.users, feed, -1);
    this.dropIfUnused(feed);
  }

  summaries(): FeedSummary[] {
    const feeds = [...this.byName.values()].filter((feed) => feed.hasModel);
    return feeds.map((feed) => feed.summary).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  troubles(): FeedTrouble[] {
    return [...this.byName.values()].flatMap(({ name, trouble }) => (trouble ? { name, ...trouble } : []));
  }

  submit(feed: Feed, submission: Submission, settle: Settle): void {
    if (submission.content.message.type === "model" && !feed.hasModel) this.create(feed, submission, settle);
    else feed.owner.submit(submission, settle);
  }

  stopPlayers(): void {
    for (const feed of this.byName.values()) feed.player?.stop();
  }

  async close(): Promise<void> {
    this.closing = true;
    this.backend.stop?.();
    await Promise.all([...this.byName.values()].map((feed) => feed.owner.close()));
    await this.backend.close();
  }

  private create(feed: Feed, submission: Submission, settle: Settle): void {
    const others = [...this.byName.values()].filter((other) => other.hasModel || this.creating.has(other));
    if (!others.includes(feed) && others.length >= this.limits.feeds) {
      settle(beyondLimit("too-many-feeds", "there is no room for another feed", this.limits, "feeds"));
      return;
    }
    count(this.creating, feed, 1);
    count(this.users, feed, 1);
    feed.owner.submit(submission, (outcome) => {
      if (!(outcome instanceof Error) && outcome.seq === 0) this.log.info({ feed: feed.name }, "feed created");
      count(this.creating, feed, -1);
      this.release(feed);
      settle(outcome);
    });
  }

  private open(name: string): Feed {
    const known = this.byName.get(name);
    if (known) return known;
    const feed: Feed = new Feed(name, this.backend, {
      erased: () => {
        this.log.info({ feed: name }, "feed deleted");
        this.drop(feed);
      },
      emptied: () => this.dropIfUnused(feed),
    });
    this.byName.set(name, feed);
    return feed;
  }

  private dropIfUnused(feed: Feed): void {
    if (!this.users.has(feed) && !feed.owner.exists) this.drop(feed);
  }

  private drop(feed: Feed): void {
    if (this.byName.get(feed.name) !== feed) return;
    this.byName.delete(feed.name);
    this.backend.forget(feed.name);
    feed.owner.close().catch((err) => this.log.error({ err, feed: feed.name }, "a feed did not close cleanly"));
  }
}

function count(counts: Map<Feed, number>, feed: Feed, change: number): void {
  const total = (counts.get(feed) ?? 0) + change;
  if (total > 0) counts.set(feed, total);
  else counts.delete(feed);
}
