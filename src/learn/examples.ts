import { Random } from "../scenarios/random.js";
import { isRecessive, objectiveProjection, slackOf } from "../solver/picture/geometry.js";
import type { Corner } from "../solver/rules/neural/network.js";
import { basisOf, projectOut } from "../solver/rules/neural/snap.js";
import { goAlong, type Polytope, randomDirection, randomPolytope } from "./polytope.js";
import { TEACHERS, type Teacher, type TeacherName } from "./teachers.js";

/** A point is on the faces that are this near. The apex method's points are no more exact. */
const ON_FACE = 1e-6;

/** A corner with a teacher's unit direction. */
export interface Example {
  corner: Corner;
  direction: Float64Array;
}

export interface ExampleSource {
  /** Each polytope's dimension is drawn from this range, both ends included. */
  dimensions: [number, number];
  teacher: TeacherName;
  /** The share of polytopes whose corners lie on the teacher's path. The others' lie on a random walk. */
  pathShare: number;
  /** Training and evaluation draw from streams of their own, so no seed makes them share a polytope. */
  purpose: "training" | "evaluation";
  seed: number;
}

/** Examples from random polytopes with 4 to 32 times as many faces as dimensions. */
export function makeExamples(source: ExampleSource, count: number): Example[] {
  const random = new Random((2 * source.seed + (source.purpose === "training" ? 0 : 1)) | 0);
  const teacher: Teacher = TEACHERS[source.teacher];
  const examples: Example[] = [];
  while (examples.length < count) {
    const dimension = random.integer(...source.dimensions);
    const polytope = randomPolytope(dimension, Math.round(dimension * 2 ** random.between(2, 5)), random);
    const start = randomDirection(dimension, random).map((entry) => 0.9 * entry);
    const points = random.chance(source.pathShare)
      ? teacher.path(polytope, start)
      : randomWalk(polytope, start, random);
    for (const point of points) {
      const faces = polytope.faces.filter((face) => slackOf(face, point) <= ON_FACE);
      if (!faces.some((face) => isRecessive(face, polytope.up))) continue;
      const corner = { up: polytope.up, normals: faces.map((face) => face.normal) };
      const direction = teacher.direction(corner);
      if (direction) examples.push({ corner, direction });
    }
  }
  return examples.slice(0, count);
}

/** Straight up to the surface, then any way along all the faces met so far: points on 1, 2, … n faces. */
function randomWalk({ faces, up }: Polytope, start: Float64Array, random: Random): Float64Array[] {
  const points: Float64Array[] = [];
  let point = objectiveProjection(faces, up, start);
  while (point && points.push(point) < up.length) {
    const here = point;
    const met = faces.filter((face) => slackOf(face, here) <= ON_FACE).map((face) => face.normal);
    const direction = randomDirection(up.length, random);
    point = projectOut(direction, basisOf(met)) ? goAlong(faces, here, direction, 1e-9) : undefined;
  }
  return points;
}
