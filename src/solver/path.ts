import type { Catalog } from "../model/catalog.js";

/** Numbers kept for one path. A longer one keeps every second point, then every fourth, and always its ends. */
const MOST_NUMBERS = 4_000_000;

/** Equal but for rounding. */
export function isSamePoint(point: Float64Array | undefined, other: Float64Array): boolean {
  return point?.every((value, k) => Math.abs(value - other[k]) <= 1e-11 * (1 + Math.abs(value))) ?? false;
}

/** The points visited in one call of `solve`, in the users' order. */
export class Path {
  points: Float64Array[] = [];
  private stride = 1;
  private visits = 0;

  constructor(private readonly variables: Catalog) {}

  visit(point: Float64Array): void {
    if (this.visits++ % this.stride !== 0) return;
    this.append(point);
    if (this.points.length < 16 || this.points.length * this.variables.count < MOST_NUMBERS) return;
    this.points = this.points.filter((_, k) => k % 2 === 0);
    this.stride *= 2;
  }

  endAt(point: Float64Array): Float64Array[] {
    this.append(point);
    return this.points;
  }

  /** A step that does not move the point, but for rounding, replaces the last one. */
  private append(point: Float64Array): void {
    const next = this.variables.inOrder(point);
    if (isSamePoint(this.points.at(-1), next)) this.points.pop();
    this.points.push(next);
  }
}
