import { z } from "zod";
import { FileError } from "../files/file-error.js";
import { InputError } from "../model/errors.js";
import { FIELD_SHAPES } from "../solver/picture/receptive-field.js";
import { LARGEST_ARCHITECTURE } from "../solver/start/apex/look-network.js";
import { type AnyArchitecture, sizeOfShape, storedShapes } from "./designs.js";

const FORMAT = "lptrack-network";
const VERSION = 1;

export interface StoredNetwork {
  architecture: AnyArchitecture;
  weights: Float32Array[];
}

const layerSizes = { width: z.int().min(1).max(4096), depth: z.int().min(1).max(64) };
const header = z.object({ format: z.literal(FORMAT), version: z.unknown() });
const body = z.object({
  architecture: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("faces"), ...layerSizes }),
    z.object({
      kind: z.literal("apex"),
      width: z.int().min(1).max(LARGEST_ARCHITECTURE.width),
      depth: z.int().min(0).max(LARGEST_ARCHITECTURE.depth),
    }),
    z.object({
      kind: z.enum(FIELD_SHAPES),
      ...layerSizes,
      dimension: z.int().min(2).max(2000),
      density: z.int().min(2).max(1024),
    }),
  ]),
  weights: z.array(z.base64()),
});

/** JSON, with each weight as little-endian 32-bit floats in base 64. `training` and `accuracy` are there for people. */
export function networkText({ architecture, weights }: StoredNetwork, training: object, accuracy: object[]): string {
  const encoded = weights.map((values) => {
    const bytes = Buffer.alloc(4 * values.length);
    for (const [k, value] of values.entries()) bytes.writeFloatLE(value, 4 * k);
    return bytes.toString("base64");
  });
  const file = { format: FORMAT, version: VERSION, architecture, training, accuracy, weights: encoded };
  return `${JSON.stringify(file, null, 2)}\n`;
}

export function parseNetwork(text: string, file: string): StoredNetwork {
  const refusal = (code: string, reason: string, path = ""): FileError =>
    new FileError({ file, line: 0 }, code, reason, path);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw refusal("bad-network", "not a network from `lptrack train`: it is not JSON, or it is cut short");
  }
  const head = header.safeParse(json);
  if (!head.success) throw refusal("bad-network", "not a network from `lptrack train`");
  if (head.data.version !== VERSION) {
    const found = JSON.stringify(head.data.version);
    throw refusal("bad-version", `expected ${VERSION}, got ${found}; a later version needs a later lptrack`, "version");
  }
  const parsed = body.safeParse(json);
  if (!parsed.success)
    throw refusal("bad-network", parsed.error.issues[0].message, parsed.error.issues[0].path.join("."));

  const { architecture, weights } = parsed.data;
  let shapes: number[][];
  try {
    shapes = storedShapes(architecture);
  } catch (error) {
    throw error instanceof InputError ? refusal(error.code, error.reason, "architecture") : error;
  }
  if (weights.length !== shapes.length) {
    throw refusal("bad-network", `expected ${shapes.length} for this architecture, got ${weights.length}`, "weights");
  }
  const decoded = weights.map((encoded, k) => {
    const bytes = Buffer.from(encoded, "base64");
    const length = sizeOfShape(shapes[k]);
    if (bytes.length !== 4 * length) {
      throw refusal("bad-network", `expected ${4 * length} bytes, got ${bytes.length}`, `weights.${k}`);
    }
    const values = Float32Array.from({ length }, (_, at) => bytes.readFloatLE(4 * at));
    if (!values.every(Number.isFinite)) throw refusal("bad-network", "expected finite numbers", `weights.${k}`);
    return values;
  });
  return { architecture, weights: decoded };
}
