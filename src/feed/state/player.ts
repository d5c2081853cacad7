import { setImmediate as nextTurn } from "node:timers/promises";
import type { Logger } from "pino";
import { locate } from "../../files/file-error.js";
import type { ScenarioEntry } from "../../files/scenario.js";
import { prepend } from "../../files/text/bytes.js";
import { badValue, type Fields, isFiniteNumber, unknownKey } from "../../model/checks.js";
import { BURST_MS } from "../../tracker/burst-allowance.js";
import { LONGEST_TIMEOUT_MS } from "../../tracker/timer.js";
import type { PlaybackState, Trouble } from "../protocol.js";
import type { Feed, Playback } from "./feed.js";
import type { FeedRegistry } from "./feed-registry.js";
import { outcomeOf } from "./submission.js";

export interface PlayOptions {
  /** Reads the scenario from its start. */
  read(): AsyncGenerator<ScenarioEntry>;
  /** Default "default". */
  feed?: string;
  loop?: boolean;
  /** Default 1. */
  speed?: number;
  /** The source is a pipe: it is not read ahead, and what has no `t` is published as it comes. */
  live?: boolean;
}

const COMMAND_KEYS = ["type", "id", "paused", "speed"];
/** Updates without a time are played ten a second, which the eye can follow. */
const UNTIMED_GAP_MS = 100;
/** Enough unacknowledged messages to fill the groups of a journal, and a bound on the memory that they hold. */
const MOST_IN_FLIGHT = 256;

/** Publishes a scenario into a feed at its recorded pace, which clients may change. */
export class Player implements Playback {
  state: PlaybackState;
  trouble: Trouble | undefined = undefined;
  /** The scenario's clock stood at `position` at the moment `since`. */
  private position = 0;
  private since = performance.now();
  private due = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly feed: Feed,
    private readonly feeds: FeedRegistry,
    private readonly options: PlayOptions,
    private readonly log: Logger,
  ) {
    this.state = { paused: false, speed: options.speed ?? 1, loop: options.loop ?? false, ended: false };
  }

  /** Resolves once the first message is in, and rejects if that is bad. Later trouble is logged. */
  async start(): Promise<void> {
    const { read, live } = this.options;
    const entries = read();
    const first = await entries.next();
    if (first.done) return;
    const second = live ? undefined : await entries.next();
    await this.feed.owner.refresh();
    // A server that is restarted with the same command must not undo the updates that it has acknowledged.
    if (second?.done && this.feed.hasModel) {
      this.log.warn(`the journal has this feed already, so ${first.value.file} is not loaded over it`);
      return;
    }
    await this.publish(first.value);
    if (second?.done) return;
    this.feed.player = this;
    this.change({ ended: false });
    this.run(second ? prepend(second.value, entries) : entries, first.value.message.t)
      .catch((error: Error) => this.state.ended || this.fail(error))
      .finally(() => this.stop());
  }

  control(command: Fields): void {
    const { paused = this.state.paused, speed = this.state.speed } = command;
    for (const key in command) if (!COMMAND_KEYS.includes(key)) throw unknownKey(key, COMMAND_KEYS, "");
    if (typeof paused !== "boolean") throw badValue("true or false", paused, "paused");
    if (!isFiniteNumber(speed) || speed <= 0) throw badValue("a number above 0", speed, "speed");
    this.change({ paused, speed });
  }

  stop(): void {
    if (!this.state.ended) this.change({ ended: true });
  }

  private fail(error: Error): void {
    this.trouble = { code: "playback", message: `playback stopped: ${error.message}` };
    this.log.error(this.trouble.message);
  }

  private change(change: Partial<PlaybackState>): void {
    // Time that a very high speed has run up is not owed at the next speed.
    this.position = Math.min(this.now(), this.due);
    this.since = performance.now();
    this.state = { ...this.state, ...change };
    this.feed.broadcast({ type: "playback", ...this.state });
    this.wake?.();
  }

  private now(): number {
    return this.state.paused ? this.position : this.position + (performance.now() - this.since) * this.state.speed;
  }

  private async run(rest: AsyncIterable<ScenarioEntry>, firstT: number | undefined): Promise<void> {
    const { live, read } = this.options;
    const untimedGapMs = live ? 0 : UNTIMED_GAP_MS;
    let lastT = firstT;
    let gap = untimedGapMs;
    let count = 0;
    for (let entries = rest; ; entries = read()) {
      for await (const entry of entries) {
        const { t } = entry.message;
        // Where the recorded clock starts or goes back, as at the end of a loop, the last gap is kept.
        if (!isFiniteNumber(t)) gap = entry.message.type === "model" ? gap : untimedGapMs;
        else if (lastT !== undefined && t >= lastT) gap = t - lastT;
        if (isFiniteNumber(t)) lastT = t;
        this.due += gap;
        const isQueued = (this.now() - this.due) / this.state.speed > BURST_MS && !live;
        await this.waitUntilDue();
        if (this.state.ended) return;
        const published = this.publish(entry, isQueued).catch((error: Error) =>
          this.log.warn(`skipped ${error.message}`),
        );
        await (++count % MOST_IN_FLIGHT === 0 ? published : this.feed.owner.congestion);
      }
      if (!this.state.loop) return;
      gap ||= untimedGapMs;
    }
  }

  private async waitUntilDue(): Promise<void> {
    // A player that is behind must still let the sockets be served.
    await nextTurn();
    while (!this.state.ended && (this.state.paused || this.now() < this.due)) {
      const waitMs = this.state.paused ? Infinity : (this.due - this.now()) / this.state.speed;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.max(0, Math.min(waitMs, LONGEST_TIMEOUT_MS)));
      });
      clearTimeout(timer);
    }
  }

  /** A file's ids are left unused: the second time round they would all count as repeats. */
  private async publish(entry: ScenarioEntry, isQueued = false): Promise<void> {
    const { message } = entry;
    const content = {
      message,
      get text() {
        return JSON.stringify(message);
      },
    };
    const submission = { content, key: undefined, arrivedAt: performance.now(), isQueued };
    const ack = outcomeOf((settle) => this.feeds.submit(this.feed, submission, settle));
    await ack.catch((error) => Promise.reject(locate(error, entry)));
  }
}
