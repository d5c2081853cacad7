import { Change } from "../../../model/catalog.js";
import type { Model } from "../../../model/model.js";
import { KINDS } from "../../../model/model-data.js";
import { Transfer } from "../../simplex/transfer.js";
import type { Vertex } from "../../simplex/vertex.js";
import type { WorkingModel } from "../../simplex/working-model.js";
import { matchRows } from "./matching-rows.js";
import { numbersReappear } from "./moving-numbers.js";
import { CarryPolicy } from "./policy.js";
import { RollingTimeline } from "./rolling.js";
import { ShiftingTimeline } from "./shifting.js";
import { type Carry, type Motion, sourceOf, type Timeline } from "./timeline.js";

/** A change of fewer names, or of the numbers of fewer, is not worth a new factorization unless it takes many steps. */
const MANY_CHANGES = 8;
const MANY_STEPS = 8;
/** Changes that are let pass, at most, after a quick look has shown no horizon. */
const LONGEST_PAUSE = 512;
/** Updates from which their usual steps are judged. */
const TRIAL = 8;
/** Numbers that move with noise are looked for where this many, or this share of all, change at once. */
const BULK = { count: 24, share: 0.02 };

class RunningMean {
  value = 0;
  count = 0;

  add(sample: number): void {
    this.value += (sample - this.value) / Math.min(++this.count, 50);
  }
}

/**
 * Carries the active set along with a plan over time, with no hint from the user. It finds the series from the names, learns
 * whether moving pays, and says who takes whose place. That is only a start: the steps and the proof are the same as ever.
 */
export class Horizon {
  private readonly policy = new CarryPolicy();
  /** It has seen the horizon move, or has been told that there is one. */
  private isKnown = false;
  private timeline: Timeline | undefined = undefined;
  private readonly transfer = new Transfer();
  /** The steps of an update when the active set is left as it stands, and when it is carried. */
  private readonly steps = { plain: new RunningMean(), carried: new RunningMean() };
  private lastWay: RunningMean | undefined = undefined;
  private changes = 0;
  /** Searches in a row that found nothing. Each is followed by a longer pause, as it reads every name. */
  private failures = 0;
  private pauseLeft = 0;
  private nextQuickLook = 0;

  constructor(private readonly model: Model) {}

  /** What it has learnt, if there is a horizon. Another solver can start from that. */
  get carry(): Carry | undefined {
    return this.isKnown ? this.policy.carry : undefined;
  }

  set carry(carry: Carry | undefined) {
    this.isKnown ||= carry !== undefined;
    this.policy.carry = carry ?? this.policy.carry;
  }

  /** Whether `follow` may have something to do for the marked changes, and so needs a settled vertex. */
  get isWatching(): boolean {
    const { variables, constraints } = this.model;
    return this.isKnown || variables.changedCount + constraints.changedCount >= MANY_CHANGES;
  }

  /**
   * Reads the change marks, which the vertex has not taken in yet. `steps` are those since the last change, if they reached an
   * optimum. Returns the places to hand on, if any.
   */
  follow(vertex: Vertex, steps: number | undefined): Transfer | undefined {
    const { turnover } = this.model;
    this.changes++;
    this.lastWay?.add(steps ?? 2 * MANY_STEPS);
    this.lastWay = this.steps.plain;
    const mayRoll = turnover >= MANY_CHANGES || (turnover > 0 && this.paysForFew());
    if (turnover > 0 && !mayRoll && this.timeline instanceof RollingTimeline) this.timeline = undefined;
    if (steps === undefined) this.policy.dropForecast();
    else this.policy.review(vertex, steps);
    let motion = this.timeline?.follow(vertex.lp) ?? "lost";
    if (motion === "moved") this.failures = 0;
    if (motion === "lost") motion = this.search(vertex.lp, mayRoll);
    if (motion !== "moved" || !this.timeline) return undefined;
    this.isKnown = true;
    this.lastWay = this.steps.carried;
    this.policy.noteMove(vertex, this.timeline);
    this.handOn(vertex, this.timeline);
    return this.transfer.isEmpty ? undefined : this.transfer;
  }

  /** For changes that the active set is not carried through, as it comes from elsewhere. */
  skip(): void {
    this.policy.dropForecast();
    if (this.model.turnover > 0) this.timeline = undefined;
  }

  /** A few names come and go cheaply with no new factorization, so carrying has to show that it saves steps. */
  private paysForFew(): boolean {
    const { plain, carried } = this.steps;
    if (plain.count < TRIAL) return this.isKnown;
    return plain.value >= MANY_STEPS && (carried.count < TRIAL || carried.value < 0.6 * plain.value);
  }

  private search(lp: WorkingModel, mayRoll: boolean): Motion {
    this.timeline = undefined;
    if (this.pauseLeft-- > 0) return "lost";
    const mayShift = this.mayBeShifting(lp);
    if (!mayRoll && !mayShift) return "lost";
    if (mayRoll) this.timeline = RollingTimeline.find(this.model);
    if (mayShift) this.timeline ??= ShiftingTimeline.find(lp);
    if (this.timeline) return "moved";
    this.pauseLeft = Math.min(8 ** this.failures++ - 1, 16 * LONGEST_PAUSE);
    return "lost";
  }

  /** Whether changed numbers are worth reading the names for. */
  private mayBeShifting(lp: WorkingModel): boolean {
    const { variables, constraints, turnover } = this.model;
    const changed = variables.changedCount + constraints.changedCount - turnover;
    if (changed < Math.max(MANY_CHANGES, 2 * turnover)) return false;
    const isBulk = changed >= Math.min(BULK.count, BULK.share * (variables.count + constraints.count));
    if (isBulk && (this.isKnown || this.steps.plain.value >= MANY_STEPS)) return true;
    if (this.changes < this.nextQuickLook) return false;
    this.nextQuickLook = this.changes + Math.min(2 * this.changes, LONGEST_PAUSE);
    return numbersReappear(lp);
  }

  private handOn(vertex: Vertex, timeline: Timeline): void {
    const { transfer } = this;
    const { carry } = this.policy;
    transfer.clear();
    for (const kind of KINDS) {
      for (const series of timeline[kind]) {
        const { slots, before, kept } = series;
        if (before.length === 0 || (carry === "hold" && before === slots)) continue;
        for (let k = carry === "move" ? kept : 0; k < slots.length; k++) {
          if (kind === "variables") transfer.readVariable(vertex, sourceOf(series, k, carry), slots[k]);
          else transfer.readConstraint(vertex, sourceOf(series, k, carry), slots[k]);
        }
      }
    }
    if (carry === "move") this.handOnUnnamedRows(vertex, timeline);
  }

  /** Rows that are in no series by name, where there are many. If periods come and go, such rows have new terms. */
  private handOnUnnamedRows(vertex: Vertex, timeline: Timeline): void {
    const { variables, constraints } = this.model;
    const named = timeline.constraints.reduce((sum, { slots }) => sum + slots.length, 0);
    if (named > 0.8 * constraints.count) return;
    const isNamed = new Set(timeline.constraints.flatMap(({ slots }) => slots));
    const rolls = timeline instanceof RollingTimeline;
    const rows = Array.from(constraints.order.subarray(0, constraints.count)).filter(
      (row) => !isNamed.has(row) && !constraints.cameOrWent(row) && (!rolls || constraints.changes[row] & Change.terms),
    );
    const sources = Int32Array.from({ length: variables.slotCount }, (_, slot) =>
      variables.cameOrWent(slot) ? -1 : slot,
    );
    for (const { slots, before, moved } of timeline.variables)
      for (let k = 0; k < slots.length; k++) sources[slots[k]] = before[k + moved] ?? -1;
    matchRows(vertex.lp, rows, sources, (source, target) => this.transfer.readConstraint(vertex, source, target));
  }
}
