import { isRecessive } from "../../picture/geometry.js";
import type { Faces, Side } from "../face/faces.js";
import type { RatioTest } from "../face/ratio-test.js";
import type { WorkingSet } from "../face/working-set.js";
import type { Corner } from "./network.js";
import { basisOf, projectOut } from "./snap.js";

/** A proposal cannot pause, and its work grows as the square of the faces times the variables. */
const MAX_WORK = 2 ** 19;

interface Touched {
  faces: Faces;
  slot: number;
  side: Side;
}

/** Shows a network the corner at the climber's point, on the variables in the users' order, and applies its answer. */
export class CornerReader {
  private equalities: Touched[] = [];
  /** The faces of the last corner, in the order of its normals. */
  private inequalities: Touched[] = [];
  /** The last corner's normals, by face and side. From one point to the next nearly all of them stay. */
  private known = new Map<number, Float64Array>();
  /** Vectors to use again, since allocating one takes longer than filling it. */
  private readonly spare: Float64Array[] = [];
  private up = new Float64Array(0);

  constructor(
    private readonly held: WorkingSet,
    private readonly ratioTest: RatioTest,
  ) {}

  /** False if the working set alone has too many faces. */
  get isReadable(): boolean {
    const { model, heldRows, freeVariables } = this.held;
    return this.canRead(heldRows.length + model.variables.count - freeVariables.length);
  }

  forgetNormals(): void {
    for (const normal of this.known.values()) this.spare.push(normal);
    this.known.clear();
  }

  /** Undefined if the faces are too many, if the equalities leave no way up, or if no roof stands in the way. */
  read(): Corner | undefined {
    const { model, bounds, rows, gain } = this.held;
    const { order, count } = model.variables;
    this.equalities = [];
    this.inequalities = [];
    this.collect(bounds, order.subarray(0, count));
    this.collect(rows, this.ratioTest.nearRows());
    if (!this.canRead(this.equalities.length + this.inequalities.length)) return undefined;

    if (this.up.length !== count) {
      this.up = new Float64Array(count);
      this.spare.length = 0;
    }
    const { up } = this;
    const used = new Map<number, Float64Array>();
    const fixed = basisOf(this.equalities.map((face) => this.normalOf(face, used)));
    const normals: Float64Array[] = [];
    this.inequalities = this.inequalities.filter((face) => {
      const normal = this.normalOf(face, used);
      if (fixed.length === 0) return normals.push(normal);
      const projected = normal.slice();
      return projectOut(projected, fixed) && normals.push(projected);
    });
    this.forgetNormals();
    this.known = used;
    for (let k = 0; k < count; k++) up[k] = gain[order[k]];
    if (!projectOut(up, fixed)) return undefined;
    return normals.some((normal) => isRecessive({ normal, bound: 0 }, up)) ? { up, normals } : undefined;
  }

  /** Makes the working set the equalities and those faces of the last corner that are marked, as far as they are independent. */
  holdOnly(holds: readonly boolean[]): void {
    const { held, equalities, inequalities } = this;
    for (const [k, { faces, slot }] of inequalities.entries()) {
      if (!holds[k] && faces.side[slot] !== 0) held.release(faces, slot);
    }
    for (const { faces, slot, side } of equalities) if (faces.side[slot] === 0) held.hold(faces, slot, side);
    for (const [k, { faces, slot, side }] of inequalities.entries()) {
      if (holds[k] && faces.side[slot] === 0) held.hold(faces, slot, side);
    }
  }

  private collect(faces: Faces, slots: Int32Array): void {
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      const side = (faces.side[slot] || faces.sideAt(slot, faces.level[slot])) as Side | 0;
      if (side === 0 || faces.length[slot] === 0) continue;
      (faces.isEquality(slot) ? this.equalities : this.inequalities).push({ faces, slot, side });
    }
  }

  private canRead(faceCount: number): boolean {
    return faceCount ** 2 * this.held.model.variables.count <= MAX_WORK;
  }

  /** Moves the normal from `known` to `used`, or computes it. */
  private normalOf(face: Touched, used: Map<number, Float64Array>): Float64Array {
    const key = 4 * face.slot + face.side + (face.faces === this.held.rows ? 1 : 2);
    const normal = this.known.get(key) ?? this.computeNormal(face);
    this.known.delete(key);
    used.set(key, normal);
    return normal;
  }

  private computeNormal({ faces, slot, side }: Touched): Float64Array {
    const { variables, matrix } = this.held.model;
    const normal = this.spare.pop()?.fill(0) ?? new Float64Array(variables.count);
    if (faces === this.held.bounds) {
      normal[variables.positionOf(slot)] = side;
      return normal;
    }
    const { start, end, index, value } = matrix.rows;
    const factor = side / faces.length[slot];
    for (let at = start[slot]; at < end[slot]; at++) normal[variables.positionOf(index[at])] = factor * value[at];
    return normal;
  }
}
