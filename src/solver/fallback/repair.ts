import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import type { At } from "../../linalg/sparse-kernel.js";
import type { Model } from "../../model/model.js";
import { BackOff } from "../back-off.js";
import type { Feasibility } from "../proof/feasibility.js";
import { LATE } from "./late-point.js";

/** Many models cannot be repaired, so each failure in a row doubles the calls that are sat out, up to this. */
const LONGEST_PAUSE = 256;

/** The functions of `assembly/repair.ts`. It runs at a deadline and seldom, when JavaScript would still be interpreted. */
interface RepairKernel {
  useModel(rows: At, columns: At, constraints: At, variables: At): void;
  /** Cuts a plan's arrays from the memory at `address`. Returns the bytes taken. */
  layOut(address: At, rows: number, columns: number): number;
  /** Makes a plan in zeroed memory, and remembers it. */
  plan(): void;
  followPlan(point: At): void;
}

/**
 * Makes a point feasible by substitution, where the model's structure allows it: states follow their equations of motion,
 * stocks their balances, and slacks take up the rest. The outcome is checked, so a plan may outlive the numbers that it was made for.
 */
export class Repair {
  private loaded: RepairKernel | undefined = undefined;
  private workspace = NO_FLOATS;
  /** Of the matrix that the plan was made for. Unset when a new plan is due. */
  private planRevision: number | undefined = undefined;
  private readonly backOff = new BackOff(LONGEST_PAUSE);

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
    private readonly feasibility: Feasibility,
  ) {}

  /** Moves a point that is on the heap and within the variables' bounds, and says whether it is then feasible. */
  mend(point: Float64Array): boolean {
    if (this.backOff.skips()) return false;
    const { kernel } = this;
    if (this.planRevision !== this.model.matrix.revision) this.makePlan();
    kernel.followPlan(point.byteOffset);
    if (this.feasibility.holds(point, LATE)) {
      this.backOff.reset();
      return true;
    }
    // Bounds shape a plan too, but they change all the time and seldom matter.
    if (this.backOff.isAtLongest) this.planRevision = undefined;
    this.backOff.fail();
    return false;
  }

  /** Most solvers never need it, and loading takes a tenth of a tiny model's first solve. */
  private get kernel(): RepairKernel {
    this.loaded ??= this.heap.ownKernel<RepairKernel>("repair");
    return this.loaded;
  }

  private makePlan(): void {
    const { kernel, model } = this;
    const rows = model.constraints.slotCount;
    const columns = model.variables.slotCount;
    this.workspace = this.heap.renewed(this.workspace, kernel.layOut(0, rows, columns) / 8);
    kernel.layOut(this.workspace.byteOffset, rows, columns);
    kernel.useModel(model.matrix.rows.at, model.matrix.columns.at, model.constraints.at, model.variables.at);
    kernel.plan();
    this.planRevision = model.matrix.revision;
  }
}
