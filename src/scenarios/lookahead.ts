import { recordOf } from "../model/checks.js";
import type { Block } from "../model/difference.js";
import { Grid } from "./grid.js";
import { HORIZON_CHOICES, type HorizonChoices, movingHorizon, type Namer } from "./horizon.js";
import { type Kind, round, times } from "./kind.js";

/** The share of its capacity by which a plant's output may change in one period. Other plants are not limited. */
const RAMPS: Record<string, number> = { coal: 0.02, gas: 0.06 };

/** Copies of one grid's dispatch for the coming periods of five minutes, joined by the plants' ramp limits. */
export const lookahead: Kind<"buses" | "horizon", keyof HorizonChoices> = {
  about: "dispatch of a power grid over the coming hour with ramp limits, as its horizon rolls or shifts",
  sizes: {
    buses: { about: "buses in the network", default: 73, min: 2, max: 20_000 },
    horizon: { about: "periods of five minutes that the plan looks ahead", default: 12, min: 1, max: 1000 },
  },
  choices: HORIZON_CHOICES,

  begin({ buses, horizon }, random, choices) {
    const grid = new Grid({ buses, loads: 4 * buses, offers: 0, trips: 0 }, random);
    const { variables = {}, constraints = {} } = grid.model;
    const ramped = Object.keys(variables).filter((plant) => RAMPS[plant.split("_")[0]]);
    /** Loads, wind and sun, by period modulo the horizon. */
    const forecasts = times(horizon, (period) => grid.update(period));

    function period(period: number, now: number, name: Namer): Block {
      const forecast = forecasts[period % horizon];
      const inPeriod = <T, U>(entries: Record<string, T>, make: (entry: T, key: string) => U) =>
        recordOf(Object.entries(entries).map(([key, entry]) => [timed(period, key), make(entry, key)]));
      const timed = (when: number, key: string): string => {
        const cut = key.indexOf("_");
        return name(when, key.slice(0, cut), key.slice(cut + 1));
      };
      const block: Block = {
        variables: inPeriod(variables, (variable, key) => ({ ...variable, ...forecast.variables?.[key] })),
        constraints: inPeriod(constraints, (constraint, key) => ({
          ...constraint,
          ...forecast.constraints?.[key],
          terms: inPeriod(constraint.terms ?? {}, (coefficient) => coefficient),
        })),
      };
      for (const plant of ramped) {
        const limit = round(RAMPS[plant.split("_")[0]] * (variables[plant].max ?? 0), 1);
        const terms = { [timed(period, plant)]: 1, ...(period > now && { [timed(period - 1, plant)]: -1 }) };
        // The first period has none before it, so its row has no bounds.
        const bounds = period > now ? { min: -limit, max: limit } : { min: null, max: null };
        block.constraints[name(period, "ramp", plant)] = { terms, ...bounds };
      }
      return block;
    }

    function advance(now: number): void {
      forecasts[(now - 1) % horizon] = grid.update(now + horizon - 1);
    }

    return movingHorizon({ length: horizon, minutes: 5, revised: 1, period, advance }, choices);
  },
};
