import { NO_SINGLES } from "../../../linalg/arrays.js";
import type { Heap } from "../../../linalg/heap.js";
import { assert } from "../../../model/assert.js";
import type { Model } from "../../../model/model.js";
import { type LooksKernel, Slicer, type Work } from "./kernel.js";
import { IMAGE_COUNT, LookNetwork, type LookWeights, type Settings } from "./look-network.js";
import { ScaledFaces } from "./scaled-faces.js";
import { WeightedImage } from "./weighted-image.js";

const LOOKS_AN_IMAGE = 12;

interface Zoom {
  /** Of m faces in n variables, an image holds n × (m / n) to this power. The guess is made from the last one. */
  powers: readonly number[];
  /** A factor on the first image's penalty. */
  firstPenalty: number;
}

const CLOSE: Zoom = { powers: [1, 0.55, 0.4, 0.3, 0.2, 0.15, 0.15], firstPenalty: 1 };
const WIDE: Zoom = { powers: [1, 1, 1, 1, 1, 1, 0.75], firstPenalty: 0.02 };
/** The looks have not settled if the faces at the point differ in number from the variables by this share. */
const UNSETTLED = 0.25;
const CENTRING_ROUNDS = 3;
/** In median distances, how hard a far face may pull on the centre. */
const CENTRING_REACH = 3;
/** Faces that an image holds beyond its share, so that a small model's last images still have a choice. */
const SPARE_FACES = 6;
/** The most that one image's measurement counts in balancing the penalty, as a logarithm. */
const MOST_IMBALANCE = 3;

/**
 * Guesses the faces that meet at the optimum, from a fixed number of ever closer images. The first holds the whole
 * polytope, and its first look goes from the centre along the objective to the apex. Each later image holds fewer faces:
 * those that press on the point, or nearly do. The guess may be wrong in any way.
 */
export class Looks {
  readonly faces: ScaledFaces;
  readonly network: LookNetwork;
  private readonly image: WeightedImage;
  private readonly kernel: LooksKernel;
  private readonly slicer = new Slicer();
  /** The median distance of the faces from their centre. */
  radius = 0;
  /** Whether the last guess needed the wide images. */
  wentWide = false;
  private centre = NO_SINGLES;
  /** Of a face of weight 1: the multiplier that a unit of violation adds in one look. */
  private penalty = 0;
  /** The size of a typical multiplier, and how many faces have one. */
  private multiplier = 0;
  private pressing = 0;

  /** `heap` is on the model's memory. */
  constructor(model: Model, weights: LookWeights, heap: Heap) {
    this.faces = new ScaledFaces(model, heap);
    this.network = new LookNetwork(weights, this.faces.count, heap);
    this.image = new WeightedImage(this.faces, this.network, this.slicer, heap);
    this.kernel = heap.kernel("looks");
  }

  /** Copies the model's faces and finds their centre, by least squares in which very far faces count little. */
  *load(): Work {
    const { faces, image, slicer } = this;
    yield* faces.load(slicer);
    yield* image.sumWholeMetric();
    yield* image.factorizeWhole();
    for (let round = 0; round < CENTRING_ROUNDS; round++) {
      image.takeAll(CENTRING_REACH * faces.medianDistance());
      yield* image.look(0, 0);
      yield* faces.scan(slicer);
    }
    this.radius = faces.medianDistance();
    this.centre = faces.arrays.point.slice();
  }

  /** The faces that it guesses for the model's objective, or undefined if the looks find nothing to go by. */
  *guess(): Work<Int32Array | undefined> {
    const { faces, image, kernel } = this;
    const { dimension } = faces;
    assert(this.centre !== NO_SINGLES, "the faces are loaded before a guess");
    faces.loadObjective();
    if (faces.count <= dimension) return undefined;
    this.wentWide = !(yield* this.zoomIn(CLOSE));
    if (!this.wentWide) {
      kernel.rank(faces.record, image.record, image.count, faces.count);
      image.takeHighest(dimension);
    } else {
      // Where faces come in nearly parallel bundles, a few bundles fill a close image and the point escapes between them.
      yield* this.zoomIn(WIDE);
      if (!(this.pressing > 0)) return undefined;
      yield* image.keepIndependent(dimension);
    }
    return image.list.subarray(0, image.count);
  }

  /** Looks through all the images. True if about as many faces as variables then press on the point, and few others cut it off. */
  private *zoomIn({ powers, firstPenalty }: Zoom): Work<boolean> {
    const { faces, image, kernel } = this;
    const { dimension } = faces;
    yield* this.lookFromApex(firstPenalty);
    for (let index = 1; Number.isFinite(this.penalty * this.multiplier); index++) {
      const settings = this.network.settingsOf(index);
      const touching = this.chooseFaces(index, this.sizeOf(powers[index]), settings);
      kernel.weigh(faces.record, image.record, image.count, 2 + settings.sharpness);
      if (index === IMAGE_COUNT - 1) {
        const margin = UNSETTLED * dimension + SPARE_FACES;
        return touching <= dimension + margin && this.pressing >= dimension - margin;
      }
      const [, , penaltyChange, stepChange] = image.totals;
      this.penalty *= Math.exp(penaltyChange);
      yield* image.factorizeOwn((0.02 * Math.exp(settings.damping) * dimension) / faces.count);
      yield* this.lookRepeatedly(settings.step + stepChange);
    }
    this.pressing = 0;
    return false;
  }

  private *lookFromApex(firstPenalty: number): Work {
    const { faces, image } = this;
    const { point, gain, multiplier, lastScore } = faces.arrays;
    yield* image.factorizeWhole();

    // The objective's length in the whole metric gives the size of a typical multiplier.
    point.fill(0);
    image.move(1);
    const squaredLength = point.reduce((sum, entry, slot) => sum + entry * gain[slot], 0);
    this.multiplier = Math.sqrt(squaredLength * faces.count) / faces.dimension;
    const settings = this.network.settingsOf(0);
    this.penalty = (firstPenalty * Math.exp(settings.penalty) * this.multiplier) / this.radius;

    point.set(this.centre);
    multiplier.fill(0);
    lastScore.fill(-1);
    yield* faces.scan(this.slicer);
    image.takeAll(0);
    yield* this.lookRepeatedly(settings.step);
  }

  /**
   * Takes the next image's faces, and runs the network on them. `image.totals` is as the last image left it. Returns how
   * many faces press on the point or cut it off. The constants here and in `zoomIn` are what the trained settings adjust.
   */
  private chooseFaces(index: number, size: number, settings: Settings): number {
    const { faces, image, kernel } = this;
    const { count, dimension } = faces;
    const [multiplierSum, pressing, changeRatio] = image.totals;
    this.pressing = pressing;
    if (multiplierSum !== 0) this.multiplier = multiplierSum / dimension;
    // ADMM converges fastest where multipliers and activities change by as much, measured by the penalty.
    const imbalance = Math.max(-MOST_IMBALANCE, Math.min(MOST_IMBALANCE, Math.log(changeRatio / this.penalty) || 0));
    // At the optimum as many faces press as there are variables. More do under too low a penalty, and fewer under too high a one.
    const crowding = Math.log((1 + pressing) / (1 + dimension));
    const feedback = (0.25 + 0.2 * settings.balance) * imbalance + (0.8 + 0.5 * settings.crowding) * crowding;
    this.penalty *= Math.exp(settings.penalty + feedback);
    const multiplierShare = 1 / this.multiplier;
    const violationShare = multiplierShare * this.penalty * Math.exp(settings.slack);
    const touching = kernel.score(faces.record, count, multiplierShare, violationShare);
    image.takeHighest(size);

    const progress = (2 * index) / IMAGE_COUNT - 1;
    image.totals.set([progress, imbalance / 2, crowding, Math.log(count / dimension) / 2 - 1]);
    kernel.describe(faces.record, image.record, image.count, multiplierShare, violationShare);
    this.network.run(image.count);
    return touching;
  }

  private *lookRepeatedly(stepLogit: number): Work {
    const { faces, image, kernel, penalty } = this;
    const step = 2 / (1 + Math.exp(-1.5 - stepLogit));
    kernel.open(faces.record, image.record, image.count, penalty);
    for (let look = 0; look < LOOKS_AN_IMAGE; look++) yield* image.look(1 / penalty, look === 0 ? 0 : step);
    kernel.close(faces.record, image.record, image.count, faces.count, penalty);
    yield* faces.scan(this.slicer);
  }

  private sizeOf(power: number): number {
    const { count, dimension } = this.faces;
    return Math.min(count, Math.ceil(dimension * (count / dimension) ** power) + SPARE_FACES);
  }
}
