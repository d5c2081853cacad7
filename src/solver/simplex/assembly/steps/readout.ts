// The point and the duals in the user's units.
import { Floats, gather, pairAt, setPair } from "../../../../linalg/assembly/support/lanes";
import { Vector } from "../../../../linalg/assembly/support/records";
import { SUPERBASIC, Vertex, WorkingModel } from "./records";

export function readPoint(lp: WorkingModel, x: Floats, count: i32, snap: f64, point: Floats): void {
  const columnOf = lp.columnOf;
  const scale = lp.variableScale;
  const low = lp.low;
  const high = lp.high;
  const snaps = f64x2.splat(snap);
  for (let variable = 0; variable < count; variable += 2) {
    const first = columnOf[variable];
    const second = variable + 1 < count ? columnOf[variable + 1] : -1;
    // An empty slot has column -1. It reads column 0, and is cleared afterwards.
    const a = max(first, 0);
    const b = max(second, 0);
    const values = gather(x, a, b);
    const lows = gather(low, a, b);
    const highs = gather(high, a, b);
    const nearHigh = v128.bitselect(highs, values, f64x2.lt(f64x2.abs(f64x2.sub(values, highs)), snaps));
    const snapped = v128.bitselect(lows, nearHigh, f64x2.lt(f64x2.abs(f64x2.sub(values, lows)), snaps));
    // Adding zero turns -0 into 0.
    setPair(point, variable, f64x2.add(f64x2.mul(snapped, pairAt(scale, variable)), f64x2.splat(0)));
    if (first < 0) point[variable] = 0;
    if (second < 0) point[variable + 1] = 0;
  }
}

export function readDuals(lp: WorkingModel, vertex: Vertex, rows: i32, unit: f64, noise: f64, duals: Vector): i32 {
  const slack = lp.slack;
  const constraintAt = lp.constraintAt;
  const rowScale = lp.rowScale;
  const cost = vertex.cost;
  const reduced = vertex.reduced;
  const side = vertex.side;
  const index = duals.index;
  const value = duals.value;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const column = slack[row];
    const multiplier = cost[column] - reduced[column];
    if (
      abs(multiplier) <= noise ||
      side[column] === SUPERBASIC ||
      f64(side[column]) * multiplier > 0 ||
      constraintAt[row] < 0
    )
      continue;
    index[count] = constraintAt[row];
    value[count++] = multiplier * rowScale[row] * unit;
  }
  return count;
}
