import type { Heap } from "../linalg/heap.js";
import type { ModelMessage } from "../model/messages.js";
import { Model } from "../model/model.js";
import { Budget } from "../solver/budget.js";
import type { ClimbOutcome } from "../solver/rules/climber.js";
import { FaceClimber } from "../solver/rules/face/face-climber.js";
import type { Corner } from "../solver/rules/neural/network.js";
import { denseModel } from "./dense-models.js";
import { learningHeap } from "./memory.js";
import type { Polytope } from "./polytope.js";
import { apexPath, targetDirection } from "./quest-target.js";

/** A method that a network can learn from. */
export interface Teacher {
  /** Its unit direction at a corner, or undefined where it sees no way up. */
  direction(corner: Corner): Float64Array | undefined;
  /** The points that it visits from a point inside. */
  path(polytope: Polytope, start: Float64Array): Float64Array[];
}

export const TEACHERS = {
  exact: {
    direction(corner) {
      const { climber, outcome } = climb(coneOf(corner), new Float64Array(corner.up.length));
      return outcome === "unbounded" ? climber.ray.slice(0, corner.up.length) : undefined;
    },
    path: (polytope, start) => climb(polytope, start).path,
  },
  apex: {
    direction: (corner) => targetDirection(coneOf(corner), new Float64Array(corner.up.length)),
    path: (polytope, start) => apexPath(polytope, start, 2 * start.length),
  },
} satisfies Record<string, Teacher>;

export type TeacherName = keyof typeof TEACHERS;

/** A polytope as a model, with free variables x0, x1, … and constraints f0, f1, … */
export function modelOf({ faces, up }: Polytope): ModelMessage {
  return denseModel(
    Array.from(up, (cost) => ({ cost, min: null })),
    faces.map(({ normal, bound }) => ({ normal, max: bound })),
  );
}

/** A corner's faces alone: the steepest direction there is the ray along which they are unbounded. */
function coneOf({ up, normals }: Corner): Polytope {
  return { up, faces: normals.map((normal) => ({ normal, bound: 0 })) };
}

/** Holds the arrays of the last climb. */
let heap: Heap | undefined;

function climb(
  polytope: Polytope,
  start: Float64Array,
): { climber: FaceClimber; outcome: ClimbOutcome; path: Float64Array[] } {
  heap ??= learningHeap();
  heap.releaseAll();
  const climber = new FaceClimber(new Model(modelOf(polytope)), undefined, heap);
  const path: Float64Array[] = [];
  climber.standAt(start);
  const outcome = climber.climb(new Budget(() => 0), () => path.push(climber.point.slice(0, start.length)));
  return { climber, outcome, path };
}
