/** From names to the positions by which the peers know rows and columns. */
import type { Bound, VariableSpec } from "../../dist/index.js";

/** A row or a column. The peers set both bounds at once, so they are kept here. */
export interface Line {
  index: number;
  cost: number;
  min: number;
  max: number;
}

export class Lines {
  readonly byName = new Map<string, Line>();
  private list: Line[] = [];

  get(name: string): Line {
    return this.byName.get(name) as Line;
  }

  add(name: string, min: number, spec: VariableSpec): Line {
    const line = { index: this.list.length, cost: spec.cost ?? 0, min, max: Infinity };
    setBounds(line, spec);
    this.byName.set(name, line);
    this.list.push(line);
    return line;
  }

  /** Returns the positions to delete, ascending, and closes ranks as the peer will. */
  remove(names: string[]): number[] {
    const lines = names.map((name) => this.get(name));
    const positions = lines.map((line) => line.index).sort((a, b) => a - b);
    for (const name of names) this.byName.delete(name);
    for (const line of lines) line.index = -1;
    this.list = this.list.filter((line) => line.index >= 0);
    for (let index = 0; index < this.list.length; index++) this.list[index].index = index;
    return positions;
  }
}

/** Returns whether a bound was given. */
export function setBounds(line: Line, { min, max }: { min?: Bound; max?: Bound }): boolean {
  if (min !== undefined) line.min = min ?? -Infinity;
  if (max !== undefined) line.max = max ?? Infinity;
  return min !== undefined || max !== undefined;
}
