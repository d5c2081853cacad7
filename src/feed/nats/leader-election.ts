import { setMaxListeners } from "node:events";
import type { LeaderSettings } from "../state/leader.js";
import { EMPTY_OVERVIEW } from "../state/owner.js";
import { LeaderSession } from "./leader-session.js";
import { type LeaseRecord, RENEWALS_PER_LEASE } from "./lease.js";
import type { Leases } from "./leases.js";
import type { Monitor } from "./monitor.js";
import type { Answer, LeaderEvent, Request } from "./peer-messages.js";
import type { PeerTransport } from "./peer-transport.js";
import type { Session } from "./session.js";

/** What all of a node's feeds share. */
export interface ClusterNode {
  session: Session;
  leases: Leases;
  monitor: Monitor;
  peers: PeerTransport;
  settings: LeaderSettings;
  /** The feeds that this node leads. */
  leading: Set<LeaderSession>;
}

/** A node that leads more feeds waits longer before it campaigns for another, which spreads the load. */
const STAGGER = { msPerFeed: 10, mostMs: 300, randomMs: 20 };

/** Tracks which node leads a feed, and campaigns for the lease when it is free or has expired. */
export class LeaderElection {
  leaderSession: LeaderSession | undefined;
  private holderChanged = new AbortController();
  private holder = "";
  private lastError: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private attempt: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly key: string,
    private readonly node: ClusterNode,
    private readonly onEvent: (event: LeaderEvent) => void,
    private readonly onNewHolder: () => void,
  ) {}

  get record(): LeaseRecord | undefined {
    return this.node.leases.of(this.key).record;
  }

  /** Why the feed has no leader, once it has been without one for longer than a takeover needs. */
  get trouble(): string | undefined {
    const { record, seenAt } = this.node.leases.of(this.key);
    if (!record || performance.now() - seenAt < 2 * record.ms + STAGGER.mostMs) return undefined;
    const cause = this.leaderSession?.renewalError ?? this.lastError;
    return `no node holds the feed's lease${cause ? `: ${cause}` : ""}`;
  }

  /** Aborts when the leader changes. */
  get signal(): AbortSignal {
    setMaxListeners(0, this.holderChanged.signal);
    return this.holderChanged.signal;
  }

  /** Sends a request to the leader. Returns undefined if it does not answer in time, or loses the lease. */
  async request(request: Request, timeoutMs: number): Promise<Answer | undefined> {
    const { session, peers } = this.node;
    if (this.leaderSession) return this.leaderSession.answer(request, session.node);
    const holder = this.record?.node;
    if (!holder || holder === session.node || this.closed) return undefined;
    return peers.request(holder, this.key, request, timeoutMs, this.signal);
  }

  /** Catches up with the lease as this node now sees it. */
  onLeaseChange(): void {
    const { record, seenAt } = this.node.leases.of(this.key);
    const isOwn = record?.node === this.node.session.node && record.epoch === this.leaderSession?.epoch;
    if (!isOwn) this.leaderSession?.resign("the lease has passed on");
    this.lastError = undefined;
    clearTimeout(this.timer);
    if (record && !this.leaderSession)
      this.campaignAfter(record.node === null ? 0 : seenAt + record.ms - performance.now());
    const holder = record ? `${record.node} ${record.epoch}` : "";
    if (holder === this.holder) return;
    this.holder = holder;
    this.announceHolder();
  }

  /** Tries for the lease now. */
  campaign(): Promise<void> {
    this.attempt ??= this.takeLease().finally(() => (this.attempt = undefined));
    return this.attempt;
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    this.holderChanged.abort();
    await this.attempt;
    await this.leaderSession?.close();
  }

  private campaignAfter(ms: number): void {
    if (this.closed) return;
    const { msPerFeed, mostMs, randomMs } = STAGGER;
    const stagger = Math.min(mostMs, msPerFeed * this.node.leading.size) + randomMs * Math.random();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.campaign(), Math.max(0, ms) + 1 + stagger);
  }

  private async takeLease(): Promise<void> {
    const { session, leases, peers, settings, leading } = this.node;
    const before = this.record;
    if (this.leaderSession || this.closed) return;
    const inherited = before?.state ?? EMPTY_OVERVIEW;
    const lease = await leases.take(this.key, inherited).catch((error) => {
      this.lastError = error.message;
    });
    if (!lease) {
      // A timer that fired during this attempt started no new one, and a released lease will not change again.
      if (this.record !== before) this.onLeaseChange();
      else if (before) this.campaignAfter(session.leaseMs / RENEWALS_PER_LEASE);
      return;
    }
    clearTimeout(this.timer);
    if (before) settings.metrics.takeovers.inc();
    settings.log.info({ epoch: lease.epoch, from: before?.node ?? undefined }, "solving the feed");
    const leaderSession = new LeaderSession(this.key, lease, inherited, {
      session,
      settings,
      notify: (node, event) => (node === session.node ? this.onEvent(event) : peers.notify(node, this.key, event)),
      onEnd: () => {
        leading.delete(leaderSession);
        this.leaderSession = undefined;
        this.onLeaseChange();
      },
    });
    this.leaderSession = leaderSession;
    leading.add(leaderSession);
    this.announceHolder();
  }

  private announceHolder(): void {
    this.holderChanged.abort();
    this.holderChanged = new AbortController();
    this.onNewHolder();
  }
}
