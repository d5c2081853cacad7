import "../support/checked-kernels.js";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Random } from "../../src/scenarios/random.js";
import { Basis } from "../../src/solver/simplex/basis.js";
import { PricedRows } from "../../src/solver/simplex/priced-rows.js";
import { SiftingPolicy } from "../../src/solver/simplex/sifting-policy.js";
import { Solver } from "../../src/solver.js";
import { EditRun } from "../support/edit-run.js";
import { answerOf, assertSameAnswer } from "../support/oracle.js";

const farCount = (solver) => solver.engine.search.farColumns.count;
const SIDE = 30;
const places = [...Array(SIDE).keys()];

/** Transport between points on a line. The demands are drawn anew for each update, which takes many steps. */
function transport(seed) {
  const random = new Random(seed);
  const byPlace = (entry) => Object.fromEntries(places.map(entry));
  const route = (from, to) => [`x${from}_${to}`, { cost: (from - to) ** 2 + random.between(0, 1) }];
  const model = {
    sense: "min",
    variables: Object.fromEntries(places.flatMap((from) => places.map((to) => route(from, to)))),
    constraints: {
      ...byPlace((from) => [`from${from}`, { terms: byPlace((to) => [`x${from}_${to}`, 1]), max: 1 }]),
      ...byPlace((to) => [`to${to}`, { terms: byPlace((from) => [`x${from}_${to}`, 1]), min: 0.5 }]),
    },
  };
  const next = () => ({ constraints: byPlace((to) => [`to${to}`, { min: random.between(0, 1.5) }]) });
  return { model, next };
}

function warm(seed) {
  const { model, next } = transport(seed);
  const solver = new Solver(model);
  solver.solve();
  while (solver.seq < 30 && farCount(solver) <= SIDE ** 2 / 2) {
    solver.update(next());
    solver.solve();
  }
  expect(farCount(solver)).toBeGreaterThan(SIDE ** 2 / 2);
  return { solver, next };
}

// Models that are quick to test are too narrow for the image to pay.
beforeEach(() => {
  vi.spyOn(SiftingPolicy.prototype, "note").mockImplementation(function () {
    this.isOpen = true;
  });
});
afterEach(() => vi.restoreAllMocks());

test("the image opens where pricing is most of the work, grows with its misses, and closes where it saves nothing", () => {
  vi.restoreAllMocks();
  const policy = new SiftingPolicy();
  const repeat = (updates, total, pricing, afterMiss = 0) => {
    for (let k = 0; k < updates; k++) policy.note({ total, pricing, afterMiss }, 10);
    return policy.isOpen;
  };
  expect(repeat(3, 100, 40)).toBe(false);
  let updates = 1;
  while (!repeat(1, 1000, 900)) expect(++updates).toBeLessThan(5);
  const { nearShare } = policy;
  expect(repeat(5, 50, 10, 30)).toBe(true);
  expect(policy.nearShare).toBeGreaterThan(nearShare);
  expect(repeat(100, 50, 40)).toBe(true);
  expect(policy.nearShare).toBeLessThan(nearShare);
  for (updates = 1; repeat(1, 2000, 40); ) expect(++updates).toBeLessThan(20);
});

const fresh = (solver, options) => new Solver(solver.toModel()).solve(options);
const allAt = (min) => Object.fromEntries(places.map((to) => [`to${to}`, { min }]));

test.each([
  ["a far column becomes the cheapest", { variables: { x0_29: { cost: -5 } } }],
  ["a far column is forced off its bound", { variables: { x0_29: { min: 0.3 } } }],
  ["a far column goes", { remove: { variables: ["x0_29", "x29_0"] } }],
  ["a far column's entry makes it worth using", { constraints: { to29: { terms: { x0_29: 1e5 } } } }],
  ["only far columns can meet a demand", { constraints: { ...allAt(0), to0: { min: 29.5 } } }],
  ["no column can meet a demand", { constraints: { to0: { min: 31 } } }],
  ["a far column gains without end", { variables: { x0_29: { cost: -1 } }, constraints: { from0: { max: null } } }],
  ["the sense turns", { sense: "max" }],
])("the answer is that of a fresh solver when %s", (_, update) => {
  const { solver } = warm(1);
  solver.update(update);
  const solution = solver.solve();
  assertSameAnswer(answerOf(solution), answerOf(fresh(solver)));
  expect(solution.recoveries).toBeUndefined();
});

test("pivot rows from the copy of the near columns are those of the matrix, while entries change and columns come and go", () => {
  const { solver, next } = warm(4);
  const copies = vi.spyOn(PricedRows.prototype, "covering");
  const { price } = Basis.prototype;
  let worst = 0;
  vi.spyOn(Basis.prototype, "price").mockImplementation(function (multipliers) {
    price.call(this, multipliers);
    for (const column of this.nonbasic.members.subarray(0, this.nonbasic.count)) {
      const right = this.lp.matrix.columns.dot(column, multipliers.value);
      worst = Math.max(worst, Math.abs(this.pivotRow.value[column] - right));
    }
  });
  for (const k of places.slice(0, 12)) {
    if (k % 3 === 1) solver.update({ constraints: { [`to${k}`]: { terms: { [`x${k + 1}_${k}`]: 1.25 } } } });
    if (k % 3 === 2) {
      const variables = { [`y${k}`]: { cost: 0.5, terms: { [`from${k}`]: 1, [`to${k + 1}`]: 1 } } };
      solver.update({ remove: { variables: [`x${k}_${k + 1}`] }, add: { variables } });
    }
    solver.update(next());
    expect(solver.solve().status).toBe("optimal");
  }
  expect(copies.mock.calls.length).toBeGreaterThan(50);
  expect(worst).toBeLessThan(1e-12);
});

test("ranges take the far columns into account, and leave the next steps as they were", () => {
  const [asked, unasked] = [warm(2), warm(2)];
  const { ranges } = asked.solver.solve({ fields: ["ranges"] });
  const expected = fresh(asked.solver, { fields: ["ranges"] }).ranges;
  for (const [name, ends] of Object.entries(expected.costs))
    expect(ranges.costs[name]).toEqual(ends.map((end) => (end === null ? null : expect.closeTo(end, 7))));
  const [first, second] = [asked, unasked].map(({ solver, next }) => {
    solver.update(next());
    return solver.solve();
  });
  expect([first.steps, first.x]).toEqual([second.steps, second.x]);
});

test("a state that is taken while columns are far is an optimal start", () => {
  const { solver } = warm(3);
  solver.update({ variables: Object.fromEntries(places.map((to) => [`x0_${to}`, { max: 2 }])) });
  const { objective } = solver.solve();
  solver.prepare();
  const restarted = new Solver(solver.toModel(), { state: solver.getState() }).solve();
  expect(restarted).toMatchObject({ steps: 0, objective: expect.closeTo(objective, 9) });
});

test.each([
  ["plain units", 0],
  ["mixed units", 4.5],
])("under random edits of a very wide model in %s, in slices and with what-ifs, every answer is proved", (_, span) => {
  const shape = { variables: 700, constraints: 16, terms: 120, whole: false, tight: 0, boxed: 1 };
  let withImage = 0;
  for (const seed of [1, 2]) {
    const run = new EditRun(shape, seed, { span });
    const random = new Random(seed);
    for (let k = 0; k < 100; k++) {
      for (let edits = random.integer(1, 4); edits > 0; edits--) {
        run.edit();
        if (random.chance(0.3)) run.checkProof(run.solver.solve({ maxSteps: 2 }));
      }
      const solution = run.solver.solve();
      run.checkProof(solution);
      withImage += Number(farCount(run.solver) > 0);
      if (k % 20 === 0) run.checkAgainstOthers(solution);
      if (k % 30 === 29) run.solver.whatIf({ offset: 1 });
    }
  }
  expect(withImage).toBeGreaterThan(50);
});
