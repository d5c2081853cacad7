import type { Scheduler } from "./scheduler.js";

/** Reading may put a round off for this many times what the last one took, kept within these limits. */
const LONGEST = { rounds: 3, leastMs: 0.3, mostMs: 50 };

/**
 * Holds a round back while its thread is still reading messages that were waiting, so that one round answers them all. It
 * ends when a whole turn of the event loop has brought none. If they never stop, it is cut short.
 */
export class Gathering {
  private since: number | undefined = undefined;
  private isCutShort = false;
  /** The first message since a turn last brought none. */
  private unreadSince: number | undefined = undefined;
  private messages = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly onEnd: () => void,
  ) {}

  get isOn(): boolean {
    return this.since !== undefined;
  }

  /** With `mayBeFollowed`, more may be waiting behind this message. */
  noteMessage(mayBeFollowed: boolean, lastRoundMs: number): void {
    if (this.isCutShort) return;
    if (!mayBeFollowed && !this.isOn) {
      this.unreadSince = undefined;
      return;
    }
    const { timer } = this.scheduler;
    const message = ++this.messages;
    const longestMs = Math.min(Math.max(LONGEST.rounds * lastRoundMs, LONGEST.leastMs), LONGEST.mostMs);
    this.since ??= timer.now();
    this.unreadSince ??= this.since;
    this.isCutShort = timer.now() - this.since > longestMs;
    if (this.isCutShort) {
      this.since = undefined;
      this.scheduler.markOverdue();
    } else {
      // A socket that was paused is resumed in the first turn, and read before the second.
      timer.nextTurn(() => timer.nextTurn(() => this.endAfter(message)));
    }
  }

  /** The round has its answer. Returns for how long messages have been left unread. */
  noteAnswer(): number {
    this.isCutShort = false;
    return this.unreadSince === undefined ? 0 : this.scheduler.timer.now() - this.unreadSince;
  }

  private endAfter(message: number): void {
    if (message !== this.messages) return;
    this.since = this.unreadSince = undefined;
    this.onEnd();
  }
}
