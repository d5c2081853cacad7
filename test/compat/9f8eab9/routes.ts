import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { has, plant, server } from "../common.js";

async function post(path: string, content: object | string, headers = {}) {
  const body = typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content);
  const options = { method: "POST", headers: { authorization: "Bearer writer", ...headers }, body: body as string };
  const reply = await fetch(`http://${server}/feeds/${path}`, options);
  return { status: reply.status, seq: reply.headers.get("lptrack-seq"), body: await reply.json() };
}

const lp = readFileSync("plant.lp", "utf8");
const less = { constraints: { labour: { max: 12 } } };
has(await post("posted", less), { status: 404, body: { type: "error", code: "no-model" } });
has(await post("posted", lp), { status: 200, seq: "0", body: { type: "result", objective: 22, x: { y: 5 } } });
has(await post("posted?colour=1", gzipSync(lp)), { seq: "1", body: { steps: 0, ignored: ["colour"] } });
has(await post("posted?id=a&fields=duals", less), { seq: "2", body: { x: undefined, duals: { labour: 1 } } });
has(await post("posted", less, { "idempotency-key": "a" }), { status: 200, seq: "2", body: { objective: 20 } });
has(await post("posted?results=0", plant), { status: 200, body: { type: "ack", seq: 3 } });
has(await post("posted?variables=y", { offset: 1 }), { body: { objective: 23, x: { x: undefined, y: 5 } } });

const reader = { authorization: "Bearer reader" };
has(await post("posted/what-if", less, reader), { status: 200, body: { seq: 4, objective: 21 } });
has(await post("posted", less, reader), { status: 403, body: { type: "error" } });
has(await post("posted", { variables: { z: {} } }), {
  status: 400,
  body: { code: "unknown-name", path: "variables.z" },
});

const whole = lp.replace("14", "13").replace("End", "General\n y\nEnd");
has(await post("posted?relax=1&encoding=windows-1252", whole), { status: 200, body: { x: { y: 4.5 } } });
has(await post("posted", lp.replace("End", "")), { status: 200, body: { warnings: [String] } });
has(await post("posted", { variables: { x: { min: 15, max: null } } }), {
  status: 200,
  body: { status: "infeasible" },
});

has(await (await fetch(`http://${server}/openapi.json`)).json(), { openapi: String, paths: Object });
const metrics = await (await fetch(`http://${server}/metrics`, { headers: reader })).text();
for (const line of ["solver_moves_total counter", "healthy gauge", "feed_trouble gauge"])
  assert.ok(metrics.includes(`# TYPE lptrack_${line}\n`), line);
console.log("done");
