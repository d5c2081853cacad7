import { Floats, Ints, padList } from "../../../../linalg/assembly/support/lanes";
import { Model } from "./model";

type Singles = StaticArray<f32>;

/** As `Clearances` writes it. Rows come in whole blocks. */
@unmanaged
class Clearances {
  /** The length of a normal or a point, padded with zeros to a multiple of 4. */
  width: i32;
  /** By row: its unit normal. */
  normals: Singles;
  /** By row: its min and its max, along that normal. */
  limits: Singles;
  inverseNorm: Floats;
  /** By row: its face is further than this from its block's anchor. */
  clearance: Singles;
  /** By block: its anchor, the error of a product with that, and the rows measured since it was set. */
  anchors: Singles;
  anchorError: Singles;
  measured: Ints;
  point: Singles;
  /** Room for the rows of one block, and three more. */
  due: Ints;
}

/** Rows that share an anchor. */
const BLOCK = 256;
/** Measuring a whole block costs as much as measuring this many scattered rows. After so many, its anchor is moved. */
const MOVING_COST = 40;
/** The relative error of rounding to single precision. */
const ROUNDOFF: f64 = 6e-8;

function fourAt(values: Singles, at: i32): v128 {
  return v128.load(changetype<usize>(values) + (at << 2));
}

function singlesFrom(values: Singles, at: i32): Singles {
  return changetype<Singles>(changetype<usize>(values) + (at << 2));
}

function twoLimits(limits: Singles, first: i32, second: i32): v128 {
  const start = changetype<usize>(limits);
  return v128.load64_lane(start + (second << 3), v128.load64_zero(start + (first << 3)), 1);
}

/** The sums of the lanes of two vectors, half done. */
function halfSums(a: v128, b: v128): v128 {
  return f32x4.add(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(a, b, 2, 6, 3, 7));
}

/** Lower limits on how far a point is inside each of four faces. NaN counts as not inside. */
function measureFour(state: Clearances, a: i32, b: i32, c: i32, d: i32, point: Singles, error: f32): v128 {
  const width = state.width;
  const normals = state.normals;
  let first = f32x4.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  for (let j = 0; j < width; j += 4) {
    const values = fourAt(point, j);
    first = f32x4.add(first, f32x4.mul(values, fourAt(normals, a * width + j)));
    second = f32x4.add(second, f32x4.mul(values, fourAt(normals, b * width + j)));
    third = f32x4.add(third, f32x4.mul(values, fourAt(normals, c * width + j)));
    fourth = f32x4.add(fourth, f32x4.mul(values, fourAt(normals, d * width + j)));
  }
  const front = halfSums(first, second);
  const back = halfSums(third, fourth);
  const along = f32x4.add(f32x4.shuffle(front, back, 0, 1, 4, 5), f32x4.shuffle(front, back, 2, 3, 6, 7));
  const frontLimits = twoLimits(state.limits, a, b);
  const backLimits = twoLimits(state.limits, c, d);
  const toMin = f32x4.sub(along, f32x4.shuffle(frontLimits, backLimits, 0, 2, 4, 6));
  const toMax = f32x4.sub(f32x4.shuffle(frontLimits, backLimits, 1, 3, 5, 7), along);
  // The factor covers the rounding of the limits, and of these last steps.
  return f32x4.sub(f32x4.mul(f32x4.pmin(toMin, toMax), f32x4.splat(f32(1 - 8 * ROUNDOFF))), f32x4.splat(error));
}

export function copyRow(model: Model, state: Clearances, row: i32): void {
  const normal = singlesFrom(state.normals, row * state.width);
  const start = model.rows.start[row];
  const end = model.rows.end[row];
  const index = model.rows.index;
  const value = model.rows.value;
  let squares: f64 = 0;
  for (let at = start; at < end; at++) squares += value[at] * value[at];
  const inverseNorm = 1 / max(sqrt(squares), 1e-100);
  for (let j = 0; j < state.width; j++) normal[j] = 0;
  for (let at = start; at < end; at++) normal[index[at]] = f32(value[at] * inverseNorm);
  state.inverseNorm[row] = inverseNorm;
}

export function copyLimits(model: Model, state: Clearances, row: i32, margin: f64): void {
  state.limits[2 * row] = f32((model.constraints.min[row] + margin) * state.inverseNorm[row]);
  state.limits[2 * row + 1] = f32((model.constraints.max[row] - margin) * state.inverseNorm[row]);
  const anchor = singlesFrom(state.anchors, (row / BLOCK) * state.width);
  const four = measureFour(state, row, row, row, row, anchor, state.anchorError[row / BLOCK]);
  state.clearance[row] = f32x4.extract_lane(four, 0);
}

/** Rounds the point. Returns an upper limit on the error of its product with a unit normal, that rounding included. */
function roundPoint(state: Clearances, point: Floats, count: i32): f32 {
  let squares: f64 = 0;
  for (let j = 0; j < count; j++) {
    squares += point[j] * point[j];
    state.point[j] = f32(point[j]);
  }
  return f32(squares < 1e60 ? (count / 4 + 12) * ROUNDOFF * sqrt(squares) + 1e-18 : Infinity);
}

/** An upper limit on the distance between two points, unless it is below 1e-18. */
function distance(a: Singles, b: Singles, width: i32): f32 {
  let squares = f32x4.splat(0);
  for (let j = 0; j < width; j += 4) {
    const apart = f32x4.sub(fourAt(a, j), fourAt(b, j));
    squares = f32x4.add(squares, f32x4.mul(apart, apart));
  }
  const halves = halfSums(squares, squares);
  return sqrt(f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 2)) * f32(1 + (width + 8) * ROUNDOFF);
}

/** Lists the rows of a block whose faces may be within `reach` of its anchor. */
function listDue(clearance: Singles, block: i32, reach: f32, due: Ints): i32 {
  const reaches = f32x4.splat(reach);
  let count = 0;
  for (let first = block * BLOCK; first < (block + 1) * BLOCK; first += 16) {
    const at = singlesFrom(clearance, first);
    const front = i16x8.narrow_i32x4_s(f32x4.gt(fourAt(at, 0), reaches), f32x4.gt(fourAt(at, 4), reaches));
    const back = i16x8.narrow_i32x4_s(f32x4.gt(fourAt(at, 8), reaches), f32x4.gt(fourAt(at, 12), reaches));
    for (let bits = i8x16.bitmask(i8x16.narrow_i16x8_s(front, back)) ^ 0xffff; bits !== 0; bits &= bits - 1) {
      due[count++] = first + ctz(bits);
    }
  }
  return count;
}

/** Makes the point a block's anchor. */
function moveAnchor(state: Clearances, block: i32, error: f32): void {
  const anchor = singlesFrom(state.anchors, block * state.width);
  for (let j = 0; j < state.width; j++) anchor[j] = state.point[j];
  for (let row = block * BLOCK; row < (block + 1) * BLOCK; row += 4) {
    const four = measureFour(state, row, row + 1, row + 2, row + 3, anchor, error);
    v128.store(changetype<usize>(state.clearance) + (row << 2), four);
  }
  state.anchorError[block] = error;
  state.measured[block] = 0;
}

export function moveWornAnchors(model: Model, state: Clearances, point: Floats): void {
  const error = roundPoint(state, point, model.variables.slotCount);
  for (let block = 0; block * BLOCK < model.constraints.slotCount; block++) {
    if (4 * state.measured[block] > MOVING_COST) moveAnchor(state, block, error);
  }
}

export function listNearRows(model: Model, state: Clearances, point: Floats, listed: Ints): i32 {
  const rows = model.constraints.slotCount;
  const width = state.width;
  const due = state.due;
  const error = roundPoint(state, point, model.variables.slotCount);
  let near = 0;
  for (let block = 0; block * BLOCK < rows; block++) {
    const reach = distance(state.point, singlesFrom(state.anchors, block * width), width) + error;
    let count = listDue(state.clearance, block, reach, due);
    state.measured[block] += count;
    // The limits differ, so that the blocks take turns.
    if (2 * state.measured[block] > MOVING_COST + ((block * 37) % (2 * MOVING_COST))) {
      moveAnchor(state, block, error);
      count = listDue(state.clearance, block, error, due);
    }
    for (let extra = 0; extra < 3; extra++) padList(due, count + extra);
    for (let k = 0; k < count; k += 4) {
      const four = measureFour(state, due[k], due[k + 1], due[k + 2], due[k + 3], state.point, error);
      for (let bits = i32x4.bitmask(f32x4.gt(four, f32x4.splat(0))) ^ 15; bits !== 0; bits &= bits - 1) {
        const at = k + ctz(bits);
        if (at < count && due[at] < rows) listed[near++] = due[at];
      }
    }
  }
  return near;
}
