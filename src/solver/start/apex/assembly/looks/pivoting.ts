// Gram–Schmidt with pivoting on the normals of an image, to choose faces that are both heavy and far from dependent.
import { addScaled, dot, Singles, setScaled, singlesFrom } from "../../../../../linalg/assembly/support/singles";
import { solveLower } from "./metric";
import { Metric, normalOf, ScaledFaces, WeightedImage } from "./records";

/** Writes weighted normals to `rows`, in coordinates in which the metric is the identity. */
export function whiten(
  metric: Metric,
  faces: ScaledFaces,
  image: WeightedImage,
  rows: Singles,
  first: i32,
  end: i32,
): void {
  for (let place = first; place < end; place++) {
    const row = singlesFrom(rows, place * faces.width);
    setScaled(row, sqrt(image.weight[place]), normalOf(faces, image.faces[place]), faces.width);
    solveLower(metric, row);
  }
}

/** Moves the face with the longest of the rows from `place` on to that place, and takes its part out of the later rows. */
export function pivot(image: WeightedImage, rows: Singles, width: i32, count: i32, place: i32): void {
  let best = place;
  let longest: f32 = 0;
  for (let other = place; other < count; other++) {
    const row = singlesFrom(rows, other * width);
    const squaredLength = dot(row, row, 0, width);
    if (!(squaredLength > longest)) continue;
    best = other;
    longest = squaredLength;
  }
  const face = image.faces[best];
  image.faces[best] = image.faces[place];
  image.faces[place] = face;
  const chosen = singlesFrom(rows, best * width);
  const unit = singlesFrom(rows, place * width);
  for (let at = 0; at < width; at++) {
    const entry = chosen[at];
    chosen[at] = unit[at];
    unit[at] = entry / sqrt(longest);
  }
  for (let other = place + 1; other < count; other++) {
    const row = singlesFrom(rows, other * width);
    addScaled(row, -dot(row, unit, 0, width), unit, 0, width);
  }
}
