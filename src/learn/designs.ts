import { ReceptiveField } from "../image/receptive-field.js";
import type { Architecture, Design } from "./design.js";
import { FacesDesign } from "./faces-design.js";
import { ImageDesign } from "./image-design.js";

export function designOf(architecture: Architecture): Design {
  const { width, depth } = architecture;
  if (architecture.kind === "faces") return new FacesDesign(width, depth);
  const { kind, dimension, density } = architecture;
  return new ImageDesign(new ReceptiveField(kind, dimension - 1, density), width, depth);
}

/** The shape of each weight: for each layer its matrix, then its bias. */
export function weightShapes({ layers }: Design): number[][] {
  return layers.flatMap(([inputs, outputs]) => [[inputs, outputs], [outputs]]);
}

export function sizeOfShape(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}
