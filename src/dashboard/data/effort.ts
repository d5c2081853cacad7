import { isFinal, type ResultSummary, type Stats } from "../../model/messages.js";

export type Stage = keyof Stats["ms"];

/** The work on one `seq`. A result counts only its own part, and a long solve has several. */
export interface Solve {
  latest: ResultSummary;
  steps: number;
  nodes: number | undefined;
  solveMs: number;
  /** When the update arrived, in seconds on the page's clock. */
  arrivedAt: number;
  /** Whether there may have been results for it before the page connected. */
  isPartial: boolean;
}

/** Enough to steady the shares, and few enough to follow a change within seconds. */
const SAMPLES_KEPT = 100;

/** What the solver is doing, and where its time has gone lately. */
export class Effort {
  /** Of the newest `seq`. */
  solve: Solve | undefined;
  private readonly samples: [Stage, share: number][][] = [];

  /** Takes every result. */
  count(latest: ResultSummary & { latencyMs: number }, time: number, budgetMs = Infinity): void {
    const earlier = this.solve?.latest.seq === latest.seq ? this.solve : undefined;
    // A final result comes again when it gains a field.
    if (earlier && isFinal(earlier.latest.status)) return;
    this.solve = {
      latest,
      steps: latest.steps + (earlier?.steps ?? 0),
      nodes: latest.nodes === undefined ? earlier?.nodes : latest.nodes + (earlier?.nodes ?? 0),
      solveMs: latest.solveMs + (earlier?.solveMs ?? 0),
      // The first result on a connection may be of any age, so a later one can only move this back.
      arrivedAt: Math.min(earlier?.arrivedAt ?? Infinity, time - latest.latencyMs / 1000),
      isPartial:
        earlier?.isPartial ?? (this.solve === undefined && (!isFinal(latest.status) || latest.latencyMs > budgetMs)),
    };
  }

  /** The connection was lost, and the next may be to a server that counts anew. */
  interrupt(): void {
    this.solve = undefined;
  }

  sample(stats: Stats | undefined): void {
    const times = Object.entries(stats?.ms ?? {}) as [Stage, number][];
    const total = times.reduce((sum, [, ms]) => sum + ms, 0);
    if (total > 0) this.samples.push(times.map(([stage, ms]) => [stage, ms / total]));
    if (this.samples.length > SAMPLES_KEPT) this.samples.shift();
  }

  /** Each stage's mean share. Results count alike, or one that the machine held up would outweigh all the others. */
  get shares(): [Stage, number][] {
    const { samples } = this;
    return (samples[0] ?? []).map(([stage], k) => [
      stage,
      samples.reduce((sum, each) => sum + each[k][1], 0) / samples.length,
    ]);
  }
}
