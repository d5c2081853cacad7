import { FLOAT_ZERO } from "../../../linalg/arrays.js";
import { assert } from "../../../model/assert.js";
import { Change, type Changes } from "../../../model/changes.js";
import type { Model } from "../../../model/model.js";
import { KINDS } from "../../../model/model-data.js";
import { BackOff } from "../../back-off.js";
import type { Budget } from "../../budget.js";
import { Transfer } from "../../simplex/transfer.js";
import type { Vertex } from "../../simplex/vertex.js";
import type { WorkingModel } from "../../simplex/working-model.js";
import { matchRows } from "./matching-rows.js";
import { numbersReappear } from "./moving-numbers.js";
import { CarryPolicy } from "./policy.js";
import { RollingTimeline } from "./rolling.js";
import { ShiftingTimeline } from "./shifting.js";
import { type Carry, sourceOf, type Timeline } from "./timeline.js";

/** A change of fewer names, or of the numbers of fewer, is not worth a new factorization unless it takes many steps. */
const MANY_CHANGES = 8;
const MANY_STEPS = 8;
/** Changes that are let pass, at most, after a quick look has shown no horizon. */
const LONGEST_PAUSE = 512;
/** Updates from which their usual steps are judged. */
const TRIAL = 8;
/** Updates that a running mean mostly rests on. */
const MEMORY = 50;
/** Carrying a few names must bring the steps down to this share, to pay for its factorization. */
const CLEAR_SAVING = 0.6;
/** Where this share of the rows is in some series, matching the rest by their terms saves less than it costs. */
const MOSTLY_NAMED = 0.8;
/** Numbers that move with noise are looked for where this many, or this share of all, change at once. */
const BULK = { count: 24, share: 0.02 };

class RunningMean {
  value = FLOAT_ZERO;
  count = 0;

  add(sample: number): void {
    this.value += (sample - this.value) / Math.min(++this.count, MEMORY);
  }
}

/**
 * Carries the active set along with a plan over time, with no hint from the user. It finds the series from the names, learns
 * whether moving pays, and says who takes whose place. That is only a start: the steps and the proof are the same as ever.
 */
export class Horizon {
  /** Hears of each move, for whatever else is to be carried along. */
  onMove: ((timeline: Timeline) => void) | undefined = undefined;
  private readonly policy = new CarryPolicy();
  /** It has seen the horizon move, or has been told that there is one. */
  private isKnown = false;
  private timeline: Timeline | undefined = undefined;
  /** A search for a timeline that is under way, and the changes that it is for. */
  private search: { serial: number; slices: Generator<void, void> } | undefined = undefined;
  private readonly transfer = new Transfer();
  /** The steps of an update when the active set is left as it stands, and when it is carried. */
  private readonly steps = { plain: new RunningMean(), carried: new RunningMean() };
  private lastWay: RunningMean | undefined = undefined;
  /** A search reads every name, so its pauses grow fast. */
  private readonly searches = new BackOff(16 * LONGEST_PAUSE, 8);
  private readonly quickLooks = new BackOff(LONGEST_PAUSE, 3);

  constructor(private readonly model: Model) {}

  /** What it has learnt, if there is a horizon. Another solver can start from that. */
  get carry(): Carry | undefined {
    return this.isKnown ? this.policy.carry : undefined;
  }

  set carry(carry: Carry | undefined) {
    this.isKnown ||= carry !== undefined;
    this.policy.carry = carry ?? this.policy.carry;
  }

  /** Whether `follow` may have something to do, for which it reads the vertex's values and multipliers. */
  mayFollow(changes: Changes): boolean {
    return this.isKnown || changes.count >= MANY_CHANGES;
  }

  /**
   * Compares the model with the vertex, which is still that of the model before the changes. `steps` are those since the last
   * change, if they reached an optimum. Returns the places to hand on, if any, or `paused` if a search has used up the budget.
   */
  follow(changes: Changes, vertex: Vertex, steps: number | undefined, budget: Budget): Transfer | "paused" | undefined {
    assert(vertex.lp.serial < changes.serial, "the horizon sees changes before the simplex does");
    // A search that later changes have overtaken is not paused again, or a stream of them could keep it from ever ending.
    const isOvertaken = this.search !== undefined && this.search.serial !== changes.serial;
    if (isOvertaken) this.search = undefined;
    if (!this.search && !this.mayHaveMoved(changes, vertex, steps)) return undefined;
    while (this.search) {
      if (this.search.slices.next().done) this.search = undefined;
      else if (!isOvertaken && budget.late()) return "paused";
    }
    if (!this.timeline) return undefined;
    this.isKnown = true;
    this.lastWay = this.steps.carried;
    this.onMove?.(this.timeline);
    this.policy.noteMove(vertex, this.timeline);
    this.handOn(changes, vertex, this.timeline);
    return this.transfer.isEmpty ? undefined : this.transfer;
  }

  /** For changes that the active set is not carried through, as it comes from elsewhere. */
  skip(namesChanged: boolean): void {
    this.policy.dropForecast();
    this.search = undefined;
    if (namesChanged) this.timeline = undefined;
  }

  /** Follows the timeline that it has, or else begins a search if one is due. False if the horizon cannot have moved. */
  private mayHaveMoved(changes: Changes, vertex: Vertex, steps: number | undefined): boolean {
    const { turnover } = changes;
    this.lastWay?.add(steps ?? 2 * MANY_STEPS);
    this.lastWay = this.steps.plain;
    const mayRoll = turnover >= MANY_CHANGES || (turnover > 0 && this.paysForFew());
    if (turnover > 0 && !mayRoll && this.timeline instanceof RollingTimeline) this.timeline = undefined;
    if (steps === undefined) this.policy.dropForecast();
    else this.policy.review(vertex, steps);
    const motion = this.timeline?.follow(changes, vertex.lp) ?? "lost";
    if (motion === "moved") this.searches.reset();
    if (motion !== "lost") return motion === "moved";
    this.timeline = undefined;
    if (this.searches.skips()) return false;
    const mayShift = this.mayBeShifting(changes, vertex.lp);
    if (mayRoll || mayShift)
      this.search = { serial: changes.serial, slices: this.findTimeline(changes, vertex.lp, mayRoll, mayShift) };
    return mayRoll || mayShift;
  }

  /** A few names come and go cheaply with no new factorization, so carrying has to show that it saves steps. */
  private paysForFew(): boolean {
    const { plain, carried } = this.steps;
    if (plain.count < TRIAL) return this.isKnown;
    return plain.value >= MANY_STEPS && (carried.count < TRIAL || carried.value < CLEAR_SAVING * plain.value);
  }

  private *findTimeline(
    changes: Changes,
    lp: WorkingModel,
    mayRoll: boolean,
    mayShift: boolean,
  ): Generator<void, void> {
    if (mayRoll) this.timeline = yield* RollingTimeline.find(changes, this.model);
    if (mayShift) this.timeline ??= yield* ShiftingTimeline.find(changes, lp);
    if (!this.timeline) this.searches.fail();
  }

  /** Whether changed numbers are worth reading the names for. */
  private mayBeShifting(changes: Changes, lp: WorkingModel): boolean {
    const { variables, constraints } = this.model;
    const { turnover } = changes;
    const changed = changes.count - turnover;
    if (changed < Math.max(MANY_CHANGES, 2 * turnover)) return false;
    const isBulk = changed >= Math.min(BULK.count, BULK.share * (variables.count + constraints.count));
    if (isBulk && (this.isKnown || this.steps.plain.value >= MANY_STEPS)) return true;
    if (this.quickLooks.skips()) return false;
    this.quickLooks.fail();
    return numbersReappear(changes, lp);
  }

  private handOn(changes: Changes, vertex: Vertex, timeline: Timeline): void {
    const { transfer } = this;
    const { carry } = this.policy;
    transfer.clear(this.model.variables.min.length);
    for (const kind of KINDS) {
      for (const series of timeline[kind]) {
        const { slots, before, kept } = series;
        if (before.length === 0 || (carry === "hold" && before === slots)) continue;
        for (let k = carry === "move" ? kept : 0; k < slots.length; k++) {
          const source = sourceOf(series, k, carry);
          if (kind === "constraints") transfer.readConstraint(vertex, source, slots[k]);
          else transfer.readVariable(vertex, source, slots[k], changes.variables.cameOrWent(slots[k]));
        }
      }
    }
    if (carry === "move") this.handOnUnnamedRows(changes, vertex, timeline);
  }

  /** Rows that are in no series by name, where there are many. If periods come and go, such rows have new terms. */
  private handOnUnnamedRows(changes: Changes, vertex: Vertex, timeline: Timeline): void {
    const { variables, constraints } = this.model;
    const named = timeline.constraints.reduce((sum, { slots }) => sum + slots.length, 0);
    if (named > MOSTLY_NAMED * constraints.count) return;
    const isNamed = new Set(timeline.constraints.flatMap(({ slots }) => slots));
    const rolls = timeline instanceof RollingTimeline;
    const rows = Array.from(constraints.order.subarray(0, constraints.count)).filter(
      (row) =>
        !isNamed.has(row) &&
        !changes.constraints.cameOrWent(row) &&
        (!rolls || changes.constraints.marks[row] & Change.terms),
    );
    const sources = Int32Array.from({ length: variables.slotCount }, (_, slot) =>
      changes.variables.cameOrWent(slot) ? -1 : slot,
    );
    for (const { slots, before, moved } of timeline.variables)
      for (let k = 0; k < slots.length; k++) sources[slots[k]] = before[k + moved] ?? -1;
    matchRows(vertex.lp, rows, sources, (source, target) => this.transfer.readConstraint(vertex, source, target));
  }
}
