import type { Catalog } from "../../model/catalog.js";
import { InputError } from "../../model/errors.js";
import type { SurfaceImage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { LocalImage } from "../local-image/local-image.js";
import type { ShareScan } from "../local-image/shared-scan.js";
import { type FieldImage, fieldImage } from "./field-image.js";
import { modelScene } from "./model-scene.js";
import { FIRST_REACH, Zoom } from "./radius.js";
import { ReceptiveField } from "./receptive-field.js";
import type { Scene, SceneWithin } from "./scene.js";
import { Section } from "./section.js";
import { visibleFaces } from "./visible-faces.js";

export interface ImageOptions {
  /** Half the side of the grid, in the variables' units. By default, enough to show a few faces beyond the point's own. */
  radius?: number;
  /** Points along each axis, from 2 to 1,024. Default 21. */
  density?: number;
}

const DEFAULT_DENSITY = 21;
const MAX_DENSITY = 1024;
/** Relative to the size of the point: nearer faces are touched, and smaller overshoots are rounding. */
const TOUCHING = 1e-7;

/** What keeps a model's pictures steady from one result to the next. */
interface View {
  section: Section;
  zoom: Zoom;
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

/**
 * The surface around a point, given by slot, on a lattice across the objective.
 * @internal
 */
export function surfaceImage(
  model: Model,
  point: Float64Array,
  options: ImageOptions = {},
  localImage?: LocalImage,
  share = localImage?.share,
): SurfaceImage {
  checkImageOptions(options);
  const view = views.get(model) ?? { section: new Section(model), zoom: new Zoom() };
  views.set(model, view);
  view.section.follow(point, localImage);
  const { axes } = view.section;
  const size = options.density ?? DEFAULT_DENSITY;
  if (view.field?.density !== size || view.field.axisCount !== axes.length) {
    view.field = new ReceptiveField("lattice", axes.length, size);
  }

  let extent = 1;
  for (let slot = 0; slot < model.variables.slotCount; slot++) extent = Math.max(extent, Math.abs(point[slot]));
  const sceneWithin = scenesAround(model, point, view.section, localImage);
  const radius = options.radius ?? view.zoom.radiusFor(sceneWithin, TOUCHING * extent);
  const { offsets, overshoots, scene } = nearImage(view.field, radius, sceneWithin, share);
  return {
    size,
    radius,
    axes: axes.map((axis) => namedAxis(model.variables, axis)),
    offsets: Array.from(offsets, (offset) => (Number.isFinite(offset) ? offset + 0 : null)),
    beyondWall: Array.from(overshoots, (overshoot) => overshoot > TOUCHING * radius),
    faces: visibleFaces(model, scene, radius),
  };
}

function scenesAround(model: Model, point: Float64Array, section: Section, localImage?: LocalImage): SceneWithin {
  const { order, count } = model.constraints;
  let whole: Scene | undefined;
  return (reach) => {
    if (localImage && !whole && reach < Infinity) {
      return modelScene(model, point, section, localImage.rowsWithin(point, reach)).within(reach);
    }
    whole ??= modelScene(model, point, section, order.subarray(0, count));
    return whole.within(reach);
  };
}

/** The image from the near faces alone, reaching further until no other face could change it. */
function nearImage(
  field: ReceptiveField,
  radius: number,
  sceneWithin: SceneWithin,
  share?: ShareScan,
): FieldImage & { scene: Scene } {
  for (let reach = FIRST_REACH * radius; ; ) {
    const scene = sceneWithin(reach);
    const image = fieldImage(field, radius, scene, share);
    let height = 0;
    for (const [point, offset] of image.offsets.entries()) {
      // Below the field, a further face could only be one more wall.
      if (offset > 0 || image.overshoots[point] <= TOUCHING * radius) height = Math.max(height, Math.abs(offset));
    }
    const needed = Math.hypot(radius, radius, height);
    if (!(needed > reach)) return { ...image, scene };
    reach = 1.25 * needed;
  }
}

function namedAxis({ names, order }: Catalog, axis: Float64Array): Record<string, number> {
  const entries: [string, number][] = [];
  for (let k = 0; k < names.length; k++) if (Math.abs(axis[order[k]]) > 1e-12) entries.push([names[k], axis[order[k]]]);
  return Object.fromEntries(entries);
}
