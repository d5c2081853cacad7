// One image: weighing its faces, the looks, and the multipliers that they leave.
import { fourDots, multiplyAdd, quadAt, setQuad } from "../../../../../linalg/assembly/support/singles";
import { violation } from "./faces";
import { clamp, clampQuad, Metric, normalOf, ScaledFaces, WeightedImage } from "./records";

/** From one face's features, or outputs, to the next one's. */
const STRIDE = 8;
const EQUALITY_WEIGHT: f32 = 30;
const LARGEST_LOG_WEIGHT: f32 = 6;

/** Makes the image one of all faces, each pulling the point onto itself, but from inside by at most `reach`. */
export function openCentring(faces: ScaledFaces, image: WeightedImage, count: i32, reach: f32): void {
  for (let face = 0; face < count; face++) {
    const activity = faces.activity[face];
    const lower = faces.lower[face];
    const upper = faces.upper[face];
    const pulled = upper - activity < activity - lower ? activity + reach : activity - reach;
    image.faces[face] = face;
    image.weight[face] = lower === upper ? EQUALITY_WEIGHT : 1;
    image.lower[face] = image.upper[face] = image.iterate[face] = clamp(pulled, lower, upper);
  }
}

/**
 * Writes the features of the image's faces: four of each face's own, and then the four in `totals`, which all share.
 * The arguments are those of `score`.
 */
export function describe(
  faces: ScaledFaces,
  image: WeightedImage,
  count: i32,
  multiplierShare: f32,
  violationShare: f32,
): void {
  for (let place = 0; place < count; place++) {
    const face = image.faces[place];
    const pressed = multiplierShare * abs(faces.multiplier[face]);
    const beyond = violationShare * violation(faces, face);
    const raw = f32x4(pressed + beyond, 4 * pressed, 4 * beyond, 0);
    const squashed = f32x4.div(raw, f32x4.add(f32x4.splat(1), f32x4.abs(raw)));
    setQuad(image.features, place * STRIDE, f32x4.replace_lane(squashed, 3, faces.lastScore[face]));
    setQuad(image.features, place * STRIDE + 4, quadAt(image.totals, 0));
    faces.lastScore[face] = f32x4.extract_lane(squashed, 0);
  }
}

/** weight ≈ exp(sharpness × first feature + first output). `totals` becomes the mean of the outputs. */
export function weigh(faces: ScaledFaces, image: WeightedImage, count: i32, sharpness: f32): void {
  let sums = f32x4.splat(0);
  for (let place = 0; place < count; place++) {
    const face = image.faces[place];
    const exponent = sharpness * image.features[place * STRIDE] + image.outputs[place * STRIDE];
    let weight: f32 = 1 + clamp(exponent, -LARGEST_LOG_WEIGHT, LARGEST_LOG_WEIGHT) / 32;
    for (let k = 0; k < 5; k++) weight *= weight;
    image.weight[place] = faces.lower[face] === faces.upper[face] ? EQUALITY_WEIGHT * (1 + weight) : weight;
    sums = f32x4.add(sums, quadAt(image.outputs, place * STRIDE));
  }
  setQuad(image.totals, 0, f32x4.div(sums, f32x4.splat(f32(count))));
}

/** Gives the weighed faces their bounds and iterates. */
export function open(faces: ScaledFaces, image: WeightedImage, count: i32, penalty: f32): void {
  for (let place = 0; place < count; place++) {
    const face = image.faces[place];
    image.lower[place] = faces.lower[face];
    image.upper[place] = faces.upper[face];
    image.iterate[place] = faces.activity[face] + faces.multiplier[face] / (penalty * image.weight[place]);
  }
  for (let place = count; place & 3; place++) image.weight[place] = image.iterate[place] = 0;
}

/** The faces' part of an ADMM iteration with over-relaxation `step`. It sums their forces in the metric's vector. */
export function look(metric: Metric, faces: ScaledFaces, image: WeightedImage, step: f32, first: i32, end: i32): void {
  const width = faces.width;
  const force = metric.vector;
  for (let place = first; place < end; place += 4) {
    const a = normalOf(faces, image.faces[place]);
    const b = normalOf(faces, image.faces[place + 1]);
    const c = normalOf(faces, image.faces[place + 2]);
    const d = normalOf(faces, image.faces[place + 3]);
    const activity = fourDots(a, b, c, d, faces.point, width);
    const lower = quadAt(image.lower, place);
    const upper = quadAt(image.upper, place);
    let iterate = quadAt(image.iterate, place);
    iterate = multiplyAdd(iterate, f32x4.splat(step), f32x4.sub(activity, clampQuad(iterate, lower, upper)));
    setQuad(image.iterate, place, iterate);
    const inside = clampQuad(iterate, lower, upper);
    const residual = f32x4.add(f32x4.sub(inside, iterate), f32x4.sub(inside, activity));
    const pushes = f32x4.mul(quadAt(image.weight, place), residual);
    const pushA = f32x4.splat(f32x4.extract_lane(pushes, 0));
    const pushB = f32x4.splat(f32x4.extract_lane(pushes, 1));
    const pushC = f32x4.splat(f32x4.extract_lane(pushes, 2));
    const pushD = f32x4.splat(f32x4.extract_lane(pushes, 3));
    for (let at = 0; at < width; at += 4) {
      const left = multiplyAdd(f32x4.mul(pushA, quadAt(a, at)), pushB, quadAt(b, at));
      const right = multiplyAdd(f32x4.mul(pushC, quadAt(c, at)), pushD, quadAt(d, at));
      setQuad(force, at, f32x4.add(quadAt(force, at), f32x4.add(left, right)));
    }
  }
}

/**
 * Turns the iterates into multipliers, and gives faces outside the image none. `totals` becomes the sum of the
 * multipliers' sizes, how many are not zero, and the length of their change over that of the activities'. Equalities count
 * only in the second. The activities are still those of the last look.
 */
export function close(faces: ScaledFaces, image: WeightedImage, count: i32, faceCount: i32, penalty: f32): void {
  let sum: f64 = 0;
  let pressing: f32 = 0;
  let multiplierChange: f64 = 0;
  let activityChange: f64 = 0;
  const activities = faces.score;
  for (let place = 0; place < count; place += 4) {
    const a = normalOf(faces, image.faces[place]);
    const b = normalOf(faces, image.faces[place + 1]);
    const c = normalOf(faces, image.faces[place + 2]);
    setQuad(activities, place, fourDots(a, b, c, normalOf(faces, image.faces[place + 3]), faces.point, faces.width));
  }
  for (let place = 0; place < count; place++) {
    const face = image.faces[place];
    const lower = image.lower[place];
    const upper = image.upper[place];
    const iterate = image.iterate[place] + activities[place] - clamp(image.iterate[place], lower, upper);
    const multiplier = penalty * image.weight[place] * (iterate - clamp(iterate, lower, upper));
    image.iterate[place] = multiplier;
    pressing += f32(i32(multiplier !== 0));
    if (lower === upper) continue;
    sum += abs(multiplier);
    multiplierChange += square(multiplier - faces.multiplier[face]);
    activityChange += square(activities[place] - faces.activity[face]);
  }
  memory.fill(changetype<usize>(faces.multiplier), 0, faceCount << 2);
  for (let place = 0; place < count; place++) faces.multiplier[image.faces[place]] = image.iterate[place];
  setQuad(image.totals, 0, f32x4(f32(sum), pressing, f32(sqrt(multiplierChange / activityChange)), 0));
}

/** Scores the image's faces by their first feature and second output, and all others lowest. */
export function rank(faces: ScaledFaces, image: WeightedImage, count: i32, faceCount: i32): void {
  for (let face = 0; face < faceCount; face++) faces.score[face] = -f32.MAX_VALUE;
  for (let place = 0; place < count; place++) {
    const face = image.faces[place];
    const score: f32 = 4 * image.features[place * STRIDE] + image.outputs[place * STRIDE + 1];
    faces.score[face] = faces.lower[face] === faces.upper[face] ? f32.MAX_VALUE : score;
  }
}

function square(value: f64): f64 {
  return value * value;
}
