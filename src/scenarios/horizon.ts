import { type Block, updateBetween } from "../model/difference.js";
import { following, joinBlocks } from "./blocks.js";
import { type Choice, type Generated, times } from "./kind.js";

/** How a plan over time moves and how its names are spelled, as modelling tools differ in both. */
export const HORIZON_CHOICES = {
  plan: {
    about: "rolling: periods come and go; shifting: names stay and the numbers move up",
    values: ["rolling", "shifting"],
  },
  time: { about: "how a period is written in names", values: ["count", "padded", "timestamp"] },
  place: { about: "where in a name the period stands", values: ["last", "middle", "first"] },
  indices: { about: "level_2_17 or level[2,17]", values: ["underscores", "brackets"] },
} satisfies Record<string, Choice>;

export type HorizonChoices = Record<keyof typeof HORIZON_CHOICES, string>;

/** The name of a series, or of one of its members, in one period. */
export type Namer = (period: number, series: string, member?: string | number) => string;

export interface Plan {
  /** Periods in the horizon. */
  length: number;
  /** Minutes a period. */
  minutes: number;
  /** How many periods at the front may have other numbers after a step. So may the one that was last. */
  revised: number;
  /** One period's part of the plan that begins at period `now`. It may refer to the period before. */
  period(period: number, now: number, name: Namer): Block;
  /** Moves the world on, before the plan that begins at `now` is made. */
  advance(now: number): void;
}

const FIRST_PERIOD = Date.UTC(2030, 5, 1, 6);

/** A plan that is made anew each period, as a model and its updates. */
export function movingHorizon(plan: Plan, choices: HorizonChoices): Generated {
  const rolling = choices.plan === "rolling";
  const name = namer(choices, plan.minutes);
  const build = (periods: number[], now: number): Block => {
    const origin = rolling ? 0 : now;
    const named: Namer = (period, series, member) => name(period - origin, series, member);
    return joinBlocks(periods.map((period) => plan.period(period, now, named)));
  };
  const horizon = (now: number) => times(plan.length, (k) => now + k);

  if (!rolling) {
    return following("min", (now) => {
      if (now > 0) plan.advance(now);
      return build(horizon(now), now);
    });
  }
  return {
    model: { sense: "min", ...build(horizon(0), 0) },
    update(now) {
      const mayChange = (period: number) => period < now + plan.revised || period >= now + plan.length - 2;
      const before = build(horizon(now - 1).filter(mayChange), now - 1);
      plan.advance(now);
      return updateBetween(before, build(horizon(now).filter(mayChange), now));
    },
  };
}

function namer({ time, place, indices }: HorizonChoices, minutes: number): Namer {
  const spell = (period: number): string => {
    if (time === "timestamp") return new Date(FIRST_PERIOD + period * minutes * 60_000).toISOString().slice(0, 16);
    return time === "padded" ? `t${String(period).padStart(4, "0")}` : String(period);
  };
  return (period, series, member) => {
    const when = spell(period);
    const others = member === undefined ? [] : [member];
    const list = place === "first" ? others : place === "middle" ? [when, ...others] : [...others, when];
    const name = indices === "brackets" && list.length > 0 ? `${series}[${list}]` : [series, ...list].join("_");
    return place === "first" ? `${when}_${name}` : name;
  };
}
