import type { Stats } from "../model/messages.js";

export type Stage = keyof Stats["ms"];

/** Collects the `stats` of one call. There is none unless they are asked for, so the clock is not read either. */
export class StatsRecorder {
  readonly stats: Stats = {
    ms: { changes: 0, factors: 0, steps: 0, proof: 0, fields: 0 },
    factorizations: 0,
    carriedHorizon: false,
    tieSteps: 0,
    recoveries: 0,
  };
  private stage: Stage = "fields";

  constructor(
    private readonly clock: () => number,
    private since: number,
  ) {}

  /** The time from `now` on counts for this stage. Returns the one that it leaves. */
  enter(stage: Stage, now = this.clock()): Stage {
    const left = this.stage;
    this.stats.ms[left] += now - this.since;
    this.stage = stage;
    this.since = now;
    return left;
  }
}

/** Adds the stats of an earlier slice of the same solve to those of the newest. */
export function addStats(newest: Stats, earlier: Stats): void {
  for (const stage of Object.keys(newest.ms) as Stage[]) newest.ms[stage] += earlier.ms[stage];
  newest.factorizations += earlier.factorizations;
  newest.carriedHorizon ||= earlier.carriedHorizon;
  newest.tieSteps += earlier.tieSteps;
}
