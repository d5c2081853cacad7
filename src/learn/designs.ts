import { ReceptiveField } from "../solver/picture/receptive-field.js";
import { IMAGE_COUNT, type LookArchitecture, lookLayers, SETTINGS } from "../solver/start/apex/look-network.js";
import type { Architecture, Design } from "./design.js";
import { FacesDesign } from "./faces-design.js";
import { ImageDesign } from "./image-design.js";

export type ApexArchitecture = { kind: "apex" } & LookArchitecture;
export type AnyArchitecture = Architecture | ApexArchitecture;

export function designOf(architecture: Architecture): Design {
  const { width, depth } = architecture;
  if (architecture.kind === "faces") return new FacesDesign(width, depth);
  const { kind, dimension, density } = architecture;
  return new ImageDesign(new ReceptiveField(kind, dimension - 1, density), width, depth);
}

/** The shape of each weight: for each layer its matrix, then its bias. */
export function weightShapes({ layers }: Pick<Design, "layers">): number[][] {
  return layers.flatMap(([inputs, outputs]) => [[inputs, outputs], [outputs]]);
}

/** An apex network's weights begin with its schedule. */
export function storedShapes(architecture: AnyArchitecture): number[][] {
  if (architecture.kind !== "apex") return weightShapes(designOf(architecture));
  return [[IMAGE_COUNT, SETTINGS.length], ...weightShapes({ layers: lookLayers(architecture) })];
}

export function sizeOfShape(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}
