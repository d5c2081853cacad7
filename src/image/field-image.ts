import { readFileSync } from "node:fs";
import type { ReceptiveField } from "./receptive-field.js";
import type { Scene } from "./scene.js";

/** What a receptive field sees, point by point. */
export interface FieldImage {
  /** How far the lowest roof lies above the point; Infinity under open sky. */
  offsets: Float64Array;
  /** How far the point, lifted to that roof, lies beyond the worst wall; at most 0 within the walls. */
  overshoots: Float64Array;
}

const PAGE = 65536;

let kernel: { memory: WebAssembly.Memory; envelopeRange: (...addresses: number[]) => void } | undefined;

function loadKernel(): NonNullable<typeof kernel> {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 65536, shared: true });
  const module = new WebAssembly.Module(readFileSync(new URL("../../dist/linalg/field.wasm", import.meta.url)));
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { memory, envelopeRange: exports.envelopeRange as () => void };
}

/** Looks at a scene through a field of the given radius. */
export function fieldImage(field: ReceptiveField, radius: number, scene: Scene): FieldImage {
  kernel ??= loadKernel();
  const { memory, envelopeRange } = kernel;
  const { records, stride, count, axisCount } = scene;
  const blockCount = Math.ceil(field.pointCount / 4);
  const results = field.blocks.length;
  const roofs = results + 8 * blockCount;
  const end = roofs + count * stride;
  if (8 * end > memory.buffer.byteLength) memory.grow(Math.ceil((8 * end - memory.buffer.byteLength) / PAGE));
  const heap = new Float64Array(memory.buffer, 0, end);
  heap.set(field.blocks);

  // Roofs fill the space for faces from its start, and walls from its end.
  let roofEnd = roofs;
  let walls = end;
  for (let from = 0; from < count * stride; from += stride) {
    const rise = records[from + 1];
    const to = rise > 0 ? roofEnd : walls - stride;
    const factor = rise > 0 ? -1 / rise : 1;
    heap[to] = -factor * records[from];
    heap[to + 1] = rise;
    for (let k = 2; k < stride; k++) heap[to + k] = factor * radius * records[from + k];
    if (rise > 0) roofEnd += stride;
    else walls -= stride;
  }
  const roofCount = (roofEnd - roofs) / stride;
  envelopeRange(0, axisCount, 8 * roofs, roofCount, 8 * walls, count - roofCount, 8 * results, 0, blockCount);

  const offsets = new Float64Array(field.pointCount);
  const overshoots = new Float64Array(field.pointCount);
  for (let point = 0; point < field.pointCount; point++) {
    const at = results + 8 * (point >> 2) + (point & 3);
    offsets[point] = heap[at];
    overshoots[point] = heap[at + 4];
  }
  return { offsets, overshoots };
}
