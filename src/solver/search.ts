import { NO_FLOATS } from "../linalg/arrays.js";
import type { Heap } from "../linalg/heap.js";
import { PackedVector } from "../linalg/sparse-vector.js";
import type { Method } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { isTallAndDense } from "../model/shape.js";
import { ActiveSet } from "./active-set.js";
import type { Budget } from "./budget.js";
import { facesHaveChanged } from "./changes.js";
import { LocalImage } from "./local-image/local-image.js";
import type { ShareScan } from "./local-image/shared-scan.js";
import type { Path } from "./path.js";
import type { Climber } from "./rules/climber.js";
import type { Network } from "./rules/neural/network.js";
import { createApex, createClimber } from "./rules/rules.js";
import { readActiveSet } from "./simplex/active-sets.js";
import { readCombination, readDuals, readEdge, readPoint } from "./simplex/readout.js";
import { Simplex } from "./simplex/simplex.js";
import type { ApexStart } from "./start/apex/apex-start.js";
import { Horizon } from "./start/horizon/horizon.js";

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
 * Takes the model from its changes to a claim: re-image, re-attach, climb. The simplex does it all for the `edge` rule;
 * for the others it hands the point over once it is on the surface. Vectors are by slot, in the user's units.
 */
export class Search {
  image: LocalImage | undefined = undefined;
  simplex!: Simplex;
  point = NO_FLOATS;
  /** Duals, or a Farkas combination. */
  readonly multipliers: PackedVector;
  ray = NO_FLOATS;
  /** Steps of the last run that a network proposed. */
  networkSteps = 0;

  readonly horizon: Horizon;

  private readonly simplexHeap: Heap;
  private readonly apex: ApexStart | undefined;
  private climber: Climber | undefined = undefined;
  /** The climber has the point, and the simplex has not been told where it went. */
  private climbing = false;
  /** The simplex finishes this version of the model itself. */
  private simplexOnly = false;
  /** The size for which the scales were chosen. */
  private scaledSize = 0;
  /** Constraints that came, went or had their terms changed since the scales were last looked at. */
  private structuralEdits = 0;
  /** Looks at the scales since they were chosen. */
  private calmLooks = 0;
  /** Where to stand once the changes have been taken in. */
  private nextSet: ActiveSet | undefined = undefined;
  private senseSeen: Model["sense"];

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
    private readonly options: SearchOptions,
  ) {
    this.multipliers = new PackedVector(heap);
    this.simplexHeap = heap.branch();
    this.apex = createApex(options.method, model, heap, options.network);
    this.horizon = new Horizon(model);
    this.senseSeen = model.sense;
    this.startAfresh(true);
  }

  /** Drops all that it knows but the model, and scales anew or not at all. */
  startAfresh(scaled: boolean): void {
    const { model, options } = this;
    this.fit();
    this.horizon.skip();
    const suited = this.suitsImage();
    this.simplexHeap.releaseAll();
    this.image = suited ? new LocalImage(model, options.shareScan, this.simplexHeap) : undefined;
    this.simplex = new Simplex(model, this.simplexHeap, this.image, scaled);
    this.climber = createClimber(options.method, model, this.simplexHeap, this.image, options.network);
    this.climbing = false;
    this.scaledSize = this.size();
    this.calmLooks = 0;
    model.forgetChanges();
  }

  /** With `feasible`, a climber takes the point exactly as it is. */
  startAt(point: Float64Array, feasible: boolean): void {
    this.apex?.noteStart();
    this.simplex.standOn(ActiveSet.through(this.model, point));
    if (!feasible || !this.climber || this.model.softCount > 0) return;
    this.climber.standAt(point);
    this.climbing = true;
  }

  /** Where it stands. It is valid for the model as it stands, whether or not the changes have been taken in. */
  activeSet(): ActiveSet {
    this.fit();
    if (this.nextSet) return this.nextSet;
    if (this.climbing) return ActiveSet.through(this.model, this.readPoint());
    this.simplex.completeBasis();
    return readActiveSet(this.simplex.vertex);
  }

  /** Goes on from an active set of the model as it stands. */
  standOn(set: ActiveSet): void {
    this.apex?.noteStart();
    this.nextSet = set;
    if (!this.hasChanges()) this.takeNextSet();
  }

  release(): void {
    this.apex?.release();
    this.simplexHeap.releaseAll();
  }

  private handBack(): void {
    if (this.climbing) this.simplex.standOn(ActiveSet.through(this.model, this.readPoint()));
    this.climbing = false;
  }

  /** Leaves the rest of this version of the model to the simplex. False if it had it already. */
  dismissClimber(): boolean {
    if (!this.climber || this.simplexOnly) return false;
    this.handBack();
    this.simplexOnly = true;
    return true;
  }

  /** Takes in the model's changes. False if a paused factorization has used up the budget first. */
  catchUp(budget: Budget): boolean {
    const { model } = this;
    this.fit();
    if (!this.hasChanges()) return true;
    this.simplexOnly = false;
    this.apex?.noteChanges();
    if (this.climbing && facesHaveChanged(model)) this.handBack();
    if (this.needsNewSetup()) {
      this.rescale();
    } else {
      this.image?.absorbChanges();
      if (!this.absorbInSimplex(budget)) return false;
      this.climber?.absorbChanges();
      model.forgetChanges();
      if (this.scalesHaveDrifted()) this.rescale();
    }
    this.senseSeen = model.sense;
    this.takeNextSet();
    return true;
  }

  run(budget: Budget, path?: Path): Claim {
    const { simplex, climber } = this;
    const visit = path && ((): void => path.visit(this.readPoint()));
    if (this.apex) return this.apex.walk(simplex, budget, visit) as Claim;
    if (!climber || this.simplexOnly || this.model.softCount > 0) return simplex.walk(budget, true, visit) as Claim;
    if (!this.climbing) {
      const outcome = simplex.walk(budget, false);
      if (outcome !== "attached") return outcome;
      climber.standAt(this.readPoint());
      this.climbing = true;
    }
    visit?.();
    const outcome = climber.climb(budget, visit);
    // The simplex needs rows for the faces through the point, as they are before the next change.
    if (this.image) simplex.holdFacesAt(climber.point);
    this.networkSteps += climber.networkSteps;
    return outcome;
  }

  /** False if the budget ends first. */
  prepare(budget: Budget): boolean {
    return this.climbing || this.simplex.prepare(budget);
  }

  readPoint(): Float64Array {
    if (this.climbing && this.climber) this.point.set(this.climber.point.subarray(0, this.model.variables.slotCount));
    else readPoint(this.simplex.vertex, this.point);
    return this.point;
  }

  readDuals(): PackedVector {
    const { multipliers, climber } = this;
    if (!this.climbing || !climber) {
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

  /** Entries below `noise` times the largest are left out. */
  readCombination(noise: number): PackedVector {
    readCombination(this.simplex.vertex, this.simplex.dual.farkasSign, noise, this.multipliers);
    return this.multipliers;
  }

  readRay(noise: number): Float64Array {
    const { vertex, primal } = this.simplex;
    if (this.climbing && this.climber) {
      const { ray } = this.climber;
      for (let j = 0; j < this.model.variables.slotCount; j++) this.ray[j] = Math.abs(ray[j]) > noise ? ray[j] : 0;
    } else {
      readEdge(vertex, primal.entering, primal.way, noise, this.ray);
    }
    return this.ray;
  }

  private hasChanges(): boolean {
    const { variables, constraints, sense } = this.model;
    return variables.changedCount + constraints.changedCount > 0 || sense !== this.senseSeen;
  }

  /** False if the budget ends first. */
  private absorbInSimplex(budget: Budget): boolean {
    const { simplex, horizon } = this;
    // With a local image the simplex holds too few of the constraints to hand their places on.
    const mayCarry = !this.nextSet && !this.image && !this.climber;
    if (!(mayCarry && horizon.isWatching ? simplex.settleWithin(budget) : simplex.finishFactoring(budget)))
      return false;
    if (!mayCarry) horizon.skip();
    const transfer = mayCarry ? horizon.follow(simplex.vertex, simplex.stepsToOptimum) : undefined;
    this.structuralEdits += simplex.absorbChanges(transfer);
    return true;
  }

  private takeNextSet(): void {
    if (!this.nextSet) return;
    this.simplex.standOn(this.nextSet);
    this.climbing = false;
    this.nextSet = undefined;
  }

  /** Scales, and the choice of a local image, go out of date when the model becomes a very different one. */
  private needsNewSetup(): boolean {
    const size = this.size();
    if (size > 3 * this.scaledSize || 4 * size < this.scaledSize) return true;
    return this.suitsImage() !== (this.image !== undefined);
  }

  /** Every soft constraint that is missed needs a row, so an image saves little where there are many. */
  private suitsImage(): boolean {
    const { model } = this;
    const fewMisses = this.options.fewMisses || model.softCount <= model.variables.count;
    return fewMisses && isTallAndDense(model, this.image !== undefined);
  }

  /** Looking costs a few passes over the model, so it waits for edits in proportion, and longer while nothing drifts. */
  private scalesHaveDrifted(): boolean {
    if (this.structuralEdits < 100 + this.size() * 2 ** Math.min(this.calmLooks - 2, 3)) return false;
    this.structuralEdits = 0;
    this.calmLooks++;
    return this.simplex.vertex.lp.hasDrifted();
  }

  /** Scales anew and goes on from the same point. */
  private rescale(): void {
    const set = this.activeSet();
    this.startAfresh(true);
    this.standOn(set);
  }

  private size(): number {
    return 20 + this.model.matrix.entryCount + this.model.variables.count + this.model.constraints.count;
  }

  private fit(): void {
    const { variables, constraints } = this.model;
    if (this.multipliers.index.length < constraints.slotCount) this.multipliers.resize(constraints.min.length);
    if (this.point.length === variables.min.length) return;
    this.point = this.heap.resized(this.point, variables.min.length);
    this.ray = new Float64Array(variables.min.length);
  }
}
