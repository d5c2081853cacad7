import type { Catalog } from "../model/catalog.js";
import { InputError } from "../model/errors.js";
import type { SurfaceImage } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { fieldImage } from "./field-image.js";
import { ReceptiveField } from "./receptive-field.js";
import { Scene } from "./scene.js";
import { Section } from "./section.js";

export interface ImageOptions {
  /** Half the side of the grid, in the variables' units. By default, enough to show a few faces beyond the point's own. */
  radius?: number;
  /** Points along each axis, from 2 to 1,024. Default 21. */
  density?: number;
}

const DEFAULT_DENSITY = 21;
const MAX_DENSITY = 1024;
/** The default radius reaches past this many faces that the point is not on. */
const FACES_IN_VIEW = 6;
/** Relative to the size of the point: nearer faces are touched, and smaller overshoots are rounding. */
const TOUCHING = 1e-7;

/** What keeps a model's pictures steady from one result to the next. */
interface View {
  section: Section;
  radius: number;
  field?: ReceptiveField;
}

const views = new WeakMap<Model, View>();

export function checkImageOptions({ radius, density }: ImageOptions): void {
  if (radius !== undefined && !(Number.isFinite(radius) && radius > 0)) {
    throw new InputError("bad-value", `expected a positive number, got ${radius}`, "image.radius");
  }
  if (density !== undefined && !(Number.isInteger(density) && density >= 2 && density <= MAX_DENSITY)) {
    const reason = `expected a whole number from 2 to ${MAX_DENSITY}, got ${density}`;
    throw new InputError("bad-value", reason, "image.density");
  }
}

/** The surface around a point, given by slot, on a lattice across the objective. */
export function surfaceImage(
  model: Model,
  point: Float64Array,
  options: ImageOptions = {},
  _localImage?: unknown,
): SurfaceImage {
  checkImageOptions(options);
  const view = views.get(model) ?? { section: new Section(), radius: 0 };
  views.set(model, view);
  view.section.follow(model, point);
  const { axes } = view.section;
  const size = options.density ?? DEFAULT_DENSITY;
  if (view.field?.density !== size || view.field.axisCount !== axes.length) {
    view.field = new ReceptiveField("lattice", axes.length, size);
  }

  let extent = 1;
  for (let slot = 0; slot < model.variables.slotCount; slot++) extent = Math.max(extent, Math.abs(point[slot]));
  const scene = sceneAround(model, point, view.section);
  view.radius = options.radius ?? tellingRadius(scene, TOUCHING * extent, view.radius);
  const { offsets, overshoots } = fieldImage(view.field, view.radius, scene);
  return {
    size,
    radius: view.radius,
    axes: axes.map((axis) => byName(model.variables, axis)),
    offsets: Array.from(offsets, (offset) => (Number.isFinite(offset) ? offset + 0 : null)),
    beyondWall: Array.from(overshoots, (overshoot) => overshoot > TOUCHING * view.radius),
  };
}

/** The faces of the model's inequalities. Its equalities hold throughout the section. */
function sceneAround(model: Model, point: Float64Array, { up, axes }: Section): Scene {
  const { variables, constraints } = model;
  const { start, end, index, value } = model.matrix.rows;
  const scene = new Scene(axes.length);
  const [first = up, second = up] = axes;
  const normal = new Float64Array(3);
  const addSides = ({ min, max }: Catalog, slot: number, activity: number, squaredLength: number): void => {
    // A face that the section runs along has only rounding for a normal.
    if (normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2 <= TOUCHING ** 2 * squaredLength) return;
    if (max[slot] < Infinity) scene.add(Math.max(0, max[slot] - activity), normal);
    if (min[slot] > -Infinity) scene.add(Math.max(0, activity - min[slot]), normal, -1);
  };
  for (let slot = 0; slot < variables.slotCount; slot++) {
    normal[0] = up[slot];
    normal[1] = first[slot];
    normal[2] = second[slot];
    addSides(variables, slot, point[slot], 1);
  }
  for (let row = 0; row < constraints.slotCount; row++) {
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

/** A round radius that brings a few more faces into view. The last one stays while it is within reason. */
function tellingRadius(scene: Scene, touching: number, last: number): number {
  const nearest: number[] = [];
  for (let face = 0; face < scene.count; face++) {
    const distance = scene.distance(face);
    if (distance <= touching || distance >= (nearest[FACES_IN_VIEW - 1] ?? Infinity)) continue;
    nearest.push(distance);
    nearest.sort((a, b) => a - b).splice(FACES_IN_VIEW);
  }
  if (nearest.length === 0) return last || 1;
  // One far bound, such as 1e9 for "plenty", must not shrink all the rest to a dot.
  const wanted = Math.max(...nearest.filter((distance) => distance <= 10 * nearest[(nearest.length - 1) >> 1]));
  if (last > wanted / 2 && last < wanted * 5) return last;
  const exponent = Math.floor(Math.log10(wanted));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((round) => round >= wanted) ?? wanted;
}

function byName({ names, order }: Catalog, axis: Float64Array): Record<string, number> {
  const entries: [string, number][] = [];
  for (let k = 0; k < names.length; k++) if (Math.abs(axis[order[k]]) > 1e-12) entries.push([names[k], axis[order[k]]]);
  return Object.fromEntries(entries);
}
