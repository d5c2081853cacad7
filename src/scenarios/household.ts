import type { Block } from "../model/difference.js";
import { HORIZON_CHOICES, type HorizonChoices, movingHorizon, type Namer } from "./horizon.js";
import { clamp, fixedAt, type Kind, round, times } from "./kind.js";

const HOURS_A_PERIOD = 0.5;
/** Kilowatts and kilowatt hours. */
const GRID = { buy: 11, sell: 5 };
const BATTERY = { power: 4, capacity: 12, efficiency: 0.95 };
const PANELS = 6;
/** Prices are per kilowatt hour. What is sold fetches a fixed tariff, which is more than buying costs around noon. */
const TARIFF = 0.08;
const VALUE_OF_STORED = 0.12;
/** For each kilowatt hour by which a tank runs out. */
const COST_OF_GOING_COLD = 2;

/**
 * A home with solar panels, a battery, and heaters that are on or off and each fill a tank. It may buy or sell, but not
 * both at once, which a linear program would do whenever the tariff is above the price.
 */
export const household: Kind<"heaters" | "horizon", keyof HorizonChoices> = {
  about: "a home's plan with on/off heaters and one-way flows, in whole numbers",
  sizes: {
    heaters: { about: "on/off heaters, each with a tank", default: 2, min: 0, max: 50 },
    horizon: { about: "half hours that the plan looks ahead", default: 24, min: 1, max: 1000 },
  },
  choices: HORIZON_CHOICES,

  begin({ heaters, horizon }, random, choices) {
    const tanks = times(heaters, (k) => {
      const power = random.integer(2, 6) / 2;
      return { id: k + 1, power, capacity: 4 * power, draw: round(power * random.between(0.1, 0.2), 2), level: power };
    });
    let [market, cloud, level] = [0, 0, BATTERY.capacity / 2];
    const forecast = (period: number) => {
      const hour = (6 + period * HOURS_A_PERIOD) % 24;
      const evening = Math.exp(-(((hour - 19) / 2.5) ** 2));
      [market, cloud] = [random.wander(market, 0.8), random.wander(cloud, 0.9)];
      const sun = Math.max(0, Math.sin((Math.PI * (hour - 6)) / 13)) * clamp(0.7 + 0.2 * cloud, 0.1, 1);
      return { price: 0.19 + 0.15 * evening - 0.14 * sun + 0.02 * market, load: 0.4 + 1.2 * evening, sun };
    };
    /** By period modulo the horizon. */
    const forecasts = times(horizon, forecast);

    function period(period: number, now: number, name: Namer): Block {
      const { price, load, sun } = forecasts[period % horizon];
      const series = ["buy", "sell", "buying", "solar", "charge", "discharge", "level"];
      const [buy, sell, buying, solar, charge, discharge, stored] = series.map((one) => name(period, one));
      const before = (one: string, member?: number) => (period > now ? { [name(period - 1, one, member)]: -1 } : {});
      const variables: Block["variables"] = {
        [buy]: { cost: round(price * HOURS_A_PERIOD, 5), max: GRID.buy },
        [sell]: { cost: -TARIFF * HOURS_A_PERIOD, max: GRID.sell },
        [buying]: { max: 1, integer: true },
        [solar]: { max: round(PANELS * sun, 2) },
        [charge]: { max: BATTERY.power },
        [discharge]: { max: BATTERY.power },
        [stored]: { cost: period === now + horizon - 1 ? -VALUE_OF_STORED : 0, max: BATTERY.capacity },
      };
      const flows = {
        [charge]: -HOURS_A_PERIOD * BATTERY.efficiency,
        [discharge]: round(HOURS_A_PERIOD / BATTERY.efficiency, 5),
      };
      const supply = { [buy]: 1, [sell]: -1, [solar]: 1, [charge]: -1, [discharge]: 1 };
      const constraints: Block["constraints"] = {
        [name(period, "storage")]: {
          terms: { [stored]: 1, ...before("level"), ...flows },
          ...fixedAt(period > now ? 0 : round(level, 2)),
        },
        [name(period, "may_buy")]: { terms: { [buy]: 1, [buying]: -GRID.buy }, max: 0 },
        [name(period, "may_sell")]: { terms: { [sell]: 1, [buying]: GRID.sell }, max: GRID.sell },
      };
      for (const { id, power, capacity, draw, level } of tanks) {
        const [on, heat, cold] = ["on", "heat", "cold"].map((one) => name(period, one, id));
        variables[on] = { max: 1, integer: true };
        variables[heat] = { max: capacity };
        variables[cold] = { cost: COST_OF_GOING_COLD };
        constraints[name(period, "tank", id)] = {
          terms: { [heat]: 1, ...before("heat", id), [on]: -power * HOURS_A_PERIOD, [cold]: -1 },
          ...fixedAt(round(period > now ? -draw : level - draw, 2)),
        };
        supply[on] = -power;
      }
      constraints[name(period, "balance")] = { terms: supply, ...fixedAt(round(load, 2)) };
      return { variables, constraints };
    }

    function advance(now: number): void {
      // Rules of thumb stand in for the plan: store when power is cheap, and heat a tank before it runs out.
      const { price } = forecasts[(now - 1) % horizon];
      level = clamp(level + clamp(12 * (0.17 - price), -0.8, 1.5), 0, BATTERY.capacity);
      for (const tank of tanks) {
        const heats = tank.level < 2 * tank.draw || (price < 0.12 && tank.level < tank.capacity - tank.power);
        tank.level += (heats ? tank.power * HOURS_A_PERIOD : 0) - tank.draw * random.between(0.8, 1.2);
      }
      forecasts[(now - 1) % horizon] = forecast(now + horizon - 1);
      forecasts[now % horizon].load *= random.between(0.8, 1.3);
    }

    return movingHorizon({ length: horizon, minutes: 60 * HOURS_A_PERIOD, revised: 1, period, advance }, choices);
  },
};
