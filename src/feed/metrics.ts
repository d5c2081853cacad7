import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Pool } from "../tracker/pool/pool.js";
import type { FeedTrouble } from "./health.js";
import type { FeedSummary } from "./protocol.js";

const SECONDS = [1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

/** The figures of `/metrics`. Each server has a registry of its own. */
export class Metrics {
  readonly registry = new Registry();
  readonly latency = this.histogram("result_latency_seconds", "From a message's arrival to its first result");
  readonly commit = this.histogram("journal_commit_seconds", "To make one group of records safe");
  /** A plain number, since it is counted between an update and its result. */
  accepted = 0;
  readonly refused = this.counter("messages_refused_total", "Messages that were answered with an error", "code");
  readonly requestsRefused = this.counter(
    "requests_refused_total",
    "Connections and requests that were refused",
    "code",
  );
  readonly skipped = this.counter("results_skipped_total", "Results that a slow subscriber did not get");
  readonly journalFailures = this.counter("journal_failures_total", "Writes that the journal's store refused");
  readonly takeovers = this.counter("takeovers_total", "Feeds that this node took over from another");

  constructor(pool: Pool) {
    const { counters } = pool;
    this.follow("messages_accepted_total", "Models and updates that were applied and made safe", () => this.accepted);
    this.follow("deadline_misses_total", "Budgets that ran out before the answer", () => counters.deadlineMisses);
    this.follow("recoveries_total", "Recoveries from a failed proof", () => counters.recoveries);
    this.follow("numerical_errors_total", "Models for which no answer was proved", () => counters.numericalErrors);
    this.follow("solver_moves_total", "Moves of a feed's solver to or from the pool", () => counters.moves);
    this.follow("thread_deaths_total", "Pool threads that died and were replaced", () => counters.threadDeaths);
  }

  /** Node.js's own figures. Their timers and observers run until the process ends. */
  watchProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  watchFeeds(summaries: () => FeedSummary[], connections: () => number): void {
    this.gauge("connections", "Open WebSocket connections", (gauge) => gauge.set(connections()));
    this.gauge("feeds", "Feeds that have a model", (gauge) => gauge.set(summaries().length));
    const byFeed = (name: string, help: string, read: (feed: FeedSummary) => number | undefined) => {
      const collect = (gauge: Gauge) => {
        gauge.reset();
        for (const feed of summaries()) gauge.set({ feed: feed.name }, read(feed) ?? 0);
      };
      this.gauge(name, help, collect, "feed");
    };
    byFeed("feed_seq", "The newest seq of each feed", ({ seq }) => seq ?? 0);
    byFeed("feed_behind", "Accepted messages after that of the latest result", ({ behind }) => behind);
    byFeed("feed_behind_seconds", "For how long the solver has not caught up", ({ behindMs = 0 }) => behindMs / 1000);
  }

  watchHealth(isHealthy: () => boolean, troubles: () => FeedTrouble[]): void {
    this.gauge("healthy", "1 while /healthz gives 200, otherwise 0", (gauge) => gauge.set(Number(isHealthy())));
    const collectTroubles = (gauge: Gauge) => {
      gauge.reset();
      for (const { name, code } of troubles()) gauge.set({ feed: name, code }, 1);
    };
    this.gauge("feed_trouble", "1 for each feed that is in trouble, by cause", collectTroubles, "feed", "code");
  }

  private described(name: string, help: string, labelNames: string[] = []) {
    return { name: `lptrack_${name}`, help, labelNames, registers: [this.registry] };
  }

  private histogram(name: string, help: string): Histogram {
    return new Histogram({ ...this.described(name, help), buckets: SECONDS });
  }

  private counter(name: string, help: string, ...labels: string[]): Counter {
    return new Counter(this.described(name, help, labels));
  }

  private follow(name: string, help: string, read: () => number): void {
    const counter: Counter = new Counter({
      ...this.described(name, help),
      collect: () => {
        counter.reset();
        counter.inc(read());
      },
    });
  }

  private gauge(name: string, help: string, collect: (gauge: Gauge) => void, ...labels: string[]): void {
    const gauge: Gauge = new Gauge({ ...this.described(name, help, labels), collect: () => collect(gauge) });
  }
}
