import { NO_INTS, NO_SINGLES } from "../../../linalg/arrays.js";
import { roundUp } from "../../../linalg/dense-layer.js";
import type { Heap } from "../../../linalg/heap.js";
import { newRecord } from "../../../linalg/record.js";
import type { LooksKernel, Slicer, Work } from "./kernel.js";
import type { LookNetwork } from "./look-network.js";
import type { ScaledFaces } from "./scaled-faces.js";

/** Faces added to the metric at a time. Their normals should stay in the fastest cache. */
const BLOCK_FACES = 32;

/**
 * Some of the faces, each with a weight, and the looks that move the point among them. A look is one iteration of the
 * alternating direction method of multipliers (ADMM) in which a face's penalty is in proportion to its weight. The
 * image's metric, Σ weight × normal × normalᵀ, is factorized once, so a look costs two passes over its faces and a solve.
 */
export class WeightedImage {
  count = 0;
  /** By place: the face. */
  readonly list: Int32Array;
  readonly totals: Float32Array;
  readonly record: number;
  private readonly kernel: LooksKernel;
  private readonly metric: number;
  private readonly matrix: Float32Array;
  /** The metric of all faces. A little of it in each closer image keeps the point from running off between them. */
  private readonly wholeMetric: Float32Array;

  constructor(
    private readonly faces: ScaledFaces,
    { features, outputs }: LookNetwork,
    private readonly slicer: Slicer,
    private readonly heap: Heap,
  ) {
    const { width } = faces;
    const places = roundUp(faces.count, 4);
    const singles = (length: number): Float32Array => heap.allocate(NO_SINGLES, length);
    this.kernel = heap.kernel("looks");
    this.list = heap.allocate(NO_INTS, places);
    this.totals = singles(4);
    this.record = newRecord(heap, {
      faces: this.list,
      lower: singles(places),
      upper: singles(places),
      weight: singles(places),
      iterate: singles(places),
      features: features.entries,
      outputs: outputs.entries,
      totals: this.totals,
    });
    this.matrix = singles(width * width);
    this.wholeMetric = singles(width * width);
    this.metric = newRecord(heap, {
      width,
      matrix: this.matrix,
      inverseDiagonal: singles(width),
      vector: singles(width),
      block: singles(BLOCK_FACES * width),
    });
  }

  /** Makes it the image of all faces, equally weighted. Each pulls the point onto itself, from inside by at most `reach`. */
  takeAll(reach: number): void {
    this.count = this.faces.count;
    this.kernel.openCentring(this.faces.record, this.record, this.count, reach);
  }

  /** Makes it the image of the faces of highest score. */
  takeHighest(count: number): void {
    this.count = count;
    this.kernel.selectHighest(this.faces.record, this.faces.count, count, this.list.byteOffset);
  }

  /** Makes it the image of all faces, and keeps their metric. */
  *sumWholeMetric(): Work {
    this.takeAll(0);
    yield* this.addFacesToMetric();
    this.wholeMetric.set(this.matrix);
  }

  *factorizeWhole(): Work {
    this.matrix.set(this.wholeMetric);
    yield* this.factorize();
  }

  /** Factorizes the metric of its own faces, plus `wholeShare` times that of all. */
  *factorizeOwn(wholeShare: number): Work {
    this.kernel.resetMetric(this.metric, wholeShare, this.wholeMetric.byteOffset);
    yield* this.addFacesToMetric();
    yield* this.factorize();
  }

  /** One look. `pull` is the force of the objective, and `step` the over-relaxation, from 0 to 2. */
  *look(pull: number, step: number): Work {
    const { kernel, metric, faces, record } = this;
    yield* this.slicer.run(this.count, 2 * faces.width, (first, end) =>
      kernel.look(metric, faces.record, record, step, first, end),
    );
    this.move(pull);
  }

  /** Moves the point by the metric's inverse times the forces of the last look and of the objective. */
  move(pull: number): void {
    this.kernel.movePoint(this.metric, this.faces.record, pull);
  }

  /** Keeps the faces whose weighted normals span the most volume, chosen greedily. */
  *keepIndependent(wanted: number): Work {
    const { kernel, metric, faces, record, slicer, count } = this;
    const { width } = faces;
    const scratch = this.heap.allocate(NO_SINGLES, count * width);
    const rows = scratch.byteOffset;
    yield* slicer.run(count, width ** 2, (first, end) => kernel.whiten(metric, faces.record, record, rows, first, end));
    yield* slicer.run(wanted, 3 * count * width, (place) => kernel.pivot(record, rows, width, count, place), 1);
    this.heap.release(scratch);
    this.count = wanted;
  }

  private addFacesToMetric(): Work {
    const { kernel, metric, faces, record } = this;
    const add = (first: number, end: number): void => kernel.addToMetric(metric, faces.record, record, first, end);
    return this.slicer.run(this.count, faces.width ** 2 / 2, add, BLOCK_FACES);
  }

  private factorize(): Work {
    const { width } = this.faces;
    return this.slicer.run(width, width ** 2 / 4, (first, end) => this.kernel.factorize(this.metric, first, end));
  }
}
