import type { Budget } from "../budget.js";
import type { FarFaces } from "./far-faces.js";
import type { Structure } from "./structure.js";
import type { Vertex } from "./vertex.js";

/** Factorizes a vertex's basis anew when that is due, in slices that a budget can pause. */
export class Refactoring {
  private slices: Generator<void, void> | undefined = undefined;

  constructor(
    private readonly vertex: Vertex,
    private readonly structure: Structure,
    private readonly farFaces: FarFaces | undefined,
  ) {}

  get isPaused(): boolean {
    return this.slices !== undefined;
  }

  /** Factorizes anew if the factors are stale or worn beyond `mostWear`. False if the budget ends first. */
  renew(budget: Budget, mostWear: number): boolean {
    const { vertex } = this;
    const { basis } = vertex;
    if (!this.slices && (basis.stale || basis.factors.wear >= mostWear)) {
      vertex.invalidate(basis.factors.isFull ? "update-limit" : "worn-factors");
      this.farFaces?.dismiss();
      this.structure.purge();
      this.slices = basis.factorize((column) => vertex.evict(column));
    }
    return this.finish(budget);
  }

  /** Goes on with a factorization that was paused. False if the budget ends first. */
  finish(budget: Budget): boolean {
    if (!this.slices) return true;
    const { recorder } = budget;
    const stage = recorder?.enter("factors");
    let isDone = false;
    do isDone = this.slices.next().done === true;
    while (!isDone && !budget.late());
    if (isDone) this.slices = undefined;
    if (recorder && isDone) recorder.stats.factorizations++;
    if (stage) recorder?.enter(stage);
    return isDone;
  }

  /** For a basis that is about to be replaced. */
  abandon(): void {
    this.slices = undefined;
  }
}
