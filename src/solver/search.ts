import { NO_FLOATS } from "../linalg/arrays.js";
import type { Heap } from "../linalg/heap.js";
import { PackedVector } from "../linalg/sparse-vector.js";
import type { Changes } from "../model/changes.js";
import type { Method, Progress } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { isTallAndDense } from "../model/shape.js";
import { ActiveSet } from "./active-set.js";
import type { Budget } from "./budget.js";
import { LocalImage } from "./local-image/local-image.js";
import type { ShareScan } from "./local-image/shared-scan.js";
import type { Path } from "./path.js";
import type { Climber } from "./rules/climber.js";
import type { Network } from "./rules/neural/network.js";
import { createApex, createClimber } from "./rules/rules.js";
import { readActiveSet } from "./simplex/active-sets.js";
import { FarColumns } from "./simplex/far-columns.js";
import { mayHideMiss } from "./simplex/finishing-steps.js";
import type { Scaling } from "./simplex/first-scales.js";
import { Polisher } from "./simplex/polisher.js";
import { readCombination, readDuals, readEdge, readLowParts, readPoint } from "./simplex/readout.js";
import { ScaleCheck } from "./simplex/scale-check.js";
import { Simplex, type SimplexOutcome } from "./simplex/simplex.js";
import type { ApexStart } from "./start/apex/apex-start.js";
import { Horizon } from "./start/horizon/horizon.js";
import { PresolvedStart } from "./start/presolve/presolved-start.js";

/** What the search believes. Nothing of it is proved yet. */
export type Claim = "optimal" | "infeasible" | "unbounded" | "paused" | "stalled";

export interface SearchOptions {
  method: Method;
  network?: Network | undefined;
  shareScan?: ShareScan | undefined;
  /** Few of the soft constraints are likely to be missed, however many there are. */
  fewMisses?: boolean;
}

/**
 * Who has the point, where the method has a climber. The simplex has it while `attaching`, and hands it over once it is on
 * the surface. While `climbing`, the simplex is not told where it goes. A `dismissed` climber sits out until the model changes.
 */
type Stage = "attaching" | "climbing" | "dismissed";

/** The model may grow or shrink by these factors before its scales and its local image are chosen anew. */
const MOST_GROWTH = 3;
const MOST_SHRINKAGE = 4;
/** Added to a model's size, so that a tiny one is not set up again for each few names. */
const LEAST_SIZE = 20;

/**
 * Moves the point until it has a claim: re-attach, then climb. The simplex does it all for the `edge` rule;
 * for the others it hands the point over once it is on the surface. Vectors are by slot, in the user's units.
 */
export class Search {
  image: LocalImage | undefined = undefined;
  simplex!: Simplex;
  farColumns!: FarColumns;
  point = NO_FLOATS;
  /** Duals, or a Farkas combination. */
  readonly multipliers: PackedVector;
  ray = NO_FLOATS;
  /** Steps of the last run that a network proposed. */
  networkSteps = 0;

  readonly horizon: Horizon;
  private readonly scaleCheck = new ScaleCheck();
  climber: Climber | undefined = undefined;

  private readonly simplexHeap: Heap;
  private readonly apex: ApexStart | undefined;
  private readonly presolved: PresolvedStart;
  private polisher!: Polisher;
  private stage: Stage = "attaching";
  /** The size for which the scales were chosen. */
  private scaledSize = 0;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
    private readonly options: SearchOptions,
  ) {
    this.multipliers = new PackedVector(heap);
    this.simplexHeap = heap.branch();
    this.apex = createApex(options.method, model, heap, options.network);
    this.horizon = new Horizon(model);
    this.presolved = new PresolvedStart(heap);
    this.startAfresh("usual");
  }

  /** Drops all that it knows but the model. */
  startAfresh(scaling: Scaling): void {
    const { model, options } = this;
    this.fit();
    this.horizon.skip(true);
    const suited = this.suitsImage();
    // Only the first simplex gets a presolved start.
    if (this.simplex) this.presolved.end();
    this.simplexHeap.releaseAll();
    this.image = suited ? new LocalImage(model, options.shareScan, this.simplexHeap) : undefined;
    this.simplex = new Simplex(model, this.simplexHeap, this.image, scaling);
    this.farColumns = new FarColumns(this.simplex);
    this.polisher = new Polisher(this.simplex);
    this.climber = createClimber(options.method, model, this.simplexHeap, this.image, options.network);
    this.endClimb();
    this.scaledSize = this.size();
    this.scaleCheck.reset();
  }

  /** With `feasible`, a climber takes the point exactly as it is. */
  startAt(point: Float64Array, feasible: boolean): void {
    this.apex?.noteStart();
    this.simplex.standOn(ActiveSet.through(this.model, point));
    if (!feasible || !this.climber || this.model.softCount > 0) return;
    this.climber.standAt(point);
    this.stage = "climbing";
  }

  /** Where it stands. Slots that came or went in changes that it has not taken in are left unknown. */
  activeSet(pending?: Changes, asItIs = false): ActiveSet {
    this.fit();
    if (this.stage === "climbing") return ActiveSet.through(this.model, this.readPoint());
    this.presolved.carryBack();
    if (!asItIs) this.simplex.completeBasis();
    return readActiveSet(this.simplex.vertex, pending);
  }

  standOn(set: ActiveSet): void {
    this.apex?.noteStart();
    this.presolved.end();
    this.farColumns.admitAll();
    this.simplex.standOn(set);
    this.endClimb();
  }

  release(): void {
    this.apex?.release();
    this.simplexHeap.releaseAll();
  }

  /** Leaves the rest of this version of the model to the simplex. False if it had it already. */
  dismissClimber(): boolean {
    if (!this.climber || this.stage === "dismissed") return false;
    this.handBack();
    this.stage = "dismissed";
    return true;
  }

  /** Makes room for the changes. If they move a face, the simplex gets the point back, as only it can re-attach. */
  expectChanges(changes: Changes): void {
    this.fit();
    this.apex?.absorbChanges(changes);
    this.presolved.expectChanges(changes);
    if (this.stage === "dismissed") this.stage = "attaching";
    if (changes.movesFaces) this.handBack();
  }

  /** Scales, and the choice of a local image, go out of date when the model becomes a very different one. */
  needsNewSetup(): boolean {
    const size = this.size();
    if (size > MOST_GROWTH * this.scaledSize || MOST_SHRINKAGE * size < this.scaledSize) return true;
    return this.suitsImage() !== (this.image !== undefined);
  }

  /** Whether the last changes, which reshaped so many constraints, have left the scales far from what they should be. */
  scalesHaveDrifted(reshapedRows: number): boolean {
    return this.scaleCheck.findsDrift(this.simplex.vertex.lp, reshapedRows, this.size());
  }

  /** Scales anew, and goes on from an active set. */
  setUpAgain(set: ActiveSet, scaling: Scaling = "usual"): void {
    this.startAfresh(scaling);
    this.standOn(set);
  }

  run(budget: Budget, path?: Path): Claim {
    const { simplex, climber } = this;
    const visit = path && ((): void => path.visit(this.readPoint()));
    if (!climber || this.stage === "dismissed" || this.model.softCount > 0) return this.sift(budget, visit) as Claim;
    if (this.stage === "attaching") {
      const outcome = simplex.walk(budget, false);
      if (outcome === "infeasible") this.polisher.polishInverseRow();
      if (outcome !== "attached") return outcome;
      climber.standAt(this.readPoint());
      this.stage = "climbing";
    }
    visit?.();
    const outcome = climber.climb(budget, visit);
    // The simplex needs rows for the faces through the point, as they are before the next change.
    if (this.image) simplex.holdFacesAt(climber.point);
    this.networkSteps += climber.networkSteps;
    return outcome;
  }

  progress(): Progress | undefined {
    return this.stage === "climbing" ? undefined : this.presolved.progress(this.simplex);
  }

  readPoint(): Float64Array {
    if (this.stage === "climbing" && this.climber)
      this.point.set(this.climber.point.subarray(0, this.model.variables.slotCount));
    else readPoint(this.simplex.vertex, this.point);
    return this.point;
  }

  readDuals(): PackedVector {
    const { multipliers, climber } = this;
    if (this.stage !== "climbing" || !climber) {
      readDuals(this.simplex.vertex, multipliers);
      return multipliers;
    }
    multipliers.count = 0;
    for (let row = 0; row < this.model.constraints.slotCount; row++) {
      if (!climber.duals[row]) continue;
      multipliers.index[multipliers.count] = row;
      multipliers.value[multipliers.count++] = climber.duals[row];
    }
    return multipliers;
  }

  /** For duals that have failed their proof. False if they cannot be made better short of a recovery. */
  polishDuals(): boolean {
    return this.stage !== "climbing" && this.polisher.polishMultipliers();
  }

  /** By constraint slot: what rounding has taken from each dual. Only a refined simplex knows that. */
  readLowParts(): Float64Array {
    const { vertex, refiner } = this.simplex;
    return readLowParts(vertex, refiner?.lowParts ?? NO_FLOATS);
  }

  /** Whether a miss within the simplex's tolerance could be worth more than `allowed` of the objective. */
  mayHideMiss(allowed: number): boolean {
    return this.stage !== "climbing" && mayHideMiss(this.simplex.vertex, allowed);
  }

  /** Entries below `noise` times the largest are left out. */
  readCombination(noise: number): PackedVector {
    readCombination(this.simplex.vertex, this.simplex.dual.farkasSign, noise, this.multipliers);
    return this.multipliers;
  }

  readRay(noise: number): Float64Array {
    const { vertex, primal } = this.simplex;
    if (this.stage === "climbing" && this.climber) {
      const { ray } = this.climber;
      for (let j = 0; j < this.model.variables.slotCount; j++) this.ray[j] = Math.abs(ray[j]) > noise ? ray[j] : 0;
    } else {
      readEdge(vertex, primal.entering, primal.way, noise, this.ray);
    }
    return this.ray;
  }

  /** Walks among the near columns until the far ones have nothing to add. */
  private sift(budget: Budget, visit?: () => void): SimplexOutcome {
    const { farColumns } = this;
    for (;;) {
      const outcome = this.walk(budget, visit);
      if (outcome === "infeasible") this.polisher.polishInverseRow();
      if (outcome === "optimal" ? !farColumns.admitGainful() : outcome !== "infeasible" || !farColumns.admitHelpful())
        return outcome;
      this.simplex.stepsToOptimum = undefined;
    }
  }

  /** Simplex steps to the end. Where the apex method applies, they pause now and then, in case it has a better start to offer. */
  private walk(budget: Budget, visit?: () => void): SimplexOutcome {
    const { simplex, apex } = this;
    if (visit || this.image) this.presolved.end();
    if (!this.presolved.isOver && !this.presolved.offer(simplex, budget)) return "paused";
    if (!apex) return simplex.walk(budget, true, visit);
    for (;;) {
      if (!apex.offerStart(simplex, budget)) return "paused";
      const { stepsUntilOffer } = apex;
      const before = budget.steps;
      budget.pauseAt = before + stepsUntilOffer;
      const outcome = simplex.walk(budget, true, visit);
      budget.pauseAt = Infinity;
      apex.noteSteps(budget.steps - before, outcome !== "paused");
      if (outcome !== "paused" || stepsUntilOffer === Infinity || budget.spent()) return outcome;
    }
  }

  private handBack(): void {
    if (this.stage === "climbing") this.simplex.standOn(ActiveSet.through(this.model, this.readPoint()));
    this.endClimb();
  }

  private endClimb(): void {
    if (this.stage === "climbing") this.stage = "attaching";
  }

  /** Every soft constraint that is missed needs a row, so an image saves little where there are many. */
  private suitsImage(): boolean {
    const { model } = this;
    const fewMisses = this.options.fewMisses || model.softCount <= model.variables.count;
    return fewMisses && isTallAndDense(model, this.image !== undefined);
  }

  private size(): number {
    return LEAST_SIZE + this.model.matrix.entryCount + this.model.variables.count + this.model.constraints.count;
  }

  private fit(): void {
    const { variables, constraints } = this.model;
    if (this.multipliers.index.length < constraints.slotCount) this.multipliers.resize(constraints.min.length);
    if (this.point.length === variables.min.length) return;
    this.point = this.heap.resized(this.point, variables.min.length);
    this.ray = new Float64Array(variables.min.length);
  }
}
