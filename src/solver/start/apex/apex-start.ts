import type { Heap } from "../../../linalg/heap.js";
import type { Changes } from "../../../model/changes.js";
import type { Model } from "../../../model/model.js";
import { ActiveSet, Place } from "../../active-set.js";
import type { Budget } from "../../budget.js";
import type { Simplex } from "../../simplex/simplex.js";
import type { Work } from "./kernel.js";
import type { LookWeights } from "./look-network.js";
import { Looks } from "./looks.js";

/** The least that a model must have to be looked at. */
export interface Shape {
  variables: number;
  constraintsPerVariable: number;
  density: number;
}

export const WHERE_POSSIBLE: Shape = { variables: 2, constraintsPerVariable: 0.5, density: 0.02 };
/** From the measurements in docs/method.md. */
export const WHERE_FASTEST: Shape = { variables: 16, constraintsPerVariable: 2, density: 0.1 };

/** The looks store every entry, and their work grows as the cube of the variables. */
const MOST_VARIABLES = 2000;
const MOST_ENTRIES = 2 ** 26;
/** Steps between two estimates of how far the simplex method has left to go. */
const STEPS_BETWEEN_CHECKS = 2;

/**
 * Watches the simplex method, and where that has far to go, puts it on the faces that the looks guess. That is in a
 * first solve, and after a change that leaves many multipliers with the wrong sign or has already taken many steps.
 */
export class ApexStart {
  private readonly heap: Heap;
  /** That of the last offer. The search may replace it during a pause. */
  private simplex!: Simplex;
  /** Kept from one guess to the next for as long as only the objective changes. */
  private looks: Looks | undefined = undefined;
  private looksAreCurrent = false;
  private guessing: Work | undefined = undefined;
  /**
   * `cold` until the simplex method has any start, and `walking` while it is watched. After a guess it is left to reach an
   * answer, whatever changes meanwhile: else a stream of updates under a tight budget could restart it for ever.
   */
  private phase: "cold" | "walking" | "correcting" | "answered" = "cold";
  /** Steps since the last answer. */
  private steps = 0;

  constructor(
    private readonly model: Model,
    heap: Heap,
    private readonly shape: Shape,
    private readonly weights: LookWeights,
  ) {
    this.heap = heap.branch();
  }

  absorbChanges(changes: Changes): void {
    if (this.phase === "answered") this.phase = "walking";
    this.looksAreCurrent &&= !changes.movesFaces;
  }

  /** The simplex method has been given a start from elsewhere. */
  noteStart(): void {
    if (this.guessing) this.looksAreCurrent = false;
    this.guessing = undefined;
    this.phase = "walking";
    this.steps = 0;
  }

  /** Steps after which it wants to judge the simplex method's progress again. */
  get stepsUntilOffer(): number {
    return this.phase === "walking" ? STEPS_BETWEEN_CHECKS : Infinity;
  }

  /** Puts the simplex method on a guess, if that promises to pay. False if the budget ends first. */
  offerStart(simplex: Simplex, budget: Budget): boolean {
    this.simplex = simplex;
    if (this.phase !== "answered" && !suitsLooks(this.model, this.shape)) this.phase = "correcting";
    if (this.phase === "cold" || (this.phase === "walking" && this.hasFarToGo(simplex))) {
      this.guessing = this.standOnGuess();
      this.phase = "correcting";
    }
    while (this.guessing) {
      if (this.guessing.next().done) this.guessing = undefined;
      if (budget.late()) return false;
    }
    return true;
  }

  noteSteps(steps: number, reachedAnswer: boolean): void {
    this.steps = reachedAnswer ? 0 : this.steps + steps;
    if (reachedAnswer) this.phase = "answered";
  }

  release(): void {
    this.heap.releaseAll();
  }

  private hasFarToGo({ vertex }: Simplex): boolean {
    if (this.steps === 0) return false;
    const wrongSigns = vertex.wrongSignCount;
    // Both estimates are in steps, and were fitted on polytopes. Where many signs are wrong, each step upsets others.
    const n = this.model.variables.count;
    const lookingCost = 30 + n / 3 + this.model.constraints.count / (4 * n);
    // Loading the faces anew takes about as long as the looks.
    const cost = this.looksAreCurrent ? lookingCost : 2 * lookingCost;
    const stepsLeft = wrongSigns * (1 + 15 * (wrongSigns / n) ** 2);
    return stepsLeft > cost || this.steps > 2 * cost;
  }

  private *standOnGuess(): Work {
    if (!this.looks || !this.looksAreCurrent) {
      this.release();
      this.looks = new Looks(this.model, this.weights, this.heap);
      this.looksAreCurrent = true;
      yield* this.looks.load();
    }
    const { faces } = this.looks;
    const guessed = yield* this.looks.guess();
    if (!guessed) return;
    for (const face of guessed) {
      if (face < faces.constraintCount) this.simplex.expectActive(faces.slots[face]);
      yield;
    }

    // The model may have changed during a pause. Any active set is a valid start, so that only makes the guess worse.
    const set = new ActiveSet(this.model);
    const { point, columnScale } = faces.arrays;
    set.variables.place.fill(Place.basic);
    set.constraints.place.fill(Place.basic);
    for (let slot = 0; slot < set.point.length; slot++) set.point[slot] = point[slot] * columnScale[slot] || 0;
    for (const face of guessed) {
      const { place } = face < faces.constraintCount ? set.constraints : set.variables;
      place[faces.slots[face]] = faces.sideOf(face) > 0 ? Place.max : Place.min;
    }
    this.simplex.standOn(set);
  }
}

/** The looks know no soft constraints. */
export function suitsLooks({ variables, constraints, matrix, softCount }: Model, least: Shape): boolean {
  return (
    variables.count >= least.variables &&
    constraints.count >= least.constraintsPerVariable * variables.count &&
    matrix.entryCount >= least.density * variables.count * constraints.count &&
    variables.slotCount <= MOST_VARIABLES &&
    variables.slotCount * constraints.count <= MOST_ENTRIES &&
    softCount === 0
  );
}
