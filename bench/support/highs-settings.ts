import type { Scenario } from "../../dist/bench/scenario.js";
import type { UpdateMessage } from "../../dist/index.js";
import { type HighsBasis, type HighsSetting, HotHighs } from "./highs.js";

/** The options that move HiGHS's hot starts, in every combination. */
const SETTINGS: HighsSetting[] = [2, 0].flatMap((simplex_scale_strategy) =>
  [1, 4, 0].flatMap((simplex_strategy) =>
    [-1, 1].map((simplex_dual_edge_weight_strategy) => ({
      simplex_strategy,
      simplex_dual_edge_weight_strategy,
      simplex_scale_strategy,
    })),
  ),
);

/** Where a first solve takes longer, the trials share its basis. Timed passes never do, as a basis comes without pricing weights. */
const SLOW_FIRST_SOLVE_MS = 300;

/**
 * Every setting plays as many updates as the first gets through in `trialMs`. They come back fastest first.
 * After `mostMs`, only the first few are still tried.
 */
export function rankSettings({ model, updates }: Scenario, trialMs: number, mostMs = Infinity): HighsSetting[] {
  let basis: HighsBasis | undefined;
  const play = (setting: HighsSetting, count: number, limitMs: number) => {
    const opened = performance.now();
    const solver = new HotHighs(model, setting, basis);
    if (performance.now() - opened > SLOW_FIRST_SOLVE_MS) basis ??= solver.basis;
    const began = performance.now();
    let done = 0;
    while (done < count && performance.now() - began < limitMs) solver.answer(updates[done++] as UpdateMessage);
    const meanMs = (performance.now() - began) / done;
    solver.close();
    return { setting, done, meanMs };
  };
  const end = performance.now() + mostMs;
  const count = play(SETTINGS[0], updates.length, trialMs).done;
  return SETTINGS.flatMap((setting, k) =>
    k < 2 || performance.now() < end ? [play(setting, count, 1.5 * trialMs)] : [],
  )
    .sort((a, b) => a.meanMs - b.meanMs)
    .map(({ setting }) => setting);
}

export function describeSetting(setting: HighsSetting): string {
  const words = [
    { 0: "choose", 1: "dual", 4: "primal" }[setting.simplex_strategy],
    setting.simplex_dual_edge_weight_strategy === 1 && "Devex",
    setting.simplex_scale_strategy === 0 && "unscaled",
  ];
  return words.filter(Boolean).join(", ");
}
