import type { Scheduler } from "./scheduler.js";

/** Reading may put a round off for this many times what the last one took, kept within these limits. */
const LONGEST = { rounds: 2, leastMs: 0.1, mostMs: 25 };

/**
 * Holds a round back while its thread is still reading messages that were waiting, so that one round answers them all. That
 * ends when a whole turn of the event loop has brought none. If they never stop, the round is overdue, and goes ahead.
 */
export class Gathering {
  /** `waiting`: more may come in the next turn. `cut-short`: they kept coming, and the round has had no answer yet. */
  private phase: "off" | "waiting" | "cut-short" = "off";
  /** When the first message came that no solving has followed. */
  private since: number | undefined = undefined;
  /** When the first came since all that waited had been read. */
  private unreadSince: number | undefined = undefined;
  private messages = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly onEnd: () => void,
  ) {}

  get isOn(): boolean {
    return this.phase === "waiting";
  }

  /** With `mayBeFollowed`, more may be waiting behind this message. */
  noteMessage(mayBeFollowed: boolean, lastRoundMs: number): void {
    const { timer } = this.scheduler;
    const message = ++this.messages;
    const now = timer.now();
    this.since ??= now;
    if (this.phase === "off") {
      if (mayBeFollowed) this.phase = "waiting";
      this.unreadSince = mayBeFollowed ? (this.unreadSince ?? now) : undefined;
    }
    if (now - this.since > Math.min(Math.max(LONGEST.rounds * lastRoundMs, LONGEST.leastMs), LONGEST.mostMs)) {
      if (this.isOn) this.phase = "cut-short";
      this.scheduler.markOverdue();
    }
    // A socket that was paused is resumed in the first turn, and read before the second.
    if (this.isOn) timer.nextTurn(() => timer.nextTurn(() => this.endAfter(message)));
  }

  noteSolving(): void {
    this.since = undefined;
  }

  /** The round has its answer. Returns for how long messages have been left unread. */
  noteAnswer(): number {
    if (this.phase === "cut-short") this.phase = "off";
    return this.unreadSince === undefined ? 0 : this.scheduler.timer.now() - this.unreadSince;
  }

  private endAfter(message: number): void {
    if (message !== this.messages || !this.isOn) return;
    this.phase = "off";
    this.unreadSince = undefined;
    this.onEnd();
  }
}
