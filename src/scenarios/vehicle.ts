import type { Block } from "../model/difference.js";
import { following } from "./blocks.js";
import { clamp, fixedAt, type Kind, round } from "./kind.js";

/** Seconds a stage. */
const STAGE = 0.05;
const WHEELBASE = 2.8;
const MOST_STEERING = 0.4;
const MOST_STEERING_A_STAGE = 0.015;
/** The share of the way to its steady value that the yaw rate goes in one stage. */
const YAW_RESPONSE = 0.3;

/**
 * A car keeps its lane on a winding road. The controller's model of it is linearised at the speeds ahead, so the
 * coefficients of every stage change in every update, together with the road's curvature and the measured state.
 */
export const vehicle: Kind<"horizon"> = {
  about: "a lane-keeping controller, linearised anew at each tick",
  sizes: { horizon: { about: "stages that the controller looks ahead", default: 40, min: 1, max: 1000 } },

  begin({ horizon }, random) {
    const phase = random.between(0, 2 * Math.PI);
    const speedAt = (tick: number) => 20 + 7 * Math.sin(tick / 70 + phase);
    const curvatureAt = (tick: number) => 0.008 * Math.sin(tick / 45 - phase) + 0.003 * Math.sin(tick / 13);
    const noise = { offset: random.normal(), heading: random.normal() };

    function planAt(tick: number): Block {
      noise.offset = random.wander(noise.offset, 0.98);
      noise.heading = random.wander(noise.heading, 0.95);
      const variables: Block["variables"] = {
        offset_0: fixedAt(round(0.3 * noise.offset, 4)),
        heading_0: fixedAt(round(0.015 * noise.heading, 5)),
        yaw_0: fixedAt(round(speedAt(tick) * curvatureAt(tick), 5)),
        steer_0: fixedAt(round(clamp(WHEELBASE * curvatureAt(tick), -MOST_STEERING, MOST_STEERING), 5)),
      };
      const constraints: Block["constraints"] = {};
      for (let stage = 1; stage <= horizon; stage++) {
        const speed = speedAt(tick + stage);
        /** The row that makes one state follow from others, now or in the stage before, and a constant. */
        const law = (state: string, now: Record<string, number>, before: Record<string, number>, constant = 0) => {
          const terms = { [`${state}_${stage}`]: 1 };
          for (const name in now) terms[`${name}_${stage}`] = round(-now[name], 6);
          for (const name in before) terms[`${name}_${stage - 1}`] = round(-before[name], 6);
          constraints[`${state}_law_${stage}`] = { terms, ...fixedAt(round(constant, 6)) };
        };
        for (const state of ["offset", "heading", "yaw"]) variables[`${state}_${stage}`] = { min: null };
        variables[`steer_${stage}`] = { min: -MOST_STEERING, max: MOST_STEERING };
        for (const side of ["left", "right"]) {
          variables[`turn_${side}_${stage}`] = { cost: 8, max: MOST_STEERING_A_STAGE };
          variables[`error_${side}_${stage}`] = { cost: 1 };
        }
        law("steer", { turn_left: 1, turn_right: -1 }, { steer: 1 });
        law("yaw", { steer: (YAW_RESPONSE * speed) / WHEELBASE }, { yaw: 1 - YAW_RESPONSE });
        law("heading", {}, { heading: 1, yaw: STAGE }, -STAGE * speed * curvatureAt(tick + stage));
        law("offset", {}, { offset: 1, heading: STAGE * speed, yaw: (STAGE * STAGE * speed) / 2 });
        law("error_left", { error_right: 1, offset: 1 }, {});
      }
      return { variables, constraints };
    }

    return following("min", planAt);
  },
};
