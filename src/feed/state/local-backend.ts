import type { DataFolder } from "../journal/data-folder.js";
import { FeedLeader, type LeaderSettings } from "./leader.js";
import type { Backend, FeedEvents, FeedOwner } from "./owner.js";

/** Feeds that live in this process alone, with or without a data folder. */
export class LocalBackend implements Backend {
  private readonly leaders = new Map<string, FeedLeader>();

  constructor(
    private readonly settings: LeaderSettings,
    private readonly folder: DataFolder | undefined,
  ) {}

  async start(found: (name: string) => void): Promise<void> {
    for (const name of this.folder?.names ?? []) {
      found(name);
      const leader = this.leaders.get(name) as FeedLeader;
      await leader.claim();
      this.settings.log.info({ feed: name, seq: leader.overview.seq }, "feed restored");
    }
  }

  open(name: string, events: FeedEvents): FeedOwner {
    const log = this.settings.log.child({ feed: name });
    const leader = new FeedLeader(events, { ...this.settings, log }, this.folder?.storeOf(name));
    this.leaders.set(name, leader);
    return leader;
  }

  forget(name: string): void {
    this.leaders.delete(name);
  }

  async close(): Promise<void> {
    await this.folder?.release();
  }
}
