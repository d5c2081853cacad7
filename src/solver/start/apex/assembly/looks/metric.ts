// Summing an image's metric, factorizing it as UᵀU, and solving with it.
import {
  addProductBlock,
  addScaled,
  dot,
  Singles,
  setScaled,
  singlesFrom,
} from "../../../../../linalg/assembly/support/singles";
import { Metric, normalOf, ScaledFaces, WeightedImage } from "./records";

/** Added to the diagonal, relative to it. It is a little above single precision's rounding error. */
const RIDGE: f32 = 2e-6;
/** The least pivot, for a variable that no face holds. */
const LEAST_PIVOT: f32 = 1e-8;

/** Adds the faces of an image from `first` up to `end`, which must fit in the metric's block. */
export function addToMetric(metric: Metric, faces: ScaledFaces, image: WeightedImage, first: i32, end: i32): void {
  const width = metric.width;
  for (let place = first; place < end; place++) {
    const row = singlesFrom(metric.block, (place - first) * width);
    setScaled(row, sqrt(image.weight[place]), normalOf(faces, image.faces[place]), width);
  }
  for (let row = 0; row < width; row += 4) addColumnProducts(metric, row, metric.block, end - first, 1);
}

/** matrix = factor × source. */
export function resetMetric(metric: Metric, factor: f32, source: Singles): void {
  setScaled(metric.matrix, factor, source, metric.width * metric.width);
}

/** Turns rows into those of U, four at a time. U's diagonal is kept apart, and zeros stand in its place. */
export function factorize(metric: Metric, first: i32, end: i32): void {
  const width = metric.width;
  const matrix = metric.matrix;
  const inverseDiagonal = metric.inverseDiagonal;
  for (let top = first; top < end; top += 4) {
    for (let i = top; i < top + 4; i++) inverseDiagonal[i] = RIDGE * matrix[i * width + i] + LEAST_PIVOT;
    addColumnProducts(metric, top, matrix, top, -1);
    for (let i = top; i < top + 4; i++) {
      const row = singlesFrom(matrix, i * width);
      for (let above = top; above < i; above++)
        addScaled(row, -matrix[above * width + i], singlesFrom(matrix, above * width), top, width);
      inverseDiagonal[i] = 1 / sqrt(abs(row[i]) + inverseDiagonal[i]);
      for (let j = top & ~7; j <= i; j++) row[j] = 0;
      setScaled(singlesFrom(row, top), inverseDiagonal[i], singlesFrom(row, top), width - top);
    }
  }
}

/** point += metric⁻¹ (vector + pull × gain). The vector is left at zero, for the next look to sum into. */
export function movePoint(metric: Metric, faces: ScaledFaces, pull: f32): void {
  const width = metric.width;
  const vector = metric.vector;
  addScaled(vector, pull, faces.gain, 0, width);
  solveLower(metric, vector);
  for (let i = width - 1; i >= 0; i--) {
    const known = dot(singlesFrom(metric.matrix, i * width), vector, i & ~3, width);
    vector[i] = (vector[i] - known) * metric.inverseDiagonal[i];
  }
  addScaled(faces.point, 1, vector, 0, width);
  memory.fill(changetype<usize>(vector), 0, width << 2);
}

/** vector = U⁻ᵀ vector. */
export function solveLower(metric: Metric, vector: Singles): void {
  const width = metric.width;
  for (let i = 0; i < width; i++) {
    const entry = vector[i] * metric.inverseDiagonal[i];
    addScaled(vector, -entry, singlesFrom(metric.matrix, i * width), i & ~3, width);
    vector[i] = entry;
  }
}

/** Adds sign × sourceᵀ source to four rows of the matrix, from the diagonal on. */
function addColumnProducts(metric: Metric, row: i32, source: Singles, sourceRows: i32, sign: f32): void {
  const width = metric.width;
  for (let column = row & ~7; column < width; column += 8) {
    const block = singlesFrom(metric.matrix, row * width + column);
    addProductBlock(block, singlesFrom(source, row), 1, width, singlesFrom(source, column), width, sourceRows, sign);
  }
}
