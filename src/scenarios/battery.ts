import type { Block } from "../model/difference.js";
import { HORIZON_CHOICES, type HorizonChoices, movingHorizon, type Namer } from "./horizon.js";
import { clamp, fixedAt, type Kind, round, times } from "./kind.js";
import type { Random } from "./random.js";

const HOURS_A_PERIOD = 0.25;
/** Periods ahead for which the forecast is replaced by a better one. */
const NOWCAST = 4;
/** Prices are per kilowatt hour. */
const NETWORK_FEE = 0.06;
const WEAR = 0.005;
const VALUE_OF_STORED = 0.13;
const LOAD_A_SITE = 12;

/** What is expected of one period: the price, the load in kilowatts, and the sun as a share of its peak. */
interface Forecast {
  price: number;
  load: number;
  sun: number;
}

/**
 * Batteries and solar panels behind one grid connection, planned in quarter hours at the least cost. After each period
 * the batteries' levels are measured, the next hour's forecast is revised, and the horizon moves on.
 */
export const battery: Kind<"batteries" | "horizon", keyof HorizonChoices> = {
  about: "a plan for batteries under prices, load and sun, as its horizon rolls or shifts",
  sizes: {
    batteries: { about: "batteries, each with its solar panels", default: 5, min: 1, max: 1000 },
    horizon: { about: "quarter hours that the plan looks ahead", default: 96, min: 1, max: 10_000 },
  },
  choices: HORIZON_CHOICES,

  begin({ batteries, horizon }, random, choices) {
    const sites = times(batteries, (k) => {
      const capacity = 10 * random.integer(3, 9);
      return {
        id: k + 1,
        capacity,
        power: round(capacity * random.between(0.25, 0.6), 0),
        efficiency: random.between(0.92, 0.97),
        panels: random.integer(10, 35),
        level: capacity / 2,
      };
    });
    const nextForecast = weather(random, LOAD_A_SITE * batteries);
    /** By period modulo the horizon. */
    const forecasts = times(horizon, nextForecast);

    function period(period: number, now: number, name: Namer): Block {
      const { price, load, sun } = forecasts[period % horizon];
      const [buy, sell] = [name(period, "buy"), name(period, "sell")];
      const variables: Block["variables"] = {
        [buy]: { cost: round((price + NETWORK_FEE) * HOURS_A_PERIOD, 6), max: 2.5 * LOAD_A_SITE * batteries },
        [sell]: { cost: round(-price * HOURS_A_PERIOD, 6), max: LOAD_A_SITE * batteries },
      };
      const constraints: Block["constraints"] = {};
      const supply = { [buy]: 1, [sell]: -1 };
      for (const site of sites) {
        const [charge, discharge, solar, level] = ["charge", "discharge", "solar", "level"].map((series) =>
          name(period, series, site.id),
        );
        variables[charge] = { cost: WEAR * HOURS_A_PERIOD, max: site.power };
        variables[discharge] = { cost: WEAR * HOURS_A_PERIOD, max: site.power };
        variables[solar] = { max: round(site.panels * sun, 2) };
        variables[level] = { cost: period === now + horizon - 1 ? -VALUE_OF_STORED : 0, max: site.capacity };
        const terms = {
          [level]: 1,
          ...(period > now && { [name(period - 1, "level", site.id)]: -1 }),
          [charge]: round(-HOURS_A_PERIOD * site.efficiency, 5),
          [discharge]: round(HOURS_A_PERIOD / site.efficiency, 5),
        };
        constraints[name(period, "storage", site.id)] = { terms, ...fixedAt(period > now ? 0 : round(site.level, 2)) };
        Object.assign(supply, { [charge]: -1, [discharge]: 1, [solar]: 1 });
      }
      constraints[name(period, "balance")] = { terms: supply, ...fixedAt(round(load, 2)) };
      return { variables, constraints };
    }

    function advance(now: number): void {
      // A rule of thumb stands in for the plan: charge when power is cheap or the sun shines.
      const past = forecasts[(now - 1) % horizon];
      const effort = clamp(25 * (0.09 - past.price) + 0.3 * past.sun, -1, 1);
      for (const site of sites) {
        const stored = HOURS_A_PERIOD * site.power * (0.6 * effort + 0.1 * random.normal());
        site.level = clamp(site.level + stored, 0, site.capacity);
      }
      forecasts[(now - 1) % horizon] = nextForecast(now + horizon - 1);
      for (let ahead = 0; ahead < Math.min(NOWCAST, horizon); ahead++) {
        const forecast = forecasts[(now + ahead) % horizon];
        forecast.price *= 1 + 0.03 * random.normal();
        forecast.load *= 1 + random.between(-0.03, 0.03);
        forecast.sun *= 1 + random.between(-0.05, 0.05);
      }
    }

    return movingHorizon({ length: horizon, minutes: 60 * HOURS_A_PERIOD, revised: NOWCAST, period, advance }, choices);
  },
};

/** Forecasts of successive periods from six in the morning: peaks of load and price at 8 and 19, and sun at noon. */
function weather(random: Random, meanLoad: number): (period: number) => Forecast {
  let [market, demand, cloud] = [0, 0, 0];
  return (period) => {
    const hour = (6 + period * HOURS_A_PERIOD) % 24;
    const peak = (at: number, width: number) => Math.exp(-(((hour - at) / width) ** 2));
    [market, demand, cloud] = [random.wander(market, 0.85), random.wander(demand, 0.9), random.wander(cloud, 0.95)];
    const sun = Math.max(0, Math.sin((Math.PI * (hour - 6)) / 13)) * clamp(0.75 + 0.2 * cloud, 0.1, 1);
    const activity = 0.6 * peak(8, 2) + peak(19, 2.5);
    return {
      price: Math.max(0.005, 0.07 + 0.13 * activity - 0.05 * sun + 0.012 * market),
      load: meanLoad * clamp(0.7 + 0.7 * activity + 0.1 * demand, 0.3, 1.9),
      sun,
    };
  };
}
