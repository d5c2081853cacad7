import { NO_FLOATS } from "../../linalg/arrays.js";
import { Blocks } from "../../linalg/blocks.js";
import { Heap } from "../../linalg/heap.js";
import { KernelRecord } from "../../linalg/record.js";
import { type RangeFunction, ScanSplitter, type ShareScan } from "../local-image/shared-scan.js";
import type { ReceptiveField } from "./receptive-field.js";
import type { Scene } from "./scene.js";

/** What a receptive field sees, point by point. */
export interface FieldImage {
  /** How far the lowest roof lies above the point; Infinity if there is no roof. */
  offsets: Float64Array;
  /** How far the point, lifted to that roof, lies beyond the worst wall; at most 0 within the walls. */
  overshoots: Float64Array;
}

/** The kernel with its memory, which other threads may be given. */
class Workspace {
  readonly blocks = new Blocks();
  readonly heap = new Heap(this.blocks);
  readonly kernel = this.heap.kernel<{ envelopeRange: RangeFunction }>("field");
  readonly record = new KernelRecord(this.heap, 7);
  readonly splitters = new WeakMap<ShareScan, ScanSplitter>();
  private numbers = NO_FLOATS;

  numbersFor(length: number): Float64Array {
    if (length > this.numbers.length) this.numbers = this.heap.renewed(this.numbers, 2 * length);
    return this.numbers;
  }

  /** False if a helper has died, and may still write to this workspace. */
  run(length: number, workEach: number, share?: ShareScan): boolean {
    const { kernel, record } = this;
    if (!share) {
      kernel.envelopeRange(record.at, 0, length);
      return true;
    }
    const splitter = this.splitters.get(share) ?? new ScanSplitter(share);
    this.splitters.set(share, splitter);
    const task = { memory: this.blocks.memory, kernel: "field", entry: "envelopeRange", record: record.at, length };
    return splitter.run(task, workEach, kernel.envelopeRange);
  }
}

/** One for each thread, as large as its largest field. */
let workspace: Workspace | undefined;

/** Looks at a scene through a field of the given radius. A large one is offered to other threads through `share`. */
export function fieldImage(field: ReceptiveField, radius: number, scene: Scene, share?: ShareScan): FieldImage {
  const { records, stride, count, axisCount } = scene;
  const blockCount = Math.ceil(field.pointCount / 4);
  const results = field.blocks.length;
  const roofs = results + 8 * blockCount;
  const end = roofs + count * stride;
  workspace ??= new Workspace();
  const numbers = workspace.numbersFor(end);
  numbers.set(field.blocks);

  // Roofs fill the space for faces from its start, and walls from its end.
  let roofEnd = roofs;
  let walls = end;
  for (let from = 0; from < count * stride; from += stride) {
    const rise = records[from + 1];
    const to = rise > 0 ? roofEnd : walls - stride;
    const factor = rise > 0 ? -1 / rise : 1;
    numbers[to] = -factor * records[from];
    numbers[to + 1] = rise;
    for (let k = 2; k < stride; k++) numbers[to + k] = factor * radius * records[from + k];
    if (rise > 0) roofEnd += stride;
    else walls -= stride;
  }
  const roofCount = (roofEnd - roofs) / stride;
  const addressOf = (at: number): number => numbers.byteOffset + 8 * at;
  workspace.record.write({
    points: numbers,
    axisCount,
    lower: addressOf(roofs),
    lowerCount: roofCount,
    upper: addressOf(walls),
    upperCount: count - roofCount,
    results: addressOf(results),
  });
  if (!workspace.run(blockCount, 4 * count * stride, share)) {
    workspace = undefined;
    return fieldImage(field, radius, scene);
  }

  const offsets = new Float64Array(field.pointCount);
  const overshoots = new Float64Array(field.pointCount);
  for (let point = 0; point < field.pointCount; point++) {
    const at = results + 8 * (point >> 2) + (point & 3);
    offsets[point] = numbers[at];
    overshoots[point] = numbers[at + 4];
  }
  return { offsets, overshoots };
}
