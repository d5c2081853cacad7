import type { EntryMessage } from "../../feed/protocol.js";
import { describeExtremes } from "../../model/extremes.js";
import type { UpdateMessage } from "../../model/messages.js";
import { Model } from "../../model/model.js";
import { constraintSpec, type Kind } from "../../model/model-data.js";
import { findPlan, type Plan } from "./plan.js";

/** The numbers of one variable or constraint. No bound, and no penalty, is ±Infinity. */
export interface Numbers {
  cost: number;
  min: number;
  max: number;
  penalty: number;
  integer: boolean;
}

const MAX_WAITING = 5000;
/** A model whose names keep changing, and that had no horizon, is searched for one this seldom. */
const PLAN_RETRY_MS = 3000;
/** Finding the extremes reads every number, so a model that keeps changing is read this seldom. */
const EXTREMES_RETRY_MS = 10_000;

/** The page's copy of the model. Each entry is applied when its result is shown, so that both are of one `seq`. */
export class ModelReplica {
  model: Model | undefined;
  /** Of the newest entry that has come on this connection, or -1. */
  newestSeq = -1;
  private waiting: EntryMessage[] = [];
  private searched:
    | { variables: readonly string[]; constraints: readonly string[]; at: number; plan?: Plan }
    | undefined;

  private extremesFound: { at: number; text: string | undefined; isStale: boolean } | undefined;

  /** The next entry is a whole model, perhaps from a server that has begun to count again. */
  restart(): void {
    this.waiting = [];
    this.newestSeq = -1;
  }

  receive(entry: EntryMessage): void {
    this.waiting.push(entry);
    if (this.newestSeq < 0 || this.waiting.length > MAX_WAITING) this.advanceTo(entry.seq);
    this.newestSeq = entry.seq;
  }

  advanceTo(seq: number): void {
    let count = 0;
    while (count < this.waiting.length && this.waiting[count].seq <= seq) count++;
    for (const { message } of this.waiting.splice(0, count)) {
      if (message.type === "model") this.model = new Model(message);
      else this.model?.apply(message as UpdateMessage);
      if (this.extremesFound) this.extremesFound.isStale = true;
    }
  }

  get plan(): Plan | undefined {
    const { model, searched } = this;
    if (!model) return undefined;
    const [variables, constraints, at] = [model.variables.names, model.constraints.names, performance.now()];
    if (searched?.variables === variables && searched.constraints === constraints) return searched.plan;
    if (searched && !searched.plan && at < searched.at + PLAN_RETRY_MS) return undefined;
    this.searched = { variables, constraints, at, plan: findPlan(model) };
    return this.searched.plan;
  }

  /** A line that names the two ends, if the model's numbers span so much that its answer is at risk. */
  get extremes(): string | undefined {
    const { model, extremesFound: found } = this;
    const at = performance.now();
    if (model && (!found || (found.isStale && at > found.at + EXTREMES_RETRY_MS)))
      this.extremesFound = { at, text: describeExtremes(model.toMessage()), isStale: false };
    return model && this.extremesFound?.text;
  }

  numbersOf(kind: Kind, name: string): Numbers | undefined {
    const catalog = this.model?.[kind];
    const slot = catalog?.slotOf(name) ?? -1;
    if (!catalog || slot < 0) return undefined;
    // A constraint's penalty is kept as its cost.
    const cost = catalog.cost[slot];
    return {
      cost,
      min: catalog.min[slot],
      max: catalog.max[slot],
      penalty: cost || Infinity,
      integer: catalog.integer[slot] === 1,
    };
  }

  /** Whether every name of a series is a whole number between 0 and 1. */
  isOnOff(kind: Kind, series: readonly (string | undefined)[]): boolean {
    const all = series.flatMap((name) => (name === undefined ? [] : (this.numbersOf(kind, name) ?? [])));
    return all.length > 0 && all.every(({ integer, min, max }) => integer && min >= 0 && max <= 1);
  }

  termsOf(constraint: string): [name: string, coefficient: number][] {
    const { model } = this;
    const slot = model?.constraints.slotOf(constraint) ?? -1;
    return !model || slot < 0 ? [] : Object.entries(constraintSpec(model, slot).terms ?? {});
  }
}
