import { describe, expect, it } from "vitest";
import { Heap } from "../../src/linalg/heap.js";
import { UpdatedQr } from "../../src/linalg/updated-qr.js";
import { Random } from "../../src/scenarios/random.js";

const product = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
const append = (qr, column) =>
  qr.appendColumn(Int32Array.from(column.keys()), Float64Array.from(column), column.length, 1e-9);

describe("UpdatedQr", () => {
  it.each([1, 0.3])("solves least squares after any changes, with a share %d of nonzeros", (share) => {
    const random = new Random(7);
    const entry = () => (random.chance(share) ? random.normal() : 0);
    const qr = new UpdatedQr(new Heap());
    const columns = [];
    const target = [];
    for (let change = 0; change < 3000; change++) {
      const kind = random.integer(0, 4);
      if (kind <= 1) {
        const column = target.map(entry);
        if (append(qr, column)) columns.push(column);
      } else if (kind === 2 && columns.length > 0) {
        const column = random.integer(0, columns.length - 1);
        qr.removeColumn(column);
        columns.splice(column, 1);
      } else if (kind === 3 && target.length < 20) {
        for (const column of [...columns, target]) column.push(entry());
        qr.appendRow(
          Float64Array.from(columns, (column) => column.at(-1)),
          target.at(-1),
        );
      } else if (target.length > 0) {
        const row = random.integer(0, target.length - 1);
        if (!qr.removeRow(row, 1e-3)) continue;
        for (const column of [...columns, target]) {
          column[row] = column.at(-1);
          column.pop();
        }
      }

      const coefficients = new Float64Array(columns.length);
      const residual = new Float64Array(target.length);
      qr.fitTarget(coefficients);
      qr.targetResidual(residual);
      const misfits = target.map(
        (value, row) =>
          value -
          residual[row] -
          product(
            coefficients,
            columns.map((column) => column[row]),
          ),
      );
      const wanted = columns.map(entry);
      const shortest = new Float64Array(target.length);
      qr.shortestWith(Float64Array.from(wanted), shortest);
      const errors = columns.flatMap((column, k) => [product(column, residual), product(column, shortest) - wanted[k]]);
      const size = 1 + Math.hypot(...coefficients, ...shortest);
      expect(Math.hypot(...misfits, ...errors, product(shortest, residual))).toBeLessThan(1e-12 * size);
    }
    expect(columns.length).toBeGreaterThan(5);
  });

  it("refuses a dependent column, and a row that the columns need", () => {
    const qr = new UpdatedQr(new Heap());
    for (let row = 0; row < 3; row++) qr.appendRow(new Float64Array(0), 0);
    expect([append(qr, [1, 1, 0]), append(qr, [0, 2, 0]), append(qr, [3, 5, 0])]).toEqual([true, true, false]);
    expect([qr.removeRow(0, 1e-9), qr.removeRow(2, 1e-9)]).toEqual([false, true]);
  });
});
