/** Opens what the release wrote: `fixtures/make.mjs` says how. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { loadNetwork, Solver } from "lptrack";
import { connect } from "lptrack/client";
import { firstValueFrom } from "rxjs";
import { has } from "../common.js";
import { messages } from "./command.js";

const fixture = (name: string): string => `9f8eab9/fixtures/${name}`;
const json = (name: string) => JSON.parse(readFileSync(fixture(name), "utf8"));
const [model, state, made] = ["model.json", "state.json", "made.json"].map(json);

assert.ok(new Solver(model).solve().steps > 0);
has(new Solver(model, { state }).solve(), { objective: made.objective, steps: 0 });

const polytope = json("polytope.json");
const network = await loadNetwork(fixture("apex.json"));
has(network, { kind: "apex" });
const guessed = new Solver(polytope, { method: "apex", network }).solve();
has(guessed, { objective: made.polytopeObjective });
assert.ok(guessed.steps < new Solver(polytope, { method: "edge" }).solve().steps);

const history = messages(`record ${fixture("journal")} --feed plan`);
const replayed = messages("replay - --fields none", history.map((message) => JSON.stringify(message)).join("\n"));
has(
  replayed,
  made.objectives.map((objective: number) => ({ objective })),
);

const flags = ["--data", fixture("journal"), "--port", "0", "--budget", "none", "--no-warm-up", "--log-level", "warn"];
const server = spawn(process.execPath, [process.env.LPTRACK_BIN as string, "serve", ...flags], {
  stdio: ["ignore", "pipe", "inherit"],
});
try {
  const [address] = await once(createInterface(server.stdout), "line");
  const url = address.replace(/default$/, "plan");
  const feed = connect(url);
  const seq = made.objectives.length - 1;
  // No steps: the solver's state came from the journal too.
  has(await firstValueFrom(feed.results$), { seq, objective: made.objective, steps: 0 });
  const served = await (await fetch(`${url.replace("ws", "http")}/model`)).json();
  has(served, { variables: model.variables, constraints: model.constraints });
  has(await feed.publish({ id: "soft", ...made.soft }), { seq: made.softSeq });
  has(await feed.solve({ offset: (model.offset ?? 0) + 1 }), { seq: seq + 1, objective: made.objective + 1 });
  feed.close();
} finally {
  server.kill("SIGTERM");
}
has((await once(server, "exit"))[0], 0);
console.log("done");
