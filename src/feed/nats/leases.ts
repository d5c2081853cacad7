import type { FeedOverview } from "../state/owner.js";
import { BARRIER_KEY, Lease, type LeaseVersion } from "./lease.js";
import type { Session } from "./session.js";
import { lastEpoch } from "./subject-log.js";

/** What this node last saw under a key. */
export interface ObservedLease extends LeaseVersion {
  /** By this node's own monotonic clock: no two machines' clocks are ever compared. */
  seenAt: number;
}

const UNSEEN: ObservedLease = { revision: 0, record: undefined, seenAt: 0 };

/**
 * This node's view of all leases. Holders announce each write on `CLUSTER.lease.KEY`, and the bucket is read whenever
 * that may not be enough. A watch on the bucket would need a consumer, which is lost with the server that it lives on.
 */
export class Leases {
  private readonly observed = new Map<string, ObservedLease>();
  /** Each key's highest epoch so far, which stays when the bucket goes back. */
  private readonly epochs = new Map<string, number>();

  constructor(
    private readonly session: Session,
    private readonly onChange: (key: string) => void,
  ) {}

  /** Resolves once the present leases are known. */
  async watch(): Promise<void> {
    const { connection, cluster } = this.session;
    connection.subscribe(`${cluster}.lease.*`, {
      callback: (error, message) => {
        if (!error) this.onAnnouncement(lastWordOf(message.subject), message).catch(() => {});
      },
    });
    await this.refresh();
  }

  /** Reads every lease from the bucket. */
  async refresh(): Promise<void> {
    const { manager, leaseStream, repeat } = this.session;
    // The bucket's own `keys` waits for ever if they are renewed just as it begins.
    const { state } = await repeat(() => manager.streams.info(leaseStream, { subjects_filter: ">" }));
    const keys = new Set([...Object.keys(state.subjects ?? {}).map(lastWordOf), ...this.observed.keys()]);
    keys.delete(BARRIER_KEY);
    await Promise.all(Array.from(keys, (key) => this.lookUp(key)));
  }

  of(key: string): ObservedLease {
    return this.observed.get(key) ?? UNSEEN;
  }

  async lookUp(key: string): Promise<LeaseVersion> {
    const before = this.of(key);
    const entry = await this.session.repeat(() => this.session.leases.get(key));
    const found: LeaseVersion = {
      revision: entry?.revision ?? 0,
      record: entry?.operation === "PUT" ? entry.json() : undefined,
    };
    const known = this.of(key);
    // If nothing was seen meanwhile and the bucket has less than was seen before, it has lost its last writes.
    const wentBack = known === before && found.revision <= known.revision && !isSame(found, known);
    // A deleted feed leaves a marker. With none the lease itself was lost, and the journal may still be there.
    if (wentBack && !entry) this.note(key, { revision: 0, record: known.record && { ...known.record, node: null } });
    else if (wentBack || found.revision > known.revision) this.note(key, found);
    return found;
  }

  /** The lease, unless it has changed since it was last seen. */
  async take(key: string, state: FeedOverview): Promise<Lease | undefined> {
    const { session } = this;
    const { revision, record } = this.of(key);
    const epoch = Math.max(revision, this.epochs.get(key) ?? 0, await lastEpoch(session, key)) + 1;
    const lease = new Lease(session, key, epoch, revision, {
      lookUp: () => this.lookUp(key),
      announce: (version) => this.announce(key, version),
    });
    return (await lease.renew(state, Math.max(session.leaseMs, record?.ms ?? 0))) ? lease : undefined;
  }

  private announce(key: string, version: LeaseVersion): void {
    const { connection, cluster } = this.session;
    connection.publish(`${cluster}.lease.${key}`, JSON.stringify(version));
    if (version.revision > this.of(key).revision) this.note(key, version);
  }

  private async onAnnouncement(key: string, message: { json(): LeaseVersion }): Promise<void> {
    const version = message.json();
    const known = this.of(key);
    if (version.revision > known.revision) this.note(key, version);
    else if (!isSame(version, known)) await this.lookUp(key);
  }

  private note(key: string, version: LeaseVersion): void {
    this.observed.set(key, { ...version, seenAt: performance.now() });
    this.epochs.set(key, Math.max(this.epochs.get(key) ?? 0, version.record?.epoch ?? 0));
    this.onChange(key);
  }
}

function isSame(a: LeaseVersion, b: LeaseVersion): boolean {
  return a.revision === b.revision && (a.revision === 0 || a.record?.epoch === b.record?.epoch);
}

function lastWordOf(subject: string): string {
  return subject.slice(subject.lastIndexOf(".") + 1);
}
