import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { closeGaps, nameChanges } from "../name-changes.js";
import type { JsonPrinter, Keys } from "./printer.js";

const LINE_END = 0x0a;

/** One named vector of a stream of results, as JSON. Its keys are encoded once, and kept while the names stay. */
export class VectorJson {
  private names: readonly string[] = [];
  private keys: Keys = { bytes: new Uint8Array(0), starts: new Int32Array(1) };
  private changed = NO_INTS;

  printWhole(printer: JsonPrinter, names: readonly string[], values: Float64Array): void {
    if (names !== this.names) this.rename(names);
    printer.vector(this.keys, values);
  }

  /** Prints only the values that are new, or differ from those of `before`. */
  printChanges(
    printer: JsonPrinter,
    names: readonly string[],
    values: Float64Array,
    before: { names: readonly string[]; values: Float64Array | undefined },
  ): void {
    if (names !== this.names) this.rename(names);
    let known = before.values ?? NO_FLOATS;
    if (before.values && before.names !== names) {
      const { removed } = nameChanges(before.names, names);
      known = new Float64Array(known);
      closeGaps(known, removed);
      known = known.subarray(0, known.length - removed.length);
    }
    if (this.changed.length < values.length) this.changed = new Int32Array(values.length);
    const { changed } = this;
    let count = 0;
    for (let k = 0; k < values.length; k++) if (k >= known.length || values[k] !== known[k]) changed[count++] = k;
    printer.vector(this.keys, values, changed.subarray(0, count));
  }

  private rename(names: readonly string[]): void {
    const { removed, added } = nameChanges(this.names, names);
    const old = this.keys;
    const addedBytes = Buffer.from(added.map((name) => `,${JSON.stringify(name)}:\n`).join(""));
    const bytes = Buffer.allocUnsafe(old.bytes.length + addedBytes.length);
    const starts = new Int32Array(names.length + 1);
    let count = 0;
    // The keys between two removed ones move as one block.
    for (let gap = 0, first = 0; gap <= removed.length; gap++) {
      const end = gap < removed.length ? removed[gap] : this.names.length;
      const shift = starts[count] - old.starts[first];
      if (first < end) bytes.set(old.bytes.subarray(old.starts[first], old.starts[end]), starts[count]);
      for (let place = first; place < end; place++) starts[++count] = old.starts[place + 1] + shift;
      first = end + 1;
    }
    // JSON escapes every line end in a name, so one can mark where a key ends.
    for (let at = 0, end = starts[count]; at < addedBytes.length; at++) {
      if (addedBytes[at] === LINE_END) starts[++count] = end;
      else bytes[end++] = addedBytes[at];
    }
    this.keys = { bytes: bytes.subarray(0, starts[count]), starts };
    this.names = names;
  }
}
