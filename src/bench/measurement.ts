import { build } from "hdr-histogram-js";
import type { Status } from "../model/messages.js";
import { isFinal } from "../model/messages.js";
import type { MeanStats } from "./stages.js";

/** Milliseconds per update. */
export interface Latency {
  mean: number;
  p50: number;
  p99: number;
  p999: number;
  max: number;
}

export interface Measurement {
  updates: number;
  latencyMs: Latency;
  /** [percentile, milliseconds], for plotting. */
  percentiles: [number, number][];
  /** Steps per update. */
  steps: number;
  /** Updates that had no final answer within the budget. */
  deadlineMisses: number;
  /** How many updates had each status as their first result. */
  statuses: Record<Status, number>;
  memoryBytes?: number;
  /** From a second pass, at the level of the solver. */
  stats?: MeanStats;
}

const NS_PER_MS = 1e6;
const PLOTTED_PERCENTILES = [0, 25, 50, 75, 90, 95, 98, 99, 99.5, 99.8, 99.9, 99.95, 99.99];

/** Collects the first result of each update. */
export class Recorder {
  steps = 0;
  private readonly histogram = build({ numberOfSignificantValueDigits: 3, highestTrackableValue: 1e11 });
  private readonly statuses = { optimal: 0, feasible: 0, searching: 0, infeasible: 0, unbounded: 0 };
  private totalMs = 0;
  private maxMs = 0;
  private deadlineMisses = 0;

  constructor(private readonly budgetMs = Infinity) {}

  record(ms: number, status: Status): void {
    this.histogram.recordValue(Math.max(0, Math.round(ms * NS_PER_MS)));
    this.totalMs += ms;
    this.maxMs = Math.max(this.maxMs, ms);
    this.statuses[status]++;
    if (ms > this.budgetMs || !isFinal(status)) this.deadlineMisses++;
  }

  summary(memoryBytes?: number): Measurement {
    const { histogram, maxMs, deadlineMisses } = this;
    const updates = histogram.totalCount;
    const at = (percentile: number): number => Math.min(maxMs, histogram.getValueAtPercentile(percentile) / NS_PER_MS);
    const resolved = PLOTTED_PERCENTILES.filter((percentile) => (100 - percentile) * updates > 99);
    return {
      updates,
      latencyMs: { mean: this.totalMs / updates, p50: at(50), p99: at(99), p999: at(99.9), max: maxMs },
      percentiles: resolved.map((percentile) => [percentile, at(percentile)]),
      steps: this.steps / updates,
      deadlineMisses,
      statuses: { ...this.statuses },
      memoryBytes,
    };
  }
}
