import { badValue, type Fields, isRecord } from "../../model/checks.js";
import { isFinal } from "../../model/messages.js";
import { combineOutputs, outputsFor } from "../../tracker/outputs.js";
import { LONGEST_TIMEOUT_MS } from "../../tracker/timer.js";
import type { Asker } from "../../tracker/what-if-queue.js";
import type { NamedResult } from "../../wire/result-json.js";
import { Channel, type EncodedResult, encodeAlone, type Listener, type Selection } from "../fanout/channel.js";
import { ResultWaiter } from "../fanout/result-waiter.js";
import {
  CloseCode,
  type FaultMessage,
  type FeedSummary,
  type PlaybackState,
  type ServerMessage,
  type Trouble,
} from "../protocol.js";
import type { Backend, Entry, FeedEvents, FeedOwner } from "./owner.js";

export interface Member {
  notify(message: ServerMessage): void;
  close(code: number, reason: string): void;
}

/** The controls of a scenario that is being played into a feed. */
export interface Playback {
  readonly state: PlaybackState;
  /** Set if an error has ended the playback. */
  readonly trouble: Trouble | undefined;
  control(command: Fields): void;
  stop(): void;
}

export interface EntryListener {
  entry(entry: Entry): void;
  /** The feed has gone back to `seq`. */
  rewind(seq: number): void;
}

/** One node's view of a feed: it passes the owner's results, faults and entries on to this node's connections. */
export class Feed implements FeedEvents {
  readonly owner: FeedOwner;
  readonly members = new Set<Member>();
  player: Playback | undefined = undefined;
  /** The solver's failure on the newest `seq`, if it failed. */
  standingFault: FaultMessage | undefined = undefined;
  /** Why the feed cannot go on, while its subscribers have been told that. */
  stall: Trouble | undefined = undefined;
  isErased = false;
  private readonly channels = new Map<string, Channel>();
  private readonly taps = new Set<EntryListener>();

  constructor(
    readonly name: string,
    backend: Backend,
    private readonly registry: Pick<FeedEvents, "erased" | "emptied">,
  ) {
    this.owner = backend.open(name, this);
  }

  get hasModel(): boolean {
    return this.owner.overview.seq !== null;
  }

  get trouble(): Trouble | undefined {
    const fault = this.standingFault;
    return this.player?.trouble ?? this.owner.overview.trouble ?? (fault && { code: "solver", message: fault.message });
  }

  get summary(): FeedSummary {
    const playback = this.player?.state ?? null;
    return { name: this.name, ...this.owner.overview, subscribers: this.members.size, playback, trouble: this.trouble };
  }

  /** Offers the latest result and each new one, until the returned function is called. */
  listen(selection: Selection, listener: Listener): () => void {
    const key = JSON.stringify(selection);
    const channel = this.channels.get(key) ?? this.openChannel(key, selection);
    channel.listeners.add(listener);
    if (channel.current) listener.offer(channel);
    return () => {
      if (!channel.listeners.delete(listener) || channel.listeners.size > 0) return;
      channel.retract();
      this.channels.delete(key);
      this.updateDemand();
    };
  }

  /**
   * The first final result at or after `seq`, or the best so far once `timeoutMs` have passed. The solver is asked for
   * the selected fields before `seq` is known.
   */
  async finalResult(
    selection: Selection,
    seq: Promise<number>,
    { signal, timeoutMs = Infinity }: { signal: AbortSignal; timeoutMs?: number },
  ): Promise<EncodedResult> {
    const waiter = new ResultWaiter(seq);
    const abort = () => waiter.abort(signal.reason);
    const leave = this.listen({ ...selection, final: true }, waiter);
    if (this.standingFault) waiter.fault(this.standingFault);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    let timer: NodeJS.Timeout | undefined;
    const timedOut = new Promise((resolve) => {
      if (timeoutMs <= LONGEST_TIMEOUT_MS) timer = setTimeout(resolve, timeoutMs);
    });
    const best = timedOut.then(async () => encodeAlone(await this.owner.bestSoFar(await seq), selection));
    try {
      return await Promise.race([waiter.result, best]);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
      leave();
    }
  }

  /** The result that an update would have. The feed stays as it is. */
  async whatIf(update: unknown, selection: Selection, asker: Asker): Promise<EncodedResult> {
    if (!isRecord(update)) throw badValue("an object for the update", update, "update");
    const outputs = outputsFor(selection.fields, selection);
    return encodeAlone(await this.owner.whatIf(JSON.stringify(update), outputs, asker), selection);
  }

  /** Passes on each accepted message, until the returned function is called. */
  tap(tap: EntryListener): () => void {
    this.taps.add(tap);
    this.updateDemand();
    return () => {
      this.taps.delete(tap);
      this.updateDemand();
    };
  }

  broadcast(message: ServerMessage): void {
    for (const member of this.members) member.notify(message);
  }

  result(result: NamedResult): void {
    const { seq, status } = result.solution;
    if (this.standingFault && (seq > this.standingFault.seq || (seq === this.standingFault.seq && isFinal(status)))) {
      this.standingFault = undefined;
    }
    for (const channel of this.channels.values()) channel.push(result);
  }

  fault(fault: FaultMessage): void {
    if (fault.code === "storage") {
      for (const channel of this.channels.values()) channel.retract();
      for (const tap of this.taps) tap.rewind(fault.seq);
    } else this.standingFault = fault;
    this.broadcast(fault);
    this.failListeners(fault);
  }

  entry(entry: Entry): void {
    for (const tap of this.taps) tap.entry(entry);
  }

  stalled(trouble: Trouble | undefined): void {
    if (trouble?.message !== this.stall?.message) this.broadcast({ type: "trouble", trouble: trouble ?? null });
    this.stall = trouble;
  }

  erased(): void {
    this.isErased = true;
    this.player?.stop();
    this.registry.erased();
    this.failListeners({ type: "fault", seq: Infinity, code: "not-found", message: "the feed was deleted" });
    for (const member of this.members) member.close(CloseCode.deleted, "the feed was deleted");
  }

  emptied(): void {
    this.registry.emptied();
  }

  private failListeners(fault: FaultMessage): void {
    for (const { listeners } of this.channels.values()) for (const listener of listeners) listener.fault?.(fault);
  }

  private openChannel(key: string, selection: Selection): Channel {
    const channel = new Channel(selection, () => this.owner.newestSeq);
    this.channels.set(key, channel);
    this.updateDemand();
    if (this.owner.latest) channel.push(this.owner.latest);
    return channel;
  }

  private updateDemand(): void {
    const outputs = [...this.channels.values()].map(({ selection }) => outputsFor(selection.fields, selection));
    this.owner.demand({ ...combineOutputs(outputs), results: this.channels.size > 0, entries: this.taps.size > 0 });
  }
}
