// Loading, scanning and selecting among all the faces.
import { Floats, Ints } from "../../../../../linalg/assembly/support/lanes";
import { dot, fourDots, quadAt, setQuad, setScaled, singlesFrom } from "../../../../../linalg/assembly/support/singles";
import { normalOf, ScaledFaces } from "./records";

/** Copies a sparse row, divided by its largest entry, which it returns. It adds the entries' sizes to `columnScale`. */
export function loadNormal(faces: ScaledFaces, face: i32, index: Ints, value: Floats, first: i32, end: i32): f64 {
  const width = faces.width;
  const normal = normalOf(faces, face);
  let largest: f64 = 0;
  for (let at = first; at < end; at++) if (abs(value[at]) > largest) largest = abs(value[at]);
  const factor = 1 / largest;
  // A variable may have been added since the loading began.
  for (let at = first; at < end; at++) if (index[at] < width) normal[index[at]] = f32(value[at] * factor);
  const sizes = faces.columnScale;
  for (let at = 0; at < width; at += 4) setQuad(sizes, at, f32x4.add(quadAt(sizes, at), f32x4.abs(quadAt(normal, at))));
  return largest;
}

/** Scales the columns, and then each normal to length 1. */
export function normalize(faces: ScaledFaces, first: i32, end: i32): void {
  const width = faces.width;
  const scale = faces.columnScale;
  for (let face = first; face < end; face++) {
    const normal = normalOf(faces, face);
    for (let at = 0; at < width; at += 4) setQuad(normal, at, f32x4.mul(quadAt(normal, at), quadAt(scale, at)));
    const length = sqrt(dot(normal, normal, 0, width));
    faces.length[face] = length;
    if (length > 0) setScaled(normal, 1 / length, normal, width);
  }
}

export function scan(faces: ScaledFaces, first: i32, end: i32): void {
  const width = faces.width;
  for (let face = first; face < end; face += 4) {
    const a = normalOf(faces, face);
    const b = singlesFrom(a, width);
    const c = singlesFrom(b, width);
    setQuad(faces.activity, face, fourDots(a, b, c, singlesFrom(c, width), faces.point, width));
  }
}

/** How far the point lies beyond a face; negative inside. */
export function violation(faces: ScaledFaces, face: i32): f32 {
  return f32x4.extract_lane(violations(faces, face), 0);
}

function violations(faces: ScaledFaces, face: i32): v128 {
  const activity = quadAt(faces.activity, face);
  return f32x4.pmax(f32x4.sub(activity, quadAt(faces.upper, face)), f32x4.sub(quadAt(faces.lower, face), activity));
}

/** score = multiplierShare × |multiplier| + violationShare × violation. Equalities score highest. Counts positive scores. */
export function score(faces: ScaledFaces, count: i32, multiplierShare: f32, violationShare: f32): i32 {
  for (let face = 0; face < count; face += 4) {
    const pressed = f32x4.mul(f32x4.splat(multiplierShare), f32x4.abs(quadAt(faces.multiplier, face)));
    const sum = f32x4.add(pressed, f32x4.mul(f32x4.splat(violationShare), violations(faces, face)));
    const isEquality = f32x4.eq(quadAt(faces.lower, face), quadAt(faces.upper, face));
    setQuad(faces.score, face, v128.bitselect(f32x4.splat(f32.MAX_VALUE), sum, isEquality));
  }
  for (let face = count; face & 3; face++) faces.score[face] = 0;
  return countAbove(faces, count, 0);
}

/**
 * Lists the `wanted` faces of highest score, in order of their numbers. It finds the cutoff by bisection on the bits of
 * the scores, which it overwrites with integers that sort alike.
 */
export function selectHighest(faces: ScaledFaces, count: i32, wanted: i32, list: Ints): void {
  const keys = changetype<Ints>(faces.score);
  for (let face = 0; face < count; face++) keys[face] ^= (keys[face] >> 31) & i32.MAX_VALUE;
  for (let face = count; face & 3; face++) keys[face] = i32.MIN_VALUE;
  let cutoff = i32.MAX_VALUE;
  let above = 0;
  for (let bit = 31; bit >= 0 && above < wanted; bit--) {
    const lower = cutoff - (1 << bit);
    const found = countAbove(faces, count, lower);
    if (found > wanted) continue;
    cutoff = lower;
    above = found;
  }
  for (let face = 0, ties = wanted - above, listed = 0; listed < wanted; face++) {
    list[listed] = face;
    listed += i32(keys[face] > cutoff || (keys[face] === cutoff && ties-- > 0));
  }
}

function countAbove(faces: ScaledFaces, count: i32, cutoff: i32): i32 {
  const keys = faces.score;
  const cutoffs = i32x4.splat(cutoff);
  let sums = i32x4.splat(0);
  for (let face = 0; face < count; face += 4) sums = i32x4.sub(sums, i32x4.gt_s(quadAt(keys, face), cutoffs));
  sums = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
}
