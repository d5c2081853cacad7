import { BackOff } from "../back-off.js";
import { firstScales } from "./first-scales.js";
import { levellingScale } from "./scaling.js";
import type { WorkingModel } from "./working-model.js";

/** A scale that is out by this factor is worth a new set-up. */
const MOST_DRIFT = 2 ** 7;
/**
 * A check takes a few passes over the model, so the routine one waits for reshaped rows: `least`, plus a share of the model's
 * size. The share doubles with each check that finds nothing.
 */
const ROUTINE = { least: 100, firstShare: 0.25, lastShare: 8 };
/** Some models have odd numbers in every update, which no scales would cure. So many of those are let pass between checks. */
const ODD_PAUSE = { longest: 4096, growth: 4 };

/** Decides when a model needs new scales. New lines are scaled by old ones, so scales wander; and an update can bring new units. */
export class ScaleCheck {
  private reshapedRows = 0;
  private share = ROUTINE.firstShare;
  private readonly oddUpdates = new BackOff(ODD_PAUSE.longest, ODD_PAUSE.growth);

  /** For new scales. */
  reset(): void {
    this.share = ROUTINE.firstShare;
    this.oddUpdates.reset();
  }

  /** Counts an update that has reshaped some rows of a model of the given size. */
  findsDrift(lp: WorkingModel, reshapedRows: number, size: number): boolean {
    const isOdd = lp.hasOddNumbers && !this.oddUpdates.skips();
    lp.hasOddNumbers = false;
    this.reshapedRows += reshapedRows;
    if (isOdd) this.oddUpdates.fail();
    else if (this.reshapedRows < ROUTINE.least + size * this.share) return false;
    else this.share = Math.min(2 * this.share, ROUTINE.lastShare);
    this.reshapedRows = 0;
    return hasDrifted(lp);
  }
}

/** Whether some scale is far from what it would be if chosen now. */
function hasDrifted({ model, variableScale, constraintAt, rowScale }: WorkingModel): boolean {
  const { rows, columns } = model.matrix;
  const isFar = (a: number, b: number): boolean => a > MOST_DRIFT * b || b > MOST_DRIFT * a;
  const { scales } = firstScales(model, "usual");
  if (scales.some((scale, variable) => columns.length(variable) > 0 && isFar(scale, variableScale[variable])))
    return true;
  return constraintAt.some(
    (constraint, row) =>
      constraint >= 0 &&
      rows.length(constraint) > 0 &&
      isFar(levellingScale(rows, constraint, variableScale), rowScale[row]),
  );
}
