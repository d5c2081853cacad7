import type { Scene, SceneWithin } from "./scene.js";

/** In radii, how far to look for faces at first. */
export const FIRST_REACH = 3;
/** A picture reaches this many faces that the point is not on, but no more than this many walls. */
const FACES_IN_VIEW = 6;
const WALLS_IN_VIEW = 2;

/** How much of the way, in ratio, the zoom goes towards what one picture asks for. */
const RESPONSE = 0.05;

/** The default radius: a round one that brings a few more faces into view, and follows them without flicker. */
export class Zoom {
  private radius = 0;
  private smoothed = 0;

  /** Faces within `touching` are those that the point is on. */
  radiusFor(sceneWithin: SceneWithin, touching: number): number {
    let nearest = this.radius > 0 ? facesInView(sceneWithin(FIRST_REACH * this.radius), touching) : [];
    if (!isEnough(nearest)) nearest = facesInView(sceneWithin(Infinity), touching);
    if (nearest.length === 0) return this.radius || 1;
    // One far bound, such as 1e9 for "plenty", must not shrink all the rest to a dot.
    const median = nearest[(nearest.length - 1) >> 1].distance;
    const wanted = Math.max(...nearest.map(({ distance }) => (distance <= 10 * median ? distance : 0)));
    this.smoothed = this.smoothed > 0 ? this.smoothed * (wanted / this.smoothed) ** RESPONSE : wanted;
    if (this.radius < this.smoothed / 1.5 || this.radius > 3 * this.smoothed) this.radius = roundUp(this.smoothed);
    return this.radius;
  }
}

/** To 1, 2 or 5 times a power of ten. */
function roundUp(value: number): number {
  const exponent = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((round) => round >= value) ?? value;
}

interface NearFace {
  distance: number;
  isWall: boolean;
}

function isEnough(faces: NearFace[]): boolean {
  return faces.length >= FACES_IN_VIEW || faces.filter(({ isWall }) => isWall).length >= WALLS_IN_VIEW;
}

/** Nearest first. */
function facesInView(scene: Scene, touching: number): NearFace[] {
  const nearest: NearFace[] = [];
  let furthest = Infinity;
  for (let face = 0; face < scene.count; face++) {
    const distance = scene.distance(face);
    if (distance <= touching || distance >= furthest) continue;
    nearest.push({ distance, isWall: scene.isWall(face) });
    nearest.sort((a, b) => a.distance - b.distance);
    while (isEnough(nearest.slice(0, -1))) nearest.pop();
    if (isEnough(nearest)) furthest = nearest[nearest.length - 1].distance;
  }
  return nearest;
}
