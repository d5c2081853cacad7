import type { Heap } from "../../../linalg/heap.js";
import type { Model } from "../../../model/model.js";
import { BackOff } from "../../back-off.js";
import type { LocalImage } from "../../local-image/local-image.js";
import { FaceClimber, type Progress } from "../face/face-climber.js";
import { CornerReader } from "./corner.js";
import type { Network, Proposer } from "./network.js";

/** A direction that is not the steepest can zigzag for ever, so a network gets this many steps for each variable. */
const STEPS_PER_VARIABLE = 20;
/**
 * A proposal that is turned down is wasted. After each in a row the network sits out more points: up to this many for the
 * square of the corner's faces, which is what a proposal's cost follows.
 */
const LONGEST_REST = 1 / 128;

/**
 * Surface movement steered by a network. At each point that is not plainly the top, the network proposes which faces to
 * stay on. The steepest direction along those is followed if it is feasible and rises. Otherwise the exact rule makes that step.
 */
export class NeuralClimber extends FaceClimber {
  private readonly corners = new CornerReader(this.held, this.ratioTest);
  /** The network is asked once at each point. */
  private asked = false;
  private stepsSinceChange = 0;
  /** Counts points, after proposals that were turned down. */
  private readonly backOff = new BackOff(0);

  constructor(
    model: Model,
    image: LocalImage | undefined,
    private readonly network: Network,
    heap: Heap,
  ) {
    super(model, image, heap);
  }

  protected override requestRestart(): void {
    super.requestRestart();
    this.corners.forgetNormals();
    this.asked = false;
    this.stepsSinceChange = 0;
  }

  protected override advance(): Progress {
    const progress = this.asked ? super.advance() : this.followNetwork() ? "moved" : "turned";
    this.asked = progress !== "moved";
    return progress;
  }

  private followNetwork(): boolean {
    const { projection, network } = this;
    const { count } = this.model.variables;
    if (this.stepsSinceChange >= STEPS_PER_VARIABLE * count || (network.dimension ?? count) !== count) return false;
    if (!this.corners.isReadable || (projection.findDirection() === 0 && projection.fit(false))) return false;
    if (this.backOff.skips()) return false;
    const corner = this.corners.read();
    if (!corner) return false;
    const moved = this.moveAlong((network as Proposer).propose(corner).holds);
    this.backOff.longest = Math.floor(LONGEST_REST * corner.normals.length ** 2);
    if (moved) this.backOff.ease();
    else this.backOff.fail();
    return moved;
  }

  private moveAlong(holds: readonly boolean[]): boolean {
    const { held, projection, ratioTest } = this;
    this.corners.holdOnly(holds);
    this.resetStallCount();
    if (projection.findDirection() === 0) return false;
    ratioTest.findFirst();
    if (!ratioTest.faces || ratioTest.distance === 0) return false;
    ratioTest.move();
    held.hold(ratioTest.faces, ratioTest.slot, ratioTest.side);
    this.networkSteps++;
    this.stepsSinceChange++;
    return true;
  }
}
