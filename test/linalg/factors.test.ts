import fc from "fast-check";
import { expect, test } from "vitest";
import { Heap } from "../../src/linalg/heap.js";
import { Factors } from "../../src/linalg/lu/factors.js";
import { SparseMatrix } from "../../src/linalg/sparse-matrix.js";
import { PackedVector, SparseVector } from "../../src/linalg/sparse-vector.js";
import { Random } from "../../src/scenarios/random.js";

const ROOM = 100;

/** Factors of dense test columns. `columns` is B, by place. */
function factorize(candidates, size) {
  const heap = new Heap();
  const matrix = new SparseMatrix(heap);
  matrix.ensureSize(size, candidates.length);
  for (const [j, column] of candidates.entries()) for (const [i, value] of column.entries()) matrix.set(i, j, value);
  const factors = new Factors(heap);
  factors.resize(ROOM);
  const all = heap.resized(Int32Array.from(candidates.keys()), candidates.length);
  const places = [...factors.factorizeAtOnce(matrix.columns, all, size)];
  const columns = Array.from(
    { length: size },
    (_, place) => candidates.find((_, j) => places[j] === place) ?? unit(size, place),
  );
  const vector = new SparseVector(heap);
  vector.resize(ROOM);
  const solve = (method, values, keep) => {
    vector.clear();
    for (const [i, value] of values.entries()) if (value !== 0) vector.add(i, value);
    factors[method](vector, keep);
    const listed = new Set(vector.index.subarray(0, vector.count));
    return values.map((_, i) => (listed.has(i) ? vector.value[i] : 0));
  };
  return { heap, factors, places, columns, solve };
}

const unit = (size, place) => Array.from({ length: size }, (_, i) => +(i === place));
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function expectSolves({ columns, solve }, values) {
  const x = solve("solve", values);
  const y = solve("solveTransposed", values);
  const scale = 1e-9 * Math.max(1, ...x.map(Math.abs), ...y.map(Math.abs));
  const misses = values.flatMap((value, i) => [
    dot(
      columns.map((column) => column[i]),
      x,
    ) - value,
    dot(columns[i], y) - value,
  ]);
  expect(Math.max(...misses.map(Math.abs))).toBeLessThan(scale);
}

test("solves stay right through replaced columns and added rows, sparse or dense", () => {
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 1, max: 60 }),
    fc.constantFrom(0.03, 0.1, 0.9),
    (seed, size, density) => {
      const random = new Random(seed);
      const draw = (length) => Array.from({ length }, () => (random.chance(density) ? random.normal() : 0));
      const subject = factorize(
        Array.from({ length: size }, () => draw(size)),
        size,
      );
      const { heap, factors, columns, solve } = subject;
      for (let round = 0; round < 30; round++) {
        expectSolves(subject, draw(columns.length));
        if (random.chance(0.2)) {
          const entries = new PackedVector(heap);
          entries.resize(ROOM);
          for (const [place, value] of draw(columns.length).entries()) {
            columns[place].push(value);
            entries.index[entries.count] = place;
            entries.value[entries.count++] = value;
          }
          expect(factors.addRow(columns.length, entries)).toBe(true);
          columns.push(unit(columns.length + 1, columns.length));
          continue;
        }
        const column = draw(columns.length);
        const edge = solve("solve", column, true);
        const place = edge.reduce((best, value, i) => (Math.abs(value) > Math.abs(edge[best]) ? i : best), 0);
        if (Math.abs(edge[place]) < 0.1) continue;
        solve("solveTransposed", unit(columns.length, place), true);
        factors.replaceColumn(place, edge[place]);
        columns[place] = column;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("dependent and surplus columns are left out, and unit columns fill the gaps", () => {
  const subject = factorize(
    [
      [1, 2, 0],
      [2, 4, 0],
      [0, 0, 0],
      [3, 1, 0],
      [4, 3, 0],
    ],
    3,
  );
  expect(subject.places.filter((row) => row >= 0)).toHaveLength(2);
  expect(subject.columns[2]).toEqual([0, 0, 1]);
  expectSolves(subject, [1, 2, 3]);
});
