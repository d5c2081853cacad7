/** An address on the heap: an array's `byteOffset`, or the `at` of a structure that keeps a record of its arrays. */
export type At = number;

/**
 * The functions of `assembly/sparse.ts`. They check nothing. A `count` is that of the vector or set before it. Those that
 * list nonzeros return how many there are, and may write a few places past the last.
 */
export interface SparseKernel {
  /** From now on, entries up to this size are noise. */
  setNegligible(size: number): void;

  /** Copies the entries to the places from `first` on, links them, and ranks the pivots from `firstRank` on. */
  loadTriangle(triangle: At, eliminated: At, size: number, first: number, firstRank: number): void;
  /** Zeroes a pivot's row and column, and appends factor × the entries as its new column. Returns the new end. */
  replaceColumn(triangle: At, end: number, pivot: number, packed: At, count: number, factor: number): number;
  /** Substitutes through a unit triangle, visiting only the nonzeros, by rising (1) or falling (-1) rank. */
  sweep(triangle: At, transposed: 0 | 1, direction: number, vector: At, count: number): number;
  /** Substitutes through each entry in turn, from place `from` up or down to just before `to`. */
  stream(triangle: At, transposed: 0 | 1, from: number, to: number, x: At): void;
  /** Appends an eta, unless it would be empty. Returns how many there are then. */
  pushEta(etas: At, etaCount: number, target: number, packed: At, count: number, factor: number): number;
  forgetEtas(etas: At, size: number): void;
  /** `applyEtas`, visiting only those that read a nonzero. */
  sweepEtas(etas: At, etaCount: number, vector: At, count: number): number;
  applyEtas(etas: At, etaCount: number, vector: At, count: number): number;
  applyEtasTransposed(etas: At, etaCount: number, vector: At, count: number): number;
  /** The same, but it leaves the list out of date. */
  streamEtasTransposed(etas: At, etaCount: number, x: At): void;

  /** Interleaves two vectors, which then go through a solve at almost the cost of one. */
  zip(x: At, y: At, size: number, pairs: At): void;
  streamPairs(triangle: At, from: number, to: number, pairs: At): void;
  applyEtasToPairs(etas: At, etaCount: number, pairs: At): void;
  packFirstOfPairs(pairs: At, size: number, packed: At): number;
  /** Parts and scales the two again. Both keep only the entries at which the first is not noise, and those are listed. */
  unzip(pairs: At, size: number, factor: At, vector: At, y: At): number;

  /** Lists the nonzeros anew, zeroes the noise, and scales unless `factor` is 0. The three entries after the last must be zero. */
  relist(vector: At, size: number, factor: At): number;
  listAll(size: number, listed: At): void;
  scale(vector: At, count: number, factor: At): void;
  clear(vector: At, count: number, size: number): void;
  clearAt(x: At, index: At, count: number): void;
  copy(vector: At, count: number, to: At): void;
  pack(vector: At, count: number, packed: At): number;
  squaredNorm(vector: At, count: number): number;
  /** Zeroes the noise, and the entries that are not in the set. */
  keepOnly(vector: At, count: number, set: At): number;
  /** Adds each entry i of `source` to the vector as entry place[i], if that is in the set. */
  renumber(source: At, sourceCount: number, place: At, set: At, vector: At, count: number): number;
  denseDot(a: At, b: At, count: number): number;
  denseCopy(from: At, count: number, to: At): void;

  countEntries(lines: At, listed: At, count: number): number;
  /** An empty vector gets, at each line of the set, that line's product with `factor`. */
  dotLines(lines: At, set: At, count: number, factor: At, vector: At): number;
  /** An empty vector becomes the sum of factors[line] × line. */
  combineLines(lines: At, factors: At, count: number, vector: At): number;
  /** x = the sum of factor[line] × line over the first `count` lines. */
  multiply(lines: At, factor: At, count: number, x: At, size: number): void;
}
