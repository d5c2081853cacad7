import { FLOAT_ZERO } from "../../../linalg/arrays.js";
import { KINDS, type Kind } from "../../../model/model-data.js";
import type { Vertex } from "../../simplex/vertex.js";
import { CARRIES, type Carry, sourceOf, type Timeline } from "./timeline.js";

/** Until a way has been tried: the steps that it takes for each wrong place. Moving also costs a factorization. */
const USUAL_STEPS_PER_MISS = { move: 1.5, hold: 1 };
const FACTORING_STEPS = 6;
/** The other way has to promise this share of the steps, or less. */
const CLEAR_GAIN = 0.8;
const NEWEST_SHARE = 0.3;
const LONGEST_PAUSE = 32;

/** Which slots each way would make basic. */
interface Forecast {
  slots: Record<Kind, number[]>;
  basic: Record<Carry, boolean[]>;
}

/**
 * Learns which way pays. Now and then it notes the basis that each would start from, and holds both against the optimum that
 * follows. So it never has to spend an update on the worse one.
 */
export class CarryPolicy {
  carry: Carry = "move";
  private readonly misses = { move: 0, hold: 0 };
  /** Running means of the steps and the misses of each way while it was in use. */
  private readonly used = { move: { steps: 0, misses: 0 }, hold: { steps: 0, misses: 0 } };
  private forecast: Forecast | undefined = undefined;
  private reviews = 0;
  private pauseLeft = FLOAT_ZERO;

  /** Notes the basis that each way would make of the last optimum. */
  noteMove(vertex: Vertex, timeline: Timeline): void {
    if (this.pauseLeft-- > 0) return;
    const forecast: Forecast = { slots: { variables: [], constraints: [] }, basic: { move: [], hold: [] } };
    for (const kind of KINDS) {
      for (const series of timeline[kind]) {
        for (let k = 0; k < series.slots.length && series.before.length > 0; k++) {
          forecast.slots[kind].push(series.slots[k]);
          forecast.basic.move.push(vertex.isBasic(kind, sourceOf(series, k, "move")));
          forecast.basic.hold.push(vertex.isBasic(kind, sourceOf(series, k, "hold")));
        }
      }
    }
    this.forecast = forecast;
  }

  /** Holds the forecast against the optimum that followed it, which took `steps`. */
  review(vertex: Vertex, steps: number): void {
    const { forecast } = this;
    this.forecast = undefined;
    if (!forecast) return;
    const misses = { move: 0, hold: 0 };
    let k = 0;
    for (const kind of KINDS) {
      for (const slot of forecast.slots[kind]) {
        const isBasic = vertex.isBasic(kind, slot);
        if (isBasic !== forecast.basic.move[k]) misses.move++;
        if (isBasic !== forecast.basic.hold[k++]) misses.hold++;
      }
    }
    this.learn(misses, steps);
  }

  /** For a forecast that no optimum followed. */
  dropForecast(): void {
    if (this.forecast) this.pauseLeft = 0;
    this.forecast = undefined;
  }

  private learn(misses: Record<Carry, number>, steps: number): void {
    const share = Math.max(NEWEST_SHARE, 1 / ++this.reviews);
    for (const carry of CARRIES) this.misses[carry] += share * (misses[carry] - this.misses[carry]);
    const used = this.used[this.carry];
    used.steps += share * (steps - used.steps);
    used.misses += share * (misses[this.carry] - used.misses);

    const other = this.carry === "move" ? "hold" : "move";
    const gain = this.expectedSteps(other) / this.expectedSteps(this.carry);
    if (gain < CLEAR_GAIN) this.carry = other;
    // Forecasts cost time, so the further the other way is behind, and the more often it has been, the more moves go without one.
    this.pauseLeft = Math.min(LONGEST_PAUSE, this.reviews * Math.max(0.25, gain - 1));
  }

  private expectedSteps(carry: Carry): number {
    const { steps, misses } = this.used[carry];
    const perMiss = (steps + 2 * USUAL_STEPS_PER_MISS[carry]) / (misses + 2);
    return 1 + perMiss * this.misses[carry] + (carry === "move" ? FACTORING_STEPS : 0);
  }
}
