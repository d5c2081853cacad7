import type { Counter } from "prom-client";
import type { NamedResult } from "../../wire/result-json.js";
import type { Subscription } from "../transport/request.js";
import type { SocketWriter } from "../transport/socket-writer.js";
import type { Channel, Listener } from "./channel.js";

/** Sends one connection its results. It queues none: when it may send again, it sends the newest. */
export class Subscriber implements Listener {
  private lastSent: NamedResult | undefined = undefined;
  /** The channel, while it has a result that has not been sent. */
  private pending: Channel | undefined = undefined;
  private rateTimer: NodeJS.Timeout | undefined = undefined;

  constructor(
    private readonly writer: SocketWriter,
    private readonly subscription: Subscription,
    private readonly skipped: Counter,
  ) {}

  offer(channel: Channel): void {
    if (this.pending && this.writer.isBehind) this.skipped.inc();
    this.pending = channel;
    this.catchUp();
  }

  catchUp(): void {
    if (!this.rateTimer && !this.writer.isBehind) this.sendPending();
  }

  /** Sends the pending result, whatever the rate, and stops. */
  finish(): void {
    this.sendPending();
    clearTimeout(this.rateTimer);
  }

  private sendPending(): void {
    const channel = this.pending;
    if (!channel?.current) return;
    const { binary, delta, intervalMs } = this.subscription;
    if (!this.lastSent) for (const message of channel.warnings) this.writer.post({ type: "warning", message });
    if (binary) this.writer.sendBinary(channel.binary(this.lastSent));
    else this.writer.send(channel.json(delta ? this.lastSent : undefined));
    this.lastSent = channel.current;
    this.pending = undefined;
    if (intervalMs === 0) return;
    clearTimeout(this.rateTimer);
    this.rateTimer = setTimeout(() => {
      this.rateTimer = undefined;
      this.catchUp();
    }, Math.ceil(intervalMs));
  }
}
