import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { concat, EMPTY, filter, firstValueFrom, lastValueFrom, NEVER, of, Subject, throwError, toArray } from "rxjs";
import { expect, onTestFinished, test, vi } from "vitest";
import { InputError } from "../../src/model/errors.js";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver/solver.js";
import { track } from "../../src/tracker/track.js";
import { root } from "../support/corpus.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";
import { plant } from "./rig.js";

const labour = (max) => ({ constraints: { labour: { max } } });
const all = (results$) => lastValueFrom(results$.pipe(toArray()));

test("each update that waits its turn is answered, by name, with the chosen fields", async () => {
  const updates$ = new Subject();
  const results = [];
  await track(plant, updates$, { fields: ["x", "duals"] }).forEach((result) => {
    results.push(result);
    if (result.seq === 0) updates$.next({ t: 120, ...labour(12) });
    else updates$.complete();
  });
  expect(results).toMatchObject([
    { type: "result", seq: 0, status: "optimal", objective: 22, x: { x: 4, y: 5 }, duals: { labour: 1 } },
    { seq: 1, t: 120, objective: 20, x: { x: 4, y: 4 }, latencyMs: expect.any(Number) },
  ]);
});

test("code that awaits its own sending of an update can still listen for the result", async () => {
  const updates$ = new Subject();
  const heard = [];
  const done = track(plant, updates$, { placement: "inline" }).forEach(({ seq }) => void heard.push(seq));
  await vi.waitFor(() => expect(heard).toEqual([0]));
  // The solver's upkeep ends within a few turns, and only an idle solver answers before the next one.
  for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
  updates$.next(labour(12));
  for (let reaction = 0; reaction < 20; reaction++) await undefined;
  expect(heard).toEqual([0]);
  updates$.complete();
  await done;
  expect(heard).toEqual([0, 1]);
});

test.each(["pool", "inline"])("edits of every kind leave the solver with the same model (%s)", async (placement) => {
  const edits = new RandomEdits(SHAPES.wide, 5);
  const model = edits.plain.toMessage();
  const solver = new Solver(model);
  const updates$ = new Subject();
  const summary = ({ seq, status, t, bound = 0 }) => ({ seq, status, t, bound });
  const expected = [];
  const results = [];
  await track(model, updates$, { placement }).forEach((result) => {
    results.push(summary(result));
    expected.push(summary(solver.solve()));
    const update = { ...edits.next(), ...(result.seq % 3 > 0 && { t: result.seq }) };
    solver.update(update);
    if (result.seq < 400) updates$.next(update);
    else updates$.complete();
  });
  expect(results).toHaveLength(401);
  expect(results).toEqual(expected.map((answer) => ({ ...answer, bound: expect.closeTo(answer.bound, 6) })));
});

test("a burst is applied in order and answered at its newest seq", async () => {
  const updates = Array.from({ length: 20_000 }, (_, k) => labour(4 + k));
  const results = await all(track(plant, updates));
  expect(results.length).toBeLessThan(2000);
  expect(results.at(-1)).toMatchObject({ seq: 20_000, status: "optimal", objective: 12 + 19_999 });
  for (const { seq, objective } of results) expect(objective).toBe(seq === 0 ? 22 : 11 + seq);
});

test("with a budget of nothing, the stream still ends on the optimum", async () => {
  const [model, ...updates] = generate("grid", { updates: 5 });
  const solver = new Solver(model);
  for (const update of updates) solver.update(update);
  const results = await all(track(model, updates, { budgetMs: 0 }));
  expect(results[0].status).toMatch(/searching|feasible/);
  expect(results.at(-1)).toMatchObject({ seq: 5, status: "optimal" });
  expect(results.at(-1).objective / solver.solve().objective).toBeCloseTo(1, 6);
});

test("a model among the updates replaces the model at the next seq", async () => {
  const other = { type: "model", sense: "min", variables: { z: { cost: 1, min: 7 } } };
  const last = await lastValueFrom(track(plant, [other, { variables: { z: { cost: 2 } } }]));
  expect(last).toMatchObject({ seq: 2, objective: 14 });
  expect(last.x).toEqual({ z: 7 });
});

test.each(["pool", "inline"])("a later model goes on warm, in its own order of names (%s)", async (placement) => {
  const [model, update] = generate("grid", { buses: 60, updates: 1 });
  const solver = new Solver(model);
  solver.solve();
  solver.update(update);
  const later = solver.toModel();
  later.variables = Object.fromEntries(Object.entries(later.variables).reverse());
  const [name] = Object.keys(later.variables);
  const messages = [later, { variables: { [name]: { min: 0.001, max: 0.001 } } }];
  const updates$ = new Subject();
  const results = [];
  await track(model, updates$, { placement }).forEach((result) => {
    if (results.push(result) > messages.length) updates$.complete();
    else updates$.next(messages[result.seq]);
  });
  const { steps, objective } = solver.solve();
  expect(results[1].steps).toBeLessThanOrEqual(steps + 3);
  expect(results[1].objective / objective).toBeCloseTo(1, 6);
  expect(Object.keys(results[1].x)).toEqual(Object.keys(later.variables));
  expect(results[2].x?.[name] ?? 0.001).toBeCloseTo(0.001, 9);
});

test("the operator form takes the same options, and gives the chosen names of the final results", async () => {
  const [model, ...updates] = generate("grid", { buses: 60, updates: 2 });
  const chosen = Object.keys(model.variables).slice(0, 2);
  const results = await all(of(...updates).pipe(track(model, { budgetMs: 0, final: true, variables: chosen })));
  expect(results).toMatchObject([{ seq: 2, status: "optimal" }]);
  expect(Object.keys(results[0].x)).toEqual(chosen);
  expect(await lastValueFrom(of(labour(12)).pipe(track(plant)))).toMatchObject({ objective: 20 });
  expect(await lastValueFrom(track(plant, Promise.resolve(labour(12))))).toMatchObject({ objective: 20 });
});

test("an update is read when it arrives, so its object may be reused", async () => {
  function* reused() {
    const update = labour(12);
    yield update;
    update.constraints.labour.max = Number.NaN;
  }
  expect(await lastValueFrom(track(plant, reused()))).toMatchObject({ objective: 20 });
});

test("an update is followed as it was validated, inherited values too", async () => {
  const update = { variables: { x: Object.create({ cost: 5 }) }, add: { variables: { z: {} } } };
  expect(await lastValueFrom(track(plant, [update], { placement: "pool" }))).toMatchObject({ objective: 30 });
});

test("a refused update is reported, takes no seq and changes nothing", async () => {
  const bad = { variables: { x: { cost: 100 }, z: { cost: 1 } } };
  const onError = vi.fn();
  expect(await lastValueFrom(track(plant, [bad, null, labour(12)], { onError }))).toMatchObject({
    seq: 1,
    objective: 20,
  });
  expect(onError.mock.calls).toMatchObject([
    [{ code: "unknown-name", path: "variables.z" }, bad],
    [{ code: "bad-value" }, null],
  ]);
});

test("with no handler a refusal is a process warning, and a handler that throws ends the stream", async () => {
  const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warning.mockRestore());
  expect(await lastValueFrom(track(plant, [{ nonsense: 1 }]))).toMatchObject({ seq: 0 });
  expect(warning).toHaveBeenCalledWith(expect.any(InputError));
  const onError = (error) => {
    throw error;
  };
  await expect(all(track(plant, concat(of({ nonsense: 1 }), NEVER), { onError }))).rejects.toThrow("nonsense");
});

test.each([
  [{ variables: {} }, {}, "sense"],
  [plant, { budgetMs: -1 }, "budgetMs"],
  [plant, { budget: 1 }, "budget"],
  [plant, { method: "simplex" }, "method"],
  [plant, { fields: ["y"] }, "fields"],
  [plant, { placement: "here" }, "placement"],
  [plant, { variables: [1] }, "variables"],
  [plant, { final: 1 }, "final"],
  [plant, { start: { z: 1 }, placement: "pool" }, "start.z"],
  [plant, { start: { z: 1 } }, "start.z"],
])("a bad model or option fails the stream (%#)", async (model, options, path) => {
  await expect(all(track(model, NEVER, options))).rejects.toMatchObject({ name: "InputError", path });
});

test("an error of the updates is the stream's", async () => {
  await expect(
    all(
      track(
        plant,
        throwError(() => new Error("sensor lost")),
      ),
    ),
  ).rejects.toThrow("sensor lost");
});

test("unsubscribing lets go of the updates", async () => {
  const updates$ = new Subject();
  await firstValueFrom(track(plant, updates$));
  expect(updates$.observed).toBe(false);
});

test("many more feeds than threads each get their own answers", async () => {
  const lasts = await Promise.all(
    Array.from({ length: 40 }, (_, k) => lastValueFrom(track(plant, [labour(4 + k)], { placement: "pool" }))),
  );
  expect(lasts.map(({ objective }) => objective)).toEqual(lasts.map((_, k) => 12 + k));
});

test("the path of a solve is whole however it was sliced", async () => {
  const [model] = generate("polytope", { faces: 3000, dimension: 40 });
  const options = { method: "face", fields: ["x", "path"] };
  const results = await all(track(model, EMPTY, options).pipe(filter(({ status }) => status === "optimal")));
  expect(results[0].path).toHaveLength(new Solver(model, options).solve(options).path.length);
  expect(results[0].path.at(-1)).toEqual(results[0].x);
});

test("the neural method loads the shipped network on the pool, and names a file that is not there", async () => {
  const [model, ...updates] = generate("polytope", { faces: 100, dimension: 6, updates: 2 });
  const last = await lastValueFrom(track(model, updates, { method: "neural" }));
  expect(last.objective).toBeCloseTo((await lastValueFrom(track(model, updates))).objective, 6);
  expect(last.networkSteps).toBeGreaterThan(0);
  const missing = all(track(model, NEVER, { method: "neural", network: "absent.json" }));
  await expect(missing).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining("absent.json") });
});

test.each([
  ["completes", "track(model, []).subscribe(({ objective }) => console.log(objective))", "4"],
  [
    "is left after a result",
    "track(model, NEVER, { placement: 'pool' }).pipe(take(1)).subscribe(({ objective }) => console.log(objective))",
    "4",
  ],
  ["is left at once", "track(model, NEVER, { budgetMs: 1e6 }).subscribe().unsubscribe()", ""],
])("the process exits by itself when the stream %s", async (_, line, printed) => {
  const script = `
    import { NEVER, take } from "rxjs";
    import { track } from "lptrack";
    const model = { sense: "max", variables: { x: { cost: 1, max: 4 } } };
    ${line}`;
  const run = promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], {
    cwd: root,
    timeout: 25_000,
  });
  expect((await run).stdout.trim()).toBe(printed);
});
