import { expect, onTestFinished, test, vi } from "vitest";
import { LagNotices } from "../../src/cli/lag-notices.js";
import { Replayer } from "../../src/cli/replayer.js";
import { Solver } from "../../src/solver/solver.js";

/** Replays updates a millisecond apart, on a clock that only solving moves: by `solveMs` a call, or by its budget. */
async function replayed({ count, solveMs, integer = false, ...options }, fault) {
  let now = 1;
  const { solve } = Solver.prototype;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  vi.spyOn(Solver.prototype, "solve").mockImplementation(function ({ budgetMs } = {}) {
    const solution = solve.call(this);
    if (budgetMs !== undefined) now += Math.max(1, Math.min(budgetMs, solveMs));
    return budgetMs < solveMs && this.seq < count ? { ...solution, status: "feasible" } : solution;
  });
  onTestFinished(() => vi.restoreAllMocks());
  async function* entries() {
    yield { message: { type: "model", sense: "max", variables: { x: { cost: 1, max: 0, integer } } } };
    for (let t = 1; t <= count; t++) yield { message: { t, variables: { x: { max: t } } } };
    if (fault) throw fault;
  }
  const results = [];
  const printer = { print: ({ solution }) => results.push(solution), flush() {} };
  const replayer = new Replayer(printer, { solver: {}, fields: ["x"], budgetMs: Infinity, speed: 1, ...options });
  const outcome = await replayer.play(entries()).catch((error) => error);
  for (const { seq, objective } of results) expect(objective).toBe(seq);
  expect(outcome).toBe(fault);
  return { results, finals: results.filter(({ status }) => status === "optimal").map(({ seq }) => seq), ms: now };
}

test("a replay that falls behind its pace finishes each solve, and then takes all that is due", async () => {
  const { finals, ms } = await replayed({ count: 300, solveMs: 20, budgetMs: 10 }, new Error("a bad line"));
  expect(finals.slice(0, 5)).toEqual([0, 1, 2, 90, 120]);
  expect(finals.at(-1)).toBe(300);
  expect(ms).toBeLessThan(350);
});

test("without a budget it answers every seq until it is a second behind, and without a pace always", async () => {
  expect((await replayed({ count: 40, solveMs: 20 })).finals).toHaveLength(41);
  vi.restoreAllMocks();
  expect((await replayed({ count: 300, solveMs: 20 })).finals).toHaveLength(54);
  vi.restoreAllMocks();
  expect((await replayed({ count: 300, solveMs: 20, budgetMs: 10, speed: Infinity })).finals).toHaveLength(301);
});

test.each([10, Infinity])(
  "a search that never ends gives way to the updates, with a budget of %s",
  async (budgetMs) => {
    const { results, finals, ms } = await replayed({ count: 2000, solveMs: Infinity, integer: true, budgetMs });
    const seqs = [...new Set(results.map(({ seq }) => seq))];
    expect(Math.max(...seqs.slice(1).map((seq, k) => seq - seqs[k]))).toBeLessThanOrEqual(260);
    expect(finals).toEqual([2000]);
    expect(ms).toBeLessThan(2300);
  },
);

test("watch says once that a feed stays behind, and once that it has caught up", () => {
  const lag = new LagNotices();
  const behind = [3, 0, 3, 3, 5, 5, 0, 4, 0, 0, 0, 0];
  const notices = behind.map((count, seq) => lag.noticeFor({ seq, behind: count || undefined }, 500 * seq));
  expect(notices.filter(Boolean)).toEqual([
    "updates come faster than they are solved; seq 4 is 5 updates behind",
    "the feed has caught up, at seq 10",
  ]);
});
