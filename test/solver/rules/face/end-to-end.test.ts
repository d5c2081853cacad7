import { join } from "node:path";
import { filter, firstValueFrom, NEVER } from "rxjs";
import { describe, expect, it } from "vitest";
import { track } from "../../../../src/index.js";
import { generate } from "../../../../src/scenarios/index.js";
import { jsonLines, lptrack, run, scratch } from "../../../cli/run.js";
import { corpus, hasCorpus, scenarioPath } from "../../../support/corpus.js";

const path = scratch();

describe("face and neural, end to end", () => {
  it("print the path from --start", async () => {
    const constraints = { a: { terms: { x: 1, y: 2 }, max: 2 }, b: { terms: { x: 2, y: 1 }, max: 2 } };
    const file = path(
      "roofs.json",
      JSON.stringify({ sense: "max", variables: { x: {}, y: { cost: 1 } }, constraints }),
    );
    for (const method of ["face", "neural"]) {
      const { stdout } = await lptrack([
        "solve",
        file,
        "--method",
        method,
        "--start",
        "x=1,y=0",
        "--fields",
        "path",
        "--json",
      ]);
      const [result] = jsonLines(stdout);
      expect(result.path.map(({ x, y }) => [x.toFixed(6), y.toFixed(6)].join())).toEqual([
        "1.000000,0.000000",
        "0.666667,0.666667",
        "0.000000,1.000000",
      ]);
      expect(result.networkSteps).toBe(method === "neural" ? 2 : undefined);
    }
  });

  it("run on the pool, with a shipped network and a large image", async () => {
    const [model] = generate("polytope", { dimension: 3, faces: 400 });
    const options = { method: "neural", network: "lattice-3", fields: ["image"], image: { density: 200, radius: 40 } };
    const result = await firstValueFrom(
      track(model, NEVER, options).pipe(filter(({ status }) => status === "optimal")),
    );
    expect(result.networkSteps).toBeGreaterThan(0);
    expect(result.image.offsets).toHaveLength(200 * 200);
    expect(result.image.offsets.every((offset) => offset < 0)).toBe(true);
  });

  it.skipIf(!hasCorpus).each([
    ["face", "storm"],
    ["neural", "storm"],
  ])("%s passes the independent check of %s with no recovery", async (method, name) => {
    const { stdout } = await lptrack(["replay", scenarioPath(name), "--method", method]);
    // A conflict is always the simplex method's, and refining one to rounding level is routine.
    const ofTheRule = jsonLines(stdout).filter(({ status }) => status !== "infeasible");
    expect(ofTheRule.filter(({ recoveries }) => recoveries)).toEqual([]);
    const check = await run(process.execPath, [join(corpus, "check.mjs"), scenarioPath(name)], { input: stdout });
    expect(check).toMatchObject({ code: 0, stdout: expect.stringContaining(" 0 wrong") });
  });
});
