import type { FeedOverview } from "../state/owner.js";
import { isConflict } from "./requests.js";
import type { Session } from "./session.js";

/** The value under a feed's key. A feed exists in the cluster as long as it has one. */
export interface LeaseRecord {
  /** `null` once the holder has released it. */
  node: string | null;
  /** Higher for each later holder. */
  epoch: number;
  /** How long the others must see it unchanged before they may take it. */
  ms: number;
  state: FeedOverview;
  /** The `seq` at which the holder found the journal, once it has read it. */
  resumedAt?: number;
}

/** A key's revision, with no record if the feed was deleted. */
export interface LeaseVersion {
  revision: number;
  record: LeaseRecord | undefined;
}

export interface LeaseView {
  /** Reads the lease from the bucket. */
  lookUp(): Promise<LeaseVersion>;
  /** Tells all nodes of a write. */
  announce(version: LeaseVersion): void;
}

/** A holder stops trusting its lease this early, to allow for clocks that run at different rates. */
const TRUSTED_SHARE = 0.9;
/** A lease then outlives two renewals that are lost. */
export const RENEWALS_PER_LEASE = 4;
/** A key of the bucket that belongs to no feed. */
export const BARRIER_KEY = "barrier";

/** A generous time to read or write so much JSON, during which a node can renew nothing. */
export function handlingMs(characters: number): number {
  return Math.round(characters / 4000);
}

/** A lease that this node holds or tries for. Every write is conditional on the revision that it replaces. */
export class Lease {
  /** The length that was last asked for. */
  ms = 0;
  resumedAt: number | undefined = undefined;
  private trustedUntil = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly key: string,
    readonly epoch: number,
    private revision: number,
    private readonly view: LeaseView,
  ) {}

  /** While this is true, no other node can have taken the lease. */
  get isValid(): boolean {
    return performance.now() < this.trustedUntil;
  }

  /** Returns `false` if another node has the lease. Rejects if NATS refuses or does not answer. */
  renew(state: FeedOverview, ms: number): Promise<boolean> {
    return this.write(this.session.node, state, ms);
  }

  /** Lets another node take over at once. */
  async release(state: FeedOverview, ms: number): Promise<void> {
    await this.write(null, state, ms);
  }

  /** Takes the feed out of the cluster. */
  delete(): Promise<void> {
    return this.inTurn(async () => {
      this.trustedUntil = 0;
      await this.session.leases.delete(this.key, { previousSeq: this.revision });
      this.view.announce(await this.view.lookUp());
    });
  }

  private write(node: string | null, state: FeedOverview, ms: number): Promise<boolean> {
    const record = { node, epoch: this.epoch, ms, state, resumedAt: this.resumedAt };
    this.ms = ms;
    return this.inTurn(async () => {
      const sentAt = performance.now();
      // The write counts from when it lands, whether or not its ack arrives, and it may shorten the lease.
      this.trustedUntil = node === null ? 0 : Math.min(this.trustedUntil, sentAt + ms * TRUSTED_SHARE);
      // A conflict may be with an earlier write of this node whose ack was lost.
      const isStored = (await this.put(record)) || ((await this.isHeld()) && (await this.put(record)));
      const isWon = isStored && (node === null || this.isValid || (await this.hasWonRace()));
      this.trustedUntil = isWon && node !== null ? sentAt + ms * TRUSTED_SHARE : 0;
      if (isWon) this.view.announce({ revision: this.revision, record });
      return isWon;
    });
  }

  private async put(record: LeaseRecord): Promise<boolean> {
    const options = { previousSeq: this.revision, timeout: Math.max(this.session.silenceMs, record.ms) / 2 };
    try {
      this.revision = await this.session.leases.put(this.key, JSON.stringify(record), options);
      return true;
    } catch (error) {
      if (isConflict(error)) return false;
      throw error;
    }
  }

  /**
   * Others write only to a lease that has expired, and NATS before 2.9.21 may store several such writes to one revision.
   * They all passed its check before the first was stored, so a further write lands after them all. The last one wins.
   */
  private async hasWonRace(): Promise<boolean> {
    await this.session.repeat(() => this.session.leases.put(BARRIER_KEY, "{}"));
    return this.isHeld();
  }

  private async isHeld(): Promise<boolean> {
    const { revision, record } = await this.view.lookUp();
    const isHeld = record?.node === this.session.node && record.epoch === this.epoch;
    if (isHeld) this.revision = revision;
    return isHeld;
  }

  private inTurn<T>(write: () => Promise<T>): Promise<T> {
    const written = this.turn.then(write);
    this.turn = written.catch(() => {});
    return written;
  }
}
