import { resized, roomFor } from "../linalg/arrays.js";
import { closeGaps, nameChanges } from "./name-changes.js";

/** A named vector as a JSON object, over time. Printing numbers is the cost, so each is printed once until it changes. */
export class VectorJson {
  private names: readonly string[] = [];
  /** `,"name":` for each name. */
  private readonly keys: string[] = [];
  /** Key and value for each name, or "" until someone needs it. */
  private readonly entries: string[] = [];
  /** NaN stands for a value that the reader does not have. */
  private values = new Float64Array(0);
  private changed = new Int32Array(0);
  private changedCount = 0;

  advance(names: readonly string[], next: Float64Array): void {
    if (names !== this.names) this.rename(names);
    const { values, entries, changed } = this;
    let count = 0;
    for (let k = 0; k < next.length; k++) {
      if (next[k] === values[k]) continue;
      values[k] = next[k];
      entries[k] = "";
      changed[count++] = k;
    }
    this.changedCount = count;
  }

  /** After this, every value counts as changed. */
  forget(): void {
    this.values.fill(Number.NaN);
  }

  whole(): string {
    const { entries } = this;
    for (let k = 0; k < entries.length; k++) if (entries[k] === "") this.print(k);
    return `{${entries.join("").slice(1)}}`;
  }

  /** Only what the last `advance` changed. */
  changes(): string {
    const { entries, changed, changedCount } = this;
    let text = "";
    for (let k = 0; k < changedCount; k++) {
      const entry = entries[changed[k]] || this.print(changed[k]);
      text += k === 0 ? entry.slice(1) : entry;
    }
    return `{${text}}`;
  }

  private print(place: number): string {
    // Nearly twice as fast as String(), which files each text in a cache.
    this.entries[place] = this.keys[place] + JSON.stringify(this.values[place]);
    return this.entries[place];
  }

  private rename(names: readonly string[]): void {
    const { keys, entries } = this;
    const { removed, added } = nameChanges(this.names, names);
    const kept = names.length - added.length;
    closeGaps(keys, removed);
    closeGaps(entries, removed);
    closeGaps(this.values, removed);
    keys.length = entries.length = kept;
    for (const name of added) {
      keys.push(`,${JSON.stringify(name)}:`);
      entries.push("");
    }
    if (names.length > this.values.length) {
      this.values = resized(this.values, roomFor(names.length));
      this.changed = new Int32Array(this.values.length);
    }
    this.values.fill(Number.NaN, kept);
    this.names = names;
  }
}
