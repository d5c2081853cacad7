import type { NamedResult, Names } from "../../wire/result-json.js";
import type { FaultMessage } from "../protocol.js";
import { combineDemands, type Demand, type Entry } from "../state/owner.js";
import type { LeaderEvent } from "./peer-messages.js";

interface Follower {
  demand: Demand;
  seenAt: number;
  eventCount: number;
  /** The last names and the last result that it was sent. */
  names?: Names;
  result?: NamedResult;
}

export interface FollowedLeader {
  /** The newest result, unless none may go out just now. */
  latest(): NamedResult | undefined;
  /** Called with all that the followers want between them. */
  demand(demand: Demand): void;
  send(node: string, event: Omit<LeaderEvent, "epoch">): void;
}

/** The nodes that follow a feed, the leader's own included, and what each has been sent. */
export class Followers {
  private readonly byNode = new Map<string, Follower>();

  constructor(private readonly leader: FollowedLeader) {}

  /** A follower repeats its request as a heartbeat. A new one is told of the solver's standing fault. */
  follow(node: string, demand: Demand, needsNames: boolean, standingFault: FaultMessage | undefined): void {
    const known = this.byNode.get(node);
    const keeps = known && !needsNames && demand.results;
    const follower = { ...(keeps && known), eventCount: known?.eventCount ?? 0, demand, seenAt: performance.now() };
    this.byNode.set(node, follower);
    this.updateDemand();
    this.send(node, follower, { fault: known ? undefined : standingFault });
    this.sendLatestTo(node, follower);
  }

  dropSilent(ms: number): void {
    const longAgo = performance.now() - ms;
    for (const [node, { seenAt }] of this.byNode) if (seenAt < longAgo && this.byNode.delete(node)) this.updateDemand();
  }

  sendLatest(): void {
    for (const [node, follower] of this.byNode) this.sendLatestTo(node, follower);
  }

  sendFault(fault: FaultMessage): void {
    for (const [node, follower] of this.byNode) this.send(node, follower, { fault });
  }

  sendEntry(entry: Entry): void {
    for (const [node, follower] of this.byNode) if (follower.demand.entries) this.send(node, follower, { entry });
  }

  private updateDemand(): void {
    this.leader.demand(combineDemands([...this.byNode.values()].map(({ demand }) => demand)));
  }

  private sendLatestTo(node: string, follower: Follower): void {
    const result = this.leader.latest();
    if (!result || result === follower.result || !follower.demand.results) return;
    const { variableNames, constraintNames, ...nameless } = result;
    const hasNames =
      follower.names?.variableNames === variableNames && follower.names.constraintNames === constraintNames;
    follower.names = follower.result = result;
    this.send(node, follower, { result: hasNames ? nameless : result });
  }

  private send(node: string, follower: Follower, event: Omit<LeaderEvent, "epoch" | "number">): void {
    this.leader.send(node, { ...event, number: ++follower.eventCount });
  }
}
