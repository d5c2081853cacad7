import type { ResultMessage, Status } from "../../model/messages.js";
import { Timeline } from "./timeline.js";

/** The results of one short stretch of time. */
export interface Beat {
  time: number;
  /** Of the last result. */
  status: Status;
  objective: number | null;
  /** Of the slowest result. */
  latencyMs: number | null;
  /** A running count. */
  updates: number;
}

export interface LatencyFigures {
  count: number;
  median: number;
  p99: number;
  late: number;
}

const BEAT_SECONDS = 0.04;
const LATENCIES_KEPT = 1000;
const RATE_SECONDS = 2;

/** The status, objective and latency of a feed over time, in memory that does not grow with its rate. */
export class Pulse extends Timeline<Beat> {
  private readonly latencies: number[] = [];
  private timed = 0;
  private seq: number | undefined;

  /** Counts and times a result. */
  count({ seq, latencyMs }: ResultMessage, time: number): void {
    // The budget is for the first result of a `seq`, and the result that greets a connection may be of any age.
    if (this.seq !== undefined && seq > this.seq) {
      this.latencies[this.timed++ % LATENCIES_KEPT] = latencyMs;
      const beat = this.beatAt(time);
      beat.updates += seq - this.seq;
      beat.latencyMs = Math.max(beat.latencyMs ?? 0, latencyMs);
    }
    this.seq = seq;
  }

  record({ status, objective }: Pick<ResultMessage, "status" | "objective">, time: number): void {
    const beat = this.beatAt(time);
    beat.status = status;
    beat.objective = status === "unbounded" ? null : (objective ?? null);
  }

  /** The connection was lost: nothing is known from here to the next result. */
  interrupt(time: number): void {
    this.seq = undefined;
    this.record({ status: "searching" }, time);
  }

  updatesPerSecond(now: number): number {
    const beats = this.since(now - RATE_SECONDS);
    if (beats.length < 2) return 0;
    const [first, last] = [beats[0], beats[beats.length - 1]];
    const between = (last.time - first.time) / (beats.length - 1);
    // Measured from beat to beat a steady rate reads steady; once the next beat is overdue, it falls.
    const seconds = Math.max(last.time, now - between - BEAT_SECONDS) - first.time;
    return seconds > 0 ? (last.updates - first.updates) / seconds : 0;
  }

  /** Over the last thousand results. */
  latency(budgetMs: number): LatencyFigures | undefined {
    const sorted = Float64Array.from(this.latencies).sort();
    const count = sorted.length;
    if (count === 0) return undefined;
    const at = (share: number): number => sorted[Math.ceil(share * count) - 1];
    return { count, median: at(0.5), p99: at(0.99), late: sorted.filter((ms) => ms > budgetMs).length };
  }

  private beatAt(time: number): Beat {
    const { latest } = this;
    if (latest && time - latest.time < BEAT_SECONDS) return latest;
    const beat: Beat = { status: "searching", objective: null, updates: 0, ...latest, time, latencyMs: null };
    this.add(beat);
    return beat;
  }
}
