import type { NamedFace } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { Scene } from "./scene.js";

/** Points along each axis at which the lowest roof is found. A face that covers none is too small to label. */
const SAMPLES = 13;

/** The roofs of a model's scene that form the surface within `radius`, largest first. */
export function visibleFaces(model: Model, scene: Scene, radius: number): NamedFace[] {
  const { axisCount } = scene;
  const covered = new Map<number, { count: number; sum: [number, number] }>();
  const tick = (k: number): number => (2 * k + 1) / SAMPLES - 1;
  for (let sample = 0; axisCount > 0 && sample < SAMPLES ** axisCount; sample++) {
    const u = tick(sample % SAMPLES);
    const v = axisCount > 1 ? tick(Math.floor(sample / SAMPLES)) : 0;
    const face = u * u + v * v <= 1 ? lowestRoof(scene, radius * u, radius * v) : -1;
    if (face < 0) continue;
    const { count, sum } = covered.get(face) ?? { count: 0, sum: [0, 0] };
    covered.set(face, { count: count + 1, sum: [sum[0] + u, sum[1] + v] });
  }
  return [...covered]
    .sort(([, a], [, b]) => b.count - a.count)
    .map(([face, { count, sum }]) => {
      const source = scene.sources[face];
      const kind = source < 0 ? "variables" : "constraints";
      const name = model[kind].nameAt[source < 0 ? ~source : source] as string;
      return { kind, name, at: sum.slice(0, axisCount).map((total) => Math.round((100 * total) / count) / 100 + 0) };
    });
}

function lowestRoof({ records, stride, count, axisCount }: Scene, u: number, v: number): number {
  let lowest = -1;
  let least = Infinity;
  for (let face = 0, at = 0; face < count; face++, at += stride) {
    const room = records[at] - u * records[at + 2] - (axisCount > 1 ? v * records[at + 3] : 0);
    const rise = records[at + 1];
    if (rise <= 0 || room >= least * rise) continue;
    lowest = face;
    least = room / rise;
  }
  return lowest;
}
