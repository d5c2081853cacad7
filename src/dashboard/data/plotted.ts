import { isFinal } from "../../model/messages.js";
import type { Kind } from "../../model/model-data.js";
import { positionIn } from "../../model/name-index.js";
import type { Answer } from "./answer.js";
import type { ModelReplica } from "./model-replica.js";
import type { PlanSeries } from "./plan.js";
import { Selection } from "./selection.js";
import { VectorHistory, type VectorSample } from "./vector-history.js";

const PLOTTED_AT_FIRST = { variables: 5, constraints: 3 };

/**
 * The variables' values, or the constraints' prices, over time, and which of them are plotted. With a plan they are
 * plotted by series, each with the value of its first period, since that is the one that is acted on.
 */
export class Plotted {
  history = new VectorHistory();
  selection: Selection;
  private plan: PlanSeries | undefined;
  private answer: Answer | undefined;

  constructor(
    readonly kind: Kind,
    private readonly replica: ModelReplica,
  ) {
    this.selection = new Selection(PLOTTED_AT_FIRST[kind]);
  }

  record(answer: Answer, plan: PlanSeries | undefined): void {
    if (!plan !== !this.plan) {
      this.history = new VectorHistory();
      this.selection = new Selection(PLOTTED_AT_FIRST[this.kind]);
    }
    this.plan = plan;
    this.answer = answer;
    const { names, values } = answer.vector(this.kind);
    // Until the optimum follows, its last prices stand.
    if (!values && !isFinal(answer.result.status)) return;
    if (plan) {
      const keys = [...plan.series.keys(), ...names.filter((name) => !plan.seriesOf.has(name))];
      const firsts = values && Float64Array.from(keys, (key) => this.current(key) ?? Number.NaN);
      this.history.record(keys, firsts, answer.receivedAt);
    } else this.history.record(names, values, answer.receivedAt);
  }

  /** The selection's slots without the keys that have left the model. Those keep their slots, as a tripped line comes back. */
  get slots(): (string | undefined)[] {
    return this.selection.slots.map((key) => (key !== undefined && this.has(key) ? key : undefined));
  }

  toggle(name: string): void {
    this.selection.toggle(this.keyOf(name), (key) => this.has(key));
  }

  private has(key: string): boolean {
    return positionIn(this.answer?.vector(this.kind).names ?? [], this.nameOf(key)) >= 0;
  }

  /** What plots a name: its series, or itself. */
  keyOf(name: string): string {
    return this.plan?.seriesOf.get(name) ?? name;
  }

  /** The name that a key stands for at present. */
  nameOf(key: string): string {
    return this.plan?.series.get(key)?.find((name) => name !== undefined) ?? key;
  }

  current(key: string): number | undefined {
    return this.answer?.entry(this.kind, this.nameOf(key));
  }

  /** Lets the selection follow what moves most: over the horizon if there is one, or else since the given time. */
  review(since: number): void {
    const { plan, answer } = this;
    if (!plan || !answer) {
      this.selection.review(this.history.since(since), this.kind === "constraints" ? "nonzero" : undefined);
      return;
    }
    const names = [...plan.series.keys()];
    const series = [...plan.series.values()];
    // On and off differ by 1 only, but they are the plan's decisions, so a switch counts as the largest value does.
    const largest = answer.vector(this.kind).values?.reduce((most, value) => Math.max(most, Math.abs(value)), 1) ?? 1;
    const weights = series.map((each) => (this.replica.isOnOff(this.kind, each) ? largest : 1));
    const periods = (series[0] ?? []).map((_, period): VectorSample => {
      const valueAt = (each: (string | undefined)[]) =>
        answer.entry(this.kind, each[period] ?? each.find(Boolean) ?? "");
      return {
        time: period,
        names,
        values:
          answer.vector(this.kind).values && Float64Array.from(series, (each, k) => weights[k] * (valueAt(each) ?? 0)),
      };
    });
    this.selection.review(periods, "series");
  }
}
