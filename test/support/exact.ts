/** The true answer of a small `PlainModel`: a simplex method in whole numbers of any size, which never rounds. */
import assert from "node:assert/strict";

/** Doubles as whole numbers, all multiplied by the same power of two. */
function wholeNumbers(values) {
  const parts = values.map((value) => {
    let shift = 0;
    while (!Number.isInteger(value * 2 ** shift)) shift++;
    return { whole: BigInt(value * 2 ** shift), shift };
  });
  const most = Math.max(...parts.map(({ shift }) => shift));
  return parts.map(({ whole, shift }) => whole << BigInt(most - shift));
}

/**
 * Rows `basic + Σ entry × nonbasic = last entry` over variables that are at least 0, with one common denominator
 * (Edmonds 1967). The last two rows are the objective and the first phase's objective, both maximised.
 */
class Tableau {
  denominator = 1n;

  constructor(readonly rows) {
    this.height = rows.length - 2;
    this.width = rows[0].length - 1;
    this.nonbasic = Array.from({ length: this.width }, (_, column) => column);
    this.basic = Array.from({ length: this.height }, (_, row) => this.width + row);
  }

  pivot(row, column) {
    const { rows, denominator, basic, nonbasic } = this;
    const source = rows[row];
    const pivot = source[column];
    const sign = pivot < 0n ? -1n : 1n;
    rows.forEach((entries, i) => {
      const factor = entries[column];
      rows[i] = entries.map((entry, j) => {
        if (i === row) return sign * (j === column ? denominator : entry);
        return sign * (j === column ? -factor : (entry * pivot - factor * source[j]) / denominator);
      });
    });
    this.denominator = sign * pivot;
    [basic[row], nonbasic[column]] = [nonbasic[column], basic[row]];
  }

  /** Bland's rule, among the variables from `first` on. False if the objective has no limit. */
  maximise(objective, first) {
    const { rows, basic, nonbasic, width } = this;
    for (;;) {
      const entering = Math.min(...nonbasic.filter((name, j) => name >= first && rows[objective][j] < 0n));
      if (entering === Infinity) return true;
      const column = nonbasic.indexOf(entering);
      let row = -1;
      for (let i = 0; i < this.height; i++) {
        if (rows[i][column] <= 0n) continue;
        const lead = row < 0 ? -1n : rows[i][width] * rows[row][column] - rows[row][width] * rows[i][column];
        if (lead < 0n || (lead === 0n && basic[i] < basic[row])) row = i;
      }
      if (row < 0) return false;
      this.pivot(row, column);
    }
  }
}

/** The optimal value, rounded once, or "infeasible" or "unbounded". */
export function exactAnswer({ variables, constraints, sense, offset }) {
  const names = [...variables.keys()];
  const better = sense === "max" ? 1 : -1;
  // Column 0 is the first phase's artificial variable. One of the model's that may be negative is the difference of two.
  const isSigned = names.map((name) => variables.get(name).min < 0);
  const columnsOf = (entry, k) => (isSigned[k] ? [entry, -entry] : [entry]);
  const rowOf = (artificial, entries, last) => [artificial, ...entries.flatMap(columnsOf), last];
  const rows = [];
  const bounded = [...variables].map(([name, { min, max }]) => ({
    min: min === 0 ? -Infinity : min,
    max,
    terms: new Map([[name, 1]]),
  }));
  for (const { terms, min, max } of [...bounded, ...constraints.values()]) {
    for (const [side, bound] of [
      [1, max],
      [-1, min],
    ]) {
      if (!Number.isFinite(bound)) continue;
      const [last, ...entries] = wholeNumbers(
        [bound, ...names.map((name) => terms.get(name) ?? 0)].map((v) => side * v),
      );
      rows.push(rowOf(-1n, entries, last));
    }
  }
  const [unit, ...costs] = wholeNumbers([1, ...names.map((name) => -better * variables.get(name).cost)]);
  const zeros = costs.map(() => 0n);
  const tableau = new Tableau([...rows, rowOf(0n, costs, 0n), rowOf(1n, zeros, 0n)]);
  const { height, width } = tableau;

  const worst = rows.reduce((worst, row, i) => (row[width] < rows[worst][width] ? i : worst), 0);
  if (height > 0 && rows[worst][width] < 0n) {
    tableau.pivot(worst, 0);
    // Bland's rule lets the artificial variable, being first, leave the basis as soon as it is zero.
    tableau.maximise(height + 1, 0);
    if (tableau.rows[height + 1][width] < 0n) return "infeasible";
  }
  if (!tableau.maximise(height, 1)) return "unbounded";
  return offset + (better * Number((tableau.rows[height][width] << 128n) / (tableau.denominator * unit))) / 2 ** 128;
}

/** Checks a final answer's status, objective, bound and conflict against the truth. */
export function assertExact(plain, { status, objective, bound, conflict, x }) {
  const truth = exactAnswer(plain);
  assert.equal(status, typeof truth === "number" ? "optimal" : truth);
  if (conflict) assert.equal(exactAnswer(plain.restrictedTo(conflict)), "infeasible", "the conflict can hold");
  if (status !== "optimal") return;
  const slack = 1e-6 * Math.max(1, Math.abs(truth));
  // No point of doubles can come closer than this.
  const costs = [...plain.variables.values()].map(({ cost }) => cost);
  const rounding = x.reduce((sum, value, k) => sum + (Number.EPSILON / 2) * Math.abs(costs[k] * value), 0);
  assert.ok(Math.abs(objective - truth) <= slack + rounding, `the objective ${objective} is not ${truth}`);
  assert.ok((plain.sense === "max" ? truth - bound : bound - truth) <= slack, `the bound ${bound} cuts off ${truth}`);
}
