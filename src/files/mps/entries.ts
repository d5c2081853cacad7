import type { Column } from "../lp-and-mps/model-builder.js";

/** A row's place in `Entries`. */
export interface EntryList {
  /** Its newest entry, or -1. */
  last: number;
  count: number;
}

/**
 * The coefficients of an MPS file, which come by column and are wanted by row. They lie in flat arrays, each linked to
 * the one before it in its row: an array for each row would keep the garbage collector busier than the reader.
 */
export class Entries {
  private count = 0;
  /** For each entry, its column's number and the entry before it. */
  private links = new Int32Array(2048);
  private values = new Float64Array(1024);
  private readonly columns: Column[] = [];

  add(row: EntryList, column: Column, value: number): void {
    const entry = this.count++;
    if (entry === this.values.length) this.grow();
    if (this.columns.at(-1) !== column) this.columns.push(column);
    this.links[2 * entry] = this.columns.length - 1;
    this.links[2 * entry + 1] = row.last;
    this.values[entry] = value;
    row.last = entry;
    row.count++;
    column.uses++;
  }

  /** Unless `isSplit`, all of the column's entries have come in one run, so only the row's newest can be its. */
  has(row: EntryList, column: Column, isSplit: boolean): boolean {
    for (let entry = row.last; entry >= 0; entry = isSplit ? this.links[2 * entry + 1] : -1) {
      if (this.columns[this.links[2 * entry]] === column) return true;
    }
    return false;
  }

  /** In the file's order. */
  of({ last, count }: EntryList): { columns: Column[]; values: number[] } {
    const columns = new Array<Column>(count);
    const values = new Array<number>(count);
    for (let entry = last, k = count - 1; k >= 0; entry = this.links[2 * entry + 1], k--) {
      columns[k] = this.columns[this.links[2 * entry]];
      values[k] = this.values[entry];
    }
    return { columns, values };
  }

  private grow(): void {
    const { links, values } = this;
    this.links = new Int32Array(2 * links.length);
    this.links.set(links);
    this.values = new Float64Array(2 * values.length);
    this.values.set(values);
  }
}
