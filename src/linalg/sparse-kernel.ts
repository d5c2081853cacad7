/** Where an array of the heap starts: its `byteOffset`. */
export type At = number;

/**
 * The functions of `assembly/sparse.ts`. They check nothing. Those that list nonzeros return how many there are, and may
 * write a few places past the last.
 */
export interface SparseKernel {
  /** From now on, entries up to this size are noise. */
  setNegligible(size: number): void;
  /** Copies entries to the places from `first` on, column by column in the order of `sequence`. `places` is scratch. */
  sortByColumn(
    fromRow: At,
    fromColumn: At,
    fromValue: At,
    count: number,
    sequence: At,
    size: number,
    places: At,
    row: At,
    column: At,
    value: At,
    first: number,
  ): void;
  /** Chains the entries of each line. -1 ends a chain. */
  link(line: At, from: number, to: number, size: number, firstEntry: At, nextEntry: At): void;
  /** Zeroes a pivot's row and column, and appends factor × the entries as its new column. Returns the new end. */
  replaceColumn(
    pivot: number,
    index: At,
    entries: At,
    count: number,
    factor: number,
    row: At,
    column: At,
    value: At,
    end: number,
    firstInRow: At,
    nextInRow: At,
    firstInColumn: At,
    nextInColumn: At,
  ): number;
  rankPivots(sequence: At, size: number, first: number, pivotAt: At, rankOf: At): void;
  /** Substitutes through a unit triangle, visiting only the nonzeros, by rising (1) or falling (-1) rank. */
  sweep(
    firstEntry: At,
    nextEntry: At,
    target: At,
    value: At,
    pivotAt: At,
    rankOf: At,
    pending: At,
    x: At,
    listed: At,
    count: number,
    direction: number,
  ): number;
  /** x[target] -= value × x[source], for each entry in turn. */
  stream(target: At, source: At, value: At, from: number, to: number, direction: number, x: At): void;
  /** The same for two vectors that `zip` has interleaved, at almost the cost of one. */
  streamPairs(target: At, source: At, value: At, from: number, to: number, direction: number, pairs: At): void;
  applyEtasToPairs(target: At, start: At, index: At, value: At, etas: number, pairs: At): void;
  packFirstOfPairs(pairs: At, size: number, index: At, value: At): number;
  zip(x: At, y: At, size: number, pairs: At): void;
  /** Parts and scales the two again. Both keep only the entries at which x is not noise, and those are listed. */
  unzip(pairs: At, size: number, factor: At, x: At, listed: At, y: At): number;
  /** Lists the nonzeros anew, zeroes the noise, and scales unless `factor` is 0. The three entries after the last must be zero. */
  relist(x: At, size: number, listed: At, factor: At): number;
  listAll(size: number, listed: At): void;
  scale(x: At, listed: At, count: number, factor: At): void;
  clear(x: At, listed: At, count: number, size: number): void;
  copy(x: At, listed: At, count: number, toX: At, toListed: At): void;
  pack(x: At, listed: At, count: number, index: At, value: At): number;
  squaredNorm(x: At, listed: At, count: number): number;
  applyEtas(target: At, start: At, index: At, value: At, etas: number, x: At, listed: At, count: number): number;
  applyEtasTransposed(
    target: At,
    start: At,
    index: At,
    value: At,
    etas: number,
    x: At,
    listed: At,
    count: number,
  ): number;
  /** The same, but it leaves the list out of date. */
  streamEtasTransposed(target: At, start: At, index: At, value: At, etas: number, x: At): void;
  /** An empty x gets, at each listed line, that line's product with `factor`. */
  dotLines(start: At, end: At, index: At, value: At, lines: At, count: number, factor: At, x: At, listed: At): number;
  /** Adds each entry i of `from` to x as entry place[i], if that is `wanted`. */
  renumber(
    from: At,
    fromListed: At,
    fromCount: number,
    place: At,
    wanted: At,
    x: At,
    listed: At,
    count: number,
  ): number;
  denseDot(a: At, b: At, count: number): number;
  denseCopy(from: At, count: number, to: At): void;
  countEntries(start: At, end: At, lines: At, count: number): number;
  /** An empty x becomes the sum of factor[line] × line over the listed lines. */
  combineLines(
    start: At,
    end: At,
    index: At,
    value: At,
    lines: At,
    count: number,
    factor: At,
    x: At,
    listed: At,
  ): number;
  /** Zeroes the noise, and the entries at which `wanted` is zero. */
  keepOnly(x: At, listed: At, count: number, wanted: At): number;
  clearAt(x: At, index: At, count: number): void;
  /** x = the sum of factor[line] × line over the first `count` lines. */
  multiply(start: At, end: At, index: At, value: At, factor: At, count: number, x: At, size: number): void;
}
