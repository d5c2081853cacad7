/** What the costs and bounds of one change show of a horizon whose names stay. `lp` has the numbers from before it. */
import { FLOAT_ZERO } from "../../../linalg/arrays.js";
import type { Changes } from "../../../model/changes.js";
import { KINDS, type Kind } from "../../../model/model-data.js";
import type { WorkingModel } from "../../simplex/working-model.js";

/** The most periods that one solve is looked for to have moved on by. */
const FARTHEST = 32;
/** Moving must explain this share of how the numbers of a series changed. */
export const LEAST_GAIN = 0.3;
/** How many changes of each kind the quick look reads. */
const SAMPLE = 256;

function inOneNumber(cost: number, min: number, max: number): number {
  return cost + (Number.isFinite(min) ? 0.7 * min : 0) + (Number.isFinite(max) ? 1.1 * max : 0);
}

function numberNow({ model }: WorkingModel, kind: Kind, slot: number): number {
  const { cost, min, max } = model[kind];
  return inOneNumber(kind === "variables" ? cost[slot] : 0, min[slot], max[slot]);
}

/** From the working model. Its scales are powers of two, so this is exact. */
function numberBefore(lp: WorkingModel, kind: Kind, slot: number): number {
  const column = lp.columnFor(kind, slot);
  const { cost, min, max } = lp;
  if (kind === "constraints") {
    const unit = -1 / lp.rowScale[lp.rowOf[slot]];
    return inOneNumber(0, max[column] * unit, min[column] * unit);
  }
  const unit = lp.variableScale[slot];
  return inOneNumber(cost[column] / (unit * lp.costScale), min[column] * unit, max[column] * unit);
}

/** A quick sign of a horizon that needs no names: many of the new numbers are old ones of other slots. */
export function numbersReappear(changes: Changes, lp: WorkingModel): boolean {
  const before = new Set<number>();
  const now = new Set<number>();
  for (const kind of KINDS) {
    const { slots, count } = changes[kind];
    for (let k = 0; k < Math.min(count, SAMPLE); k++) {
      const slot = slots[k];
      if (changes[kind].cameOrWent(slot)) continue;
      const was = numberBefore(lp, kind, slot);
      const is = numberNow(lp, kind, slot);
      if (was === is) continue;
      before.add(was);
      now.add(is);
    }
  }
  const again = [...now].filter((number) => before.has(number)).length;
  return again >= 4 && again >= 0.3 * now.size;
}

/** Series whose numbers show how far the horizon has moved. */
export class Witness {
  private readonly now: number[] = [];
  private readonly before: number[] = [];
  private change = FLOAT_ZERO;

  constructor(
    private readonly kind: Kind,
    private readonly series: readonly number[][],
  ) {}

  hasLostNames(changes: Changes): boolean {
    return this.series.some((slots) => slots.some((slot) => changes[this.kind].cameOrWent(slot)));
  }

  /** Reads its numbers. False if too few have changed to tell anything. */
  look(changes: Changes, lp: WorkingModel): boolean {
    const { now, before, kind } = this;
    const { marks } = changes[kind];
    let changed = 0;
    let k = 0;
    this.change = 0;
    for (const slots of this.series) {
      for (const slot of slots) {
        now[k] = numberNow(lp, kind, slot);
        before[k] = marks[slot] === 0 ? now[k] : numberBefore(lp, kind, slot);
        this.change += Math.abs(now[k] - before[k]);
        if (now[k] !== before[k++]) changed++;
      }
    }
    return changed >= 2;
  }

  /** The share of the change that a move by so many periods explains. It explains nothing of the new periods. */
  gain(periods: number): number {
    const { now, before } = this;
    let unexplained = 0;
    let k = 0;
    for (const { length } of this.series) {
      for (const end = k + length; k < end; k++)
        unexplained += Math.abs(now[k] - before[k + periods < end ? k + periods : k]);
    }
    return Math.max(0, 1 - unexplained / this.change);
  }
}

/** The move that explains the witnesses' numbers best, with the mean share that it explains. */
export function bestMove(
  changes: Changes,
  lp: WorkingModel,
  witnesses: readonly Witness[],
  usual: number,
): { periods: number; gain: number } {
  const telling = witnesses.filter((witness) => witness.look(changes, lp));
  const gainOf = (periods: number): number =>
    telling.reduce((sum, witness) => sum + witness.gain(periods), 0) / Math.max(1, telling.length);
  const best = { periods: usual, gain: gainOf(usual) };
  // Smooth numbers are partly explained by any short move, so the usual one has to beat its neighbours too.
  const isClear = best.gain > 2 * LEAST_GAIN && best.gain >= Math.max(gainOf(usual - 1), gainOf(usual + 1));
  for (let periods = 1; periods <= FARTHEST && !isClear && telling.length > 0; periods++) {
    const gain = gainOf(periods);
    if (gain > best.gain) Object.assign(best, { periods, gain });
  }
  return best;
}
