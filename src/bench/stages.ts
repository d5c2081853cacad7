import { isFinal, type Stats } from "../model/messages.js";
import type { Solution } from "../solver/solution.js";

/** The `stats` of an average update, with the time to read it. */
export interface MeanStats extends Record<Exclude<keyof Stats, "ms">, number> {
  ms: { update: number } & Stats["ms"];
}

/** `apply` takes in an update, and `solve` goes on with it and gives `stats`. */
export function meanStats<Update>(
  updates: readonly Update[],
  apply: (update: Update) => void,
  solve: () => Solution,
): MeanStats {
  const ms = { update: 0, changes: 0, factors: 0, steps: 0, proof: 0, fields: 0 };
  const mean: MeanStats = { ms, factorizations: 0, carriedHorizon: 0, tieSteps: 0, recoveries: 0 };
  const share = 1 / updates.length;
  for (const update of updates) {
    const began = performance.now();
    apply(update);
    ms.update += share * (performance.now() - began);
    for (let isDone = false; !isDone; ) {
      const { status, stats } = solve() as Solution & { stats: Stats };
      isDone = isFinal(status);
      for (const stage of Object.keys(stats.ms) as (keyof Stats["ms"])[]) ms[stage] += share * stats.ms[stage];
      mean.factorizations += share * stats.factorizations;
      mean.carriedHorizon += share * Number(stats.carriedHorizon);
      mean.tieSteps += share * stats.tieSteps;
      if (isDone) mean.recoveries += share * stats.recoveries;
    }
  }
  return mean;
}
