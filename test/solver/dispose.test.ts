import { queryObjects } from "node:v8";
import { expect, test } from "vitest";
import { Blocks } from "../../src/linalg/blocks.js";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver.js";
import { run } from "../cli/run.js";

const [small, ...updates] = generate("grid", { buses: 20, updates: 20 });
const large = { sense: "min", variables: Object.fromEntries(Array.from({ length: 10_000 }, (_, k) => [`v${k}`, {}])) };
const bufferOf = (solver) => solver.model.storage.blocks.buffer;
const nextTask = () => new Promise((resolve) => setImmediate(resolve));

test("a disposed solver's memory serves the next, and a neighbour goes on as if alone", () => {
  const [neighbour, alone] = [new Solver(small), new Solver(small)];
  const expected = updates.map((update) => {
    alone.update(update);
    return alone.solve().objective;
  });
  const sizes = [];
  const objectives = updates.map((update) => {
    for (let round = 0; round < 5; round++) {
      const passing = new Solver(small);
      passing.update(update);
      passing.solve();
      sizes.push(bufferOf(passing).byteLength);
      passing.dispose();
    }
    neighbour.update(update);
    return neighbour.solve().objective;
  });
  expect(objectives).toEqual(expected);
  expect(new Set(sizes.slice(5)).size).toBe(1);
  expect(sizes[0]).toBeLessThan(2 ** 23);
});

test("after dispose its results stay, its calls throw, and a second dispose does nothing", () => {
  const solver = new Solver(small);
  const result = solver.solve();
  const before = structuredClone(result);
  solver[Symbol.dispose]();
  const next = new Solver(small);
  solver.dispose();
  expect(new Solver(small).solve().objective).toBe(next.solve().objective);
  expect(structuredClone(result)).toEqual(before);
  expect(result.value(next.variableNames[1])).toBe(before.x[1]);
  for (const use of [() => solver.solve(), () => solver.update({}), () => solver.setCosts([]), () => solver.toModel()])
    expect(use).toThrow("this solver has been disposed");
});

test.each(["disposed", "dropped"])("a small solver keeps no memory of a %s large one alive", async (fate) => {
  const kept = [new Solver(small)];
  await nextTask();
  const memories = queryObjects(Blocks);
  (() => {
    const solver = new Solver(large);
    kept.push(new Solver(small), solver.solve({ maxSteps: 1 }));
    expect(kept.slice(0, 2).map((other) => bufferOf(other).byteLength < bufferOf(solver).byteLength)).toEqual([
      true,
      true,
    ]);
    if (fate === "dropped") return;
    solver.dispose();
    kept.push(solver);
  })();
  await nextTask();
  expect(queryObjects(Blocks)).toBe(memories);
  expect(kept[0].solve().status).toBe("optimal");
});

// Node.js 24 does without the large reservation by itself.
test.runIf(process.platform === "linux" && process.versions.node.startsWith("20."))(
  "a limit on virtual memory gets a message that says what to do",
  async () => {
    const solve = (flag) =>
      run("bash", [
        "-c",
        `ulimit -v 4000000 && exec "$0" ${flag} dist/cli/main.js solve scenarios/plant.lp`,
        process.execPath,
      ]);
    const refused = await solve("");
    expect(refused.code).toBe(1);
    expect(refused.stderr).toMatch(
      /^[^\n]*cannot reserve WebAssembly memory.*ulimit -v.*--disable-wasm-trap-handler.*\n$/,
    );
    expect((await solve("--disable-wasm-trap-handler")).stdout).toContain('"objective":2240');
  },
);
