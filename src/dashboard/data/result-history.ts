import { isFinal, type ResultMessage, type Status } from "../../model/messages.js";
import { Timeline } from "./timeline.js";

/** The results of one short interval. */
export interface Bucket {
  time: number;
  /** Of the last result. */
  seq: number | undefined;
  status: Status | "offline";
  objective: number | null;
  /** Where it may differ from the objective: during a solve, and with whole numbers. */
  bound: number | null;
  /** Of the slowest result. */
  latencyMs: number | null;
  /** A running count. */
  updates: number;
}

type Outcome = Pick<Bucket, "seq" | "status"> & Pick<ResultMessage, "objective" | "bound" | "nodes">;

export interface LatencyFigures {
  count: number;
  median: number;
  p99: number;
  late: number;
}

const BUCKET_SECONDS = 0.04;
const LATENCIES_KEPT = 1000;
const RATE_SECONDS = 2;

/** The status, objective and latency of a feed over time, in memory that does not grow with its rate. */
export class ResultHistory extends Timeline<Bucket> {
  private readonly latencies: number[] = [];
  private timed = 0;
  /** Of the newest result on this connection. */
  newestSeq: number | undefined;

  /** Counts and times a result. */
  count({ seq, latencyMs }: ResultMessage, time: number): void {
    // The budget is for the first result of a `seq`, and the first result on a connection may be of any age.
    if (this.newestSeq !== undefined && seq > this.newestSeq) {
      this.latencies[this.timed++ % LATENCIES_KEPT] = latencyMs;
      const bucket = this.bucketAt(time);
      bucket.updates += seq - this.newestSeq;
      bucket.latencyMs = Math.max(bucket.latencyMs ?? 0, latencyMs);
    }
    this.newestSeq = seq;
  }

  record(result: Outcome, time: number): void {
    Object.assign(this.bucketAt(time), plottedOf(result));
  }

  /** The buckets before a result, its own late ones too, and then that result. It may be older than the newest, or not among them. */
  upTo(result: Outcome, buckets: readonly Bucket[]): Bucket[] {
    const isEarlier = ({ seq = -1, status }: Bucket): boolean =>
      status === "offline" || seq < (result.seq ?? 0) || (seq === result.seq && !isFinal(status));
    const end = buckets.findLastIndex(isEarlier) + 1;
    const last = buckets[end] ?? buckets.at(-1);
    if (!last || last.status === "offline") return [...buckets];
    return [...buckets.slice(0, end), { ...last, ...plottedOf(result) }];
  }

  /** The connection was lost: nothing is known from here to the next result. */
  interrupt(time: number): void {
    this.newestSeq = undefined;
    this.record({ seq: undefined, status: "offline" }, time);
  }

  updatesPerSecond(now: number): number {
    const buckets = this.since(now - RATE_SECONDS);
    if (buckets.length < 2) return 0;
    const [first, last] = [buckets[0], buckets[buckets.length - 1]];
    const between = (last.time - first.time) / (buckets.length - 1);
    // Measuring between buckets keeps a constant rate from jittering. The rate falls once the next bucket is overdue.
    const seconds = Math.max(last.time, now - between - BUCKET_SECONDS) - first.time;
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

  private bucketAt(time: number): Bucket {
    const { latest } = this;
    if (latest && time - latest.time < BUCKET_SECONDS) return latest;
    const bucket: Bucket = {
      seq: undefined,
      status: "searching",
      objective: null,
      bound: null,
      updates: 0,
      ...latest,
      time,
      latencyMs: null,
    };
    this.add(bucket);
    return bucket;
  }
}

function plottedOf({
  seq,
  status,
  objective,
  bound,
  nodes,
}: Outcome): Pick<Bucket, "seq" | "status" | "objective" | "bound"> {
  const hasGap = status !== "optimal" || nodes !== undefined;
  return {
    seq,
    status,
    objective: status === "unbounded" ? null : (objective ?? null),
    bound: hasGap ? (bound ?? null) : null,
  };
}
