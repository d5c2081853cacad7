import { NO_FLOATS, NO_INTS, roomFor, type Storage } from "./arrays.js";
import { KernelRecord } from "./record.js";
import type { At } from "./sparse-kernel.js";

/**
 * The rows, or the columns, of a sparse matrix that keeps changing. Line i holds the entries from `start[i]` up to
 * `end[i]`, in no order. A line that outgrows its room moves to the end of the pool, and a full pool is packed.
 * Any call that adds entries may replace the arrays.
 */
export class SparseLines {
  start = NO_INTS;
  end = NO_INTS;
  index = NO_INTS;
  value = NO_FLOATS;
  /** Where each entry stands in the crossing line, counted from that line's start. */
  twin = NO_INTS;
  /** The address that kernels take it by. */
  readonly at: At;
  private readonly record: KernelRecord;
  private limit = NO_INTS;
  private used = 0;

  constructor(private readonly storage: Storage) {
    this.record = new KernelRecord(storage, 4);
    this.at = this.record.at;
  }

  length(line: number): number {
    return this.end[line] - this.start[line];
  }

  /** Makes lines up to `count` exist; new ones are empty. */
  ensureLines(count: number): void {
    if (count <= this.start.length) return;
    const capacity = roomFor(count);
    this.start = this.storage.resized(this.start, capacity);
    this.end = this.storage.resized(this.end, capacity);
    this.limit = this.storage.resized(this.limit, capacity);
    this.writeRecord();
  }

  /** Empties every line, and gives it room for as often as it occurs in `lineOfEntry`, plus `spare` and a share. */
  layOut(lineOfEntry: Int32Array, entryCount: number, spare: number): void {
    const { start, end, limit } = this;
    limit.fill(spare);
    for (let k = 0; k < entryCount; k++) limit[lineOfEntry[k]]++;
    let used = 0;
    for (let line = 0; line < start.length; line++) {
      start[line] = end[line] = used;
      used += limit[line] + (limit[line] >> 4);
      limit[line] = used;
    }
    this.used = used;
    if (used > this.index.length) this.replacePool(roomFor(used));
  }

  /** Makes room in the pool for lines that will `reserve` this many entries in all. */
  expect(entries: number): void {
    if (this.used + entries <= this.index.length) return;
    if (this.used > 0) this.pack(entries);
    else this.replacePool(roomFor(entries));
  }

  /** Makes sure that `line` has room for `room` entries in all. */
  reserve(line: number, room: number): void {
    if (this.limit[line] - this.start[line] >= room) return;
    this.expect(room);
    const { index, value, twin } = this;
    let to = this.used;
    for (let at = this.start[line], end = this.end[line]; at < end; at++, to++) {
      index[to] = index[at];
      value[to] = value[at];
      twin[to] = twin[at];
    }
    this.start[line] = this.used;
    this.end[line] = to;
    this.used += room;
    this.limit[line] = this.used;
  }

  push(line: number, index: number, value: number, twin: number): void {
    if (this.end[line] === this.limit[line]) this.reserve(line, roomFor(this.length(line)));
    const at = this.end[line]++;
    this.index[at] = index;
    this.value[at] = value;
    this.twin[at] = twin;
  }

  /**
   * Fills an empty line with one of another matrix, times `scale`. Each index i becomes `indexOf[i]`, and its value is
   * multiplied by `scaleOf[i]`. The entries keep their order, and so their twins.
   */
  copyLine(
    line: number,
    source: SparseLines,
    from: number,
    scale: number,
    indexOf: Int32Array,
    scaleOf: Float64Array,
  ): void {
    const { index, value, twin } = this;
    const { index: fromIndex, value: fromValue, twin: fromTwin } = source;
    let to = this.start[line];
    for (let at = source.start[from], end = source.end[from]; at < end; at++, to++) {
      index[to] = indexOf[fromIndex[at]];
      value[to] = fromValue[at] * scale * scaleOf[fromIndex[at]];
      twin[to] = fromTwin[at];
    }
    this.end[line] = to;
  }

  /** The place of `index` in `line`, or -1. */
  find(line: number, index: number): number {
    for (let at = this.start[line], end = this.end[line]; at < end; at++) if (this.index[at] === index) return at;
    return -1;
  }

  /** Fills the entry's place with the line's last entry, and tells that one's twin in `crossing`. */
  removeAt(line: number, at: number, crossing: SparseLines): void {
    const last = --this.end[line];
    if (at === last) return;
    this.index[at] = this.index[last];
    this.value[at] = this.value[last];
    this.twin[at] = this.twin[last];
    crossing.twin[crossing.start[this.index[at]] + this.twin[at]] = at - this.start[line];
  }

  dot(line: number, dense: Float64Array): number {
    const { index, value } = this;
    let sum = 0;
    for (let at = this.start[line], end = this.end[line]; at < end; at++) sum += value[at] * dense[index[at]];
    return sum;
  }

  /** dense += factor × line. */
  addTo(line: number, factor: number, dense: Float64Array): void {
    const { index, value } = this;
    for (let at = this.start[line], end = this.end[line]; at < end; at++) dense[index[at]] += factor * value[at];
  }

  private pack(extra: number): void {
    const { start, end, limit, index, value, twin } = this;
    let needed = extra;
    for (let line = 0; line < start.length; line++) {
      // Lines keep the room that they reserved, unless they have shrunk far below it.
      limit[line] = Math.min(limit[line] - start[line], 2 * (end[line] - start[line]) + 16);
      needed += limit[line];
    }
    this.replacePool(Math.max(index.length, roomFor(needed)), () => {
      let used = 0;
      for (let line = 0; line < start.length; line++) {
        let to = used;
        for (let at = start[line]; at < end[line]; at++, to++) {
          this.index[to] = index[at];
          this.value[to] = value[at];
          this.twin[to] = twin[at];
        }
        start[line] = used;
        end[line] = to;
        used += limit[line];
        limit[line] = used;
      }
      this.used = used;
    });
  }

  /** The old pool stays readable during `moveIn`. */
  private replacePool(capacity: number, moveIn?: () => void): void {
    const { storage, index, value, twin } = this;
    this.index = storage.allocate(index, capacity);
    this.value = storage.allocate(value, capacity);
    this.twin = storage.allocate(twin, capacity);
    moveIn?.();
    for (const array of [index, value, twin]) storage.release(array);
    this.writeRecord();
  }

  private writeRecord(): void {
    const { start, end, index, value } = this;
    this.record.write({ start, end, index, value });
  }
}
