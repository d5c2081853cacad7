// The choice of a leaving or entering column, and the weights that it goes by.
import { Floats, gather, Ints, intsFrom, padList, scatter } from "../../../../linalg/assembly/support/lanes";
import { IndexSet, Vector } from "../../../../linalg/assembly/support/records";
import { include, larger, slopeOf } from "./columns";
import { Vertex } from "./records";

export function chooseLeaving(vertex: Vertex, set: IndexSet, count: i32, tolerance: f64, cutoff: f64): i32 {
  const primalInfeasible = set.members;
  const place = set.place;
  const x = vertex.x;
  const low = vertex.low;
  const high = vertex.high;
  const weight = vertex.weight;
  let kept = 0;
  let best = 0;
  let bestScore: f64 = 0;
  for (let k = 0; k < count; k++) {
    const column = primalInfeasible[k];
    const excess = inline.always(larger(low[column] - x[column], x[column] - high[column]));
    if (excess > tolerance && (cutoff === 0 || (excess * excess) / weight[column] >= cutoff)) {
      if (excess * excess > bestScore * weight[column]) {
        bestScore = (excess * excess) / weight[column];
        best = kept;
      }
      primalInfeasible[kept++] = column;
      place[column] = kept;
    } else {
      place[column] = 0;
    }
  }
  putFirst(primalInfeasible, place, best, kept);
  return kept;
}

export function shortlistLeaving(
  vertex: Vertex,
  listed: Ints,
  count: i32,
  head: Ints,
  cutoff: f64,
  set: IndexSet,
  members: i32,
  mostTies: i32,
): i32 {
  const x = vertex.x;
  const low = vertex.low;
  const high = vertex.high;
  const weight = vertex.weight;
  for (let k = 0; k < count; k++) {
    const column = changetype<usize>(head) === 0 ? listed[k] : head[listed[k]];
    const excess = inline.always(larger(low[column] - x[column], x[column] - high[column]));
    const score = (excess * abs(excess)) / weight[column];
    if (score > cutoff || (score === cutoff && members < mostTies))
      members = include(column, set.members, set.place, members);
  }
  return members;
}

export function chooseEntering(vertex: Vertex, count: i32, tolerance: f64): i32 {
  const dualInfeasible = vertex.dualInfeasible.members;
  const place = vertex.dualInfeasible.place;
  const reduced = vertex.reduced;
  const side = vertex.side;
  const weight = vertex.weight;
  let kept = 0;
  let best = 0;
  let bestScore: f64 = 0;
  for (let k = 0; k < count; k++) {
    const column = dualInfeasible[k];
    const slope = inline.always(slopeOf(side[column], reduced[column]));
    if (slope > tolerance) {
      if (slope * slope > bestScore * weight[column]) {
        bestScore = (slope * slope) / weight[column];
        best = kept;
      }
      dualInfeasible[kept++] = column;
      place[column] = kept;
    } else {
      place[column] = 0;
    }
  }
  putFirst(dualInfeasible, place, best, kept);
  return kept;
}

function putFirst(members: Ints, place: Ints, at: i32, count: i32): void {
  if (count === 0) return;
  const chosen = members[at];
  members[at] = members[0];
  place[members[at]] = at + 1;
  members[0] = chosen;
  place[chosen] = 1;
}

export function updateDualWeights(
  vertex: Vertex,
  vector: Vector,
  count: i32,
  overlap: Floats,
  square: f64,
  cross: f64,
  least: f64,
): void {
  const edge = vector.value;
  const listed = vector.index;
  const head = vertex.head;
  const weight = vertex.weight;
  const squares = f64x2.splat(square);
  const crosses = f64x2.splat(cross);
  const floor = f64x2.splat(least);
  padList(listed, count);
  for (let k = 0; k < count; k += 2) {
    const positions = intsFrom(listed, k);
    const edges = gather(edge, positions[0], positions[1]);
    const overlaps = gather(overlap, positions[0], positions[1]);
    const change = f64x2.mul(edges, f64x2.add(f64x2.mul(squares, edges), f64x2.mul(crosses, overlaps)));
    const first = head[positions[0]];
    const second = head[positions[1]];
    scatter(weight, first, second, f64x2.pmax(floor, f64x2.add(gather(weight, first, second), change)));
  }
}

export function updateDevexWeights(vertex: Vertex, vector: Vector, count: i32, square: f64): void {
  const row = vector.value;
  const listed = vector.index;
  const weight = vertex.weight;
  for (let k = 0; k < count; k++) {
    const column = listed[k];
    weight[column] = inline.always(larger(weight[column], row[column] * row[column] * square));
  }
}
