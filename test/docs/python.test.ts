import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { run, scratch } from "../cli/run.js";
import { serveProcess } from "../feed/rig.js";
import { root } from "../support/corpus.js";

const python = ["/usr/bin/python3", "python3"].find((path) => spawnSync(path, ["-c", "import pulp"]).status === 0);
const hasCurl = !spawnSync("curl", ["--version"]).error;
if (!python || !hasCurl) console.warn("No python3-pulp or no curl: the test of docs/python.md is skipped.");

const file = scratch();
const page = readFileSync(`${root}/docs/python.md`, "utf8");
const blocksIn = (language) =>
  Array.from(page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm")), (match) => match[1]);

test.skipIf(!python || !hasCurl)("the battery plan runs from PuLP and curl, and its later ticks are warm", async () => {
  // With no budget, a result counts all the steps of its solve.
  const server = await serveProcess();
  const local = (code) => code.replaceAll("127.0.0.1:8080", `127.0.0.1:${server.port}`);
  const [solver, loop] = blocksIn("python");
  expect(solver.slice(solver.indexOf("class ")).trim().split("\n").length).toBeLessThanOrEqual(12);
  const check = `assert plan.valid(1e-6)
ours = plan.objective.value()
plan.solve(pulp.COIN_CMD(msg=False))
assert abs(ours - plan.objective.value()) < 1e-3

Lptrack.feed = Lptrack.feed.replace("whole", "small")
x, y = pulp.LpVariable("x", 0, 4), pulp.LpVariable("y", 0)
small = pulp.LpProblem("small", pulp.LpMaximize)
small += 3 * x + 2 * y + 1
assert small.solve(Lptrack()) == pulp.LpStatusUnbounded
small += x + 2 * y <= 14, "labour"
small.solve(Lptrack())
assert (small.objective.value(), small.constraints["labour"].pi, x.dj) == (23, 1, 2)
small += y >= 8, "order"
assert small.solve(Lptrack()) == pulp.LpStatusInfeasible

# Once more without whole numbers, where the steps show how warm a tick is.
Lptrack.feed = Lptrack.feed.replace("small", "battery")
${loop.replace("Lptrack()", "Lptrack(mip=False)")}    print(plan.solver.result["steps"], "steps")
plan.writeLP("plan.lp", mip=False)`;
  const script = file("battery.py", local(solver.replace("feeds/battery", "feeds/whole")) + loop + check);
  const options = { cwd: dirname(script), env: { ...process.env, no_proxy: "127.0.0.1" } };
  const { code, stdout, stderr } = await run(python, [script], options);
  expect(code, stderr).toBe(0);

  const [cold, ...later] = stdout.match(/\d+(?= steps)/g).map(Number);
  expect(later).toHaveLength(11);
  expect(Math.max(...later)).toBeLessThan(cold / 4);
  expect(stdout).toContain(blocksIn("text")[0]);

  const calls = local(blocksIn("sh")[0]).replaceAll("\n", "; echo\n");
  const replies = (await run("bash", ["-ec", calls], options)).stdout.trim().split("\n");
  const [again, whatIf, changed] = replies.map((reply) => JSON.parse(reply));
  expect([again.seq, again.steps, Object.keys(again.x)]).toEqual([12, 0, ["level_11"]]);
  expect(whatIf.objective).toBeGreaterThan(again.objective);
  expect([changed.seq, Object.keys(changed.duals)]).toEqual([13, ["balance_11"]]);
  expect(await server.stop("SIGTERM")).toBe(0);
});
