// The passes over all columns.
import { Floats, Ints } from "../../../../linalg/assembly/support/lanes";
import { include, larger, slopeOf } from "./columns";
import { Vertex } from "./records";

export function resetBasics(vertex: Vertex, rows: i32): void {
  const head = vertex.head;
  const x = vertex.x;
  const side = vertex.side;
  for (let position = 0; position < rows; position++) {
    x[head[position]] = 0;
    side[head[position]] = 0;
  }
}

export function resetReducedCosts(vertex: Vertex, rows: i32, columns: i32, basicCosts: Floats): void {
  const head = vertex.head;
  const reduced = vertex.reduced;
  memory.copy(changetype<usize>(reduced), changetype<usize>(vertex.cost), usize(columns) << 3);
  for (let position = 0; position < rows; position++) {
    basicCosts[position] = reduced[head[position]];
    reduced[head[position]] = 0;
  }
}

export function listPrimalInfeasible(vertex: Vertex, rows: i32, tolerance: f64): i32 {
  const head = vertex.head;
  const x = vertex.x;
  const low = vertex.low;
  const high = vertex.high;
  const set = vertex.primalInfeasible;
  let count = 0;
  for (let position = 0; position < rows; position++) {
    const column = head[position];
    if (inline.always(larger(low[column] - x[column], x[column] - high[column])) > tolerance)
      count = include(column, set.members, set.place, count);
  }
  return count;
}

export function listDualInfeasible(vertex: Vertex, columns: i32, tolerance: f64): i32 {
  const reduced = vertex.reduced;
  const side = vertex.side;
  const set = vertex.dualInfeasible;
  let count = 0;
  for (let column = 0; column < columns; column++) {
    if (inline.always(slopeOf(side[column], reduced[column])) > tolerance)
      count = include(column, set.members, set.place, count);
  }
  return count;
}

export function listNearColumns(
  vertex: Vertex,
  columns: i32,
  farSide: Ints,
  products: Floats,
  radius: f64,
  near: Ints,
): i32 {
  const cost = vertex.cost;
  let count = 0;
  for (let column = 0; column < columns; column++) {
    const side = farSide[column];
    near[count] = column;
    count += i32(side !== 0) & i32(f64(side) * (cost[column] - products[column]) <= radius);
  }
  return count;
}
