import { following } from "./blocks.js";
import { clamp, fixedAt, type Kind, keyedByName, round, times } from "./kind.js";

const AXES = ["surge", "sway", "heave", "roll", "pitch", "yaw"];
const PRICE_OF_ERROR = 100;

/**
 * Thrusters on a hull share out a demanded force and moment at the least effort. The hull rocks and the thrusters
 * swivel, so every coefficient changes in every update, and so does the thrust that each has available.
 */
export const allocation: Kind<"thrusters"> = {
  about: "thrusters that share out a demanded force, as every coefficient and most bounds move",
  sizes: { thrusters: { about: "thrusters on the hull", default: 16, min: 1, max: 10_000 } },

  begin(sizes, random) {
    const thrusters = times(sizes.thrusters, (k) => ({
      name: `thrust_${k + 1}`,
      place: times(3, () => random.between(-2, 2)),
      azimuth: random.between(0, 2 * Math.PI),
      tilt: random.between(-1.2, 1.2),
      swivel: random.between(-0.01, 0.01),
      available: 1,
    }));
    const demands = AXES.map(() => random.normal());

    return following("min", (step) => {
      for (const thruster of thrusters) {
        thruster.available = round(clamp(thruster.available + 0.03 * random.normal(), 0.2, 1), 3);
      }
      const effects = thrusters.map(({ place: [x, y, z], azimuth, tilt, swivel }) => {
        const [turn, rise] = [azimuth + swivel * step, tilt + 0.1 * Math.sin(step / 30 + azimuth)];
        const [u, v, w] = [Math.cos(turn) * Math.cos(rise), Math.sin(turn) * Math.cos(rise), Math.sin(rise)];
        return [u, v, w, y * w - z * v, z * u - x * w, x * v - y * u];
      });
      const errors = AXES.flatMap((axis) => [`over_${axis}`, `under_${axis}`]);
      const rows = AXES.map((axis, k) => {
        demands[k] = random.wander(demands[k], 0.98);
        const thrusts = Object.fromEntries(thrusters.map(({ name }, j) => [name, round(effects[j][k], 5)]));
        const terms = { ...thrusts, [`over_${axis}`]: -1, [`under_${axis}`]: 1 };
        return [axis, { terms, ...fixedAt(round(0.7 * demands[k], 4)) }];
      });
      return {
        variables: {
          ...keyedByName(thrusters, ({ available }) => ({ cost: 1, max: available })),
          ...Object.fromEntries(errors.map((name) => [name, { cost: PRICE_OF_ERROR }])),
        },
        constraints: Object.fromEntries(rows),
      };
    });
  },
};
