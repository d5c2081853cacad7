import type { Catalog } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";
import { Scene } from "./scene.js";
import type { Section } from "./section.js";

/** A face at a smaller angle than this to the section is parallel to it: its projected normal is rounding error. */
const ALONG_SECTION = 1e-7;

/** The variables' bounds and the given constraints, seen in a section. Equalities hold throughout it and are left out. */
export function modelScene(model: Model, point: Float64Array, { up, axes }: Section, rows: Int32Array): Scene {
  const { variables, constraints } = model;
  const { start, end, index, value } = model.matrix.rows;
  const scene = new Scene(axes.length);
  const [first = up, second = up] = axes;
  const normal = new Float64Array(3);
  const addSides = (catalog: Catalog, slot: number, activity: number, squaredLength: number): void => {
    if (normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2 <= ALONG_SECTION ** 2 * squaredLength) return;
    const { min, max } = catalog;
    const source = catalog === variables ? ~slot : slot;
    if (max[slot] < Infinity) scene.add(Math.max(0, max[slot] - activity), normal, 1, source);
    if (min[slot] > -Infinity) scene.add(Math.max(0, activity - min[slot]), normal, -1, source);
  };
  for (let slot = 0; slot < variables.slotCount; slot++) {
    normal[0] = up[slot];
    normal[1] = first[slot];
    normal[2] = second[slot];
    addSides(variables, slot, point[slot], 1);
  }
  for (const row of rows) {
    if (constraints.min[row] === constraints.max[row]) continue;
    let activity = 0;
    let squaredLength = 0;
    normal.fill(0);
    for (let at = start[row]; at < end[row]; at++) {
      const slot = index[at];
      activity += value[at] * point[slot];
      squaredLength += value[at] * value[at];
      normal[0] += value[at] * up[slot];
      normal[1] += value[at] * first[slot];
      normal[2] += value[at] * second[slot];
    }
    addSides(constraints, row, activity, squaredLength);
  }
  return scene;
}
