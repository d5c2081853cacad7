import type { PlanSeries } from "./plan.js";

/**
 * Where a name stands in a plan, such as the first period of `buy_*`. As the horizon rolls, other names come to stand there.
 * A name that has no period is a place of its own.
 */
export class Place {
  /** The same for equal places. */
  readonly key: string;
  /** From 0, at the front of the horizon. */
  readonly period: number | undefined;
  private readonly series: string | undefined;

  constructor(
    /** The name that stood here last. */
    public name: string,
    plan: PlanSeries | undefined,
  ) {
    this.series = plan?.seriesOf.get(name);
    this.period = plan?.periodOf.get(name);
    this.key = `${this.period ?? ""} ${this.series ?? name}`;
  }

  /** Takes the name that stands here now, if any does. */
  follow(plan: PlanSeries | undefined): string {
    this.name = this.seriesFromHere(plan)[0] ?? this.name;
    return this.name;
  }

  /** The present name, and those that will come here, in that order. */
  coming(plan: PlanSeries | undefined, most: number): string[] {
    return [this.name, ...this.seriesFromHere(plan).slice(1, most)].filter((name) => name !== undefined);
  }

  private seriesFromHere(plan: PlanSeries | undefined): (string | undefined)[] {
    return this.series === undefined ? [] : (plan?.series.get(this.series)?.slice(this.period) ?? []);
  }
}
