import assert from "node:assert/strict";
import { connect, InputError } from "lptrack/client";
import { filter, firstValueFrom } from "rxjs";
import { has, plant, server } from "../common.js";

const url = `ws://${server}/feeds/arrays`;
const feed = connect(url, { token: "writer", binary: true, final: true, fields: ["x", "duals"] });
has(await feed.solve(plant), { seq: 0, status: "optimal", x: { x: 4, y: 5 }, duals: { labour: 1 } });
has(await feed.whatIf({ variables: { x: { max: 6 } } }), { seq: 0, objective: 26, x: { x: 6 } });

const send = feed.layout([["constraints", "labour", "max"], ["variables", "x", "cost"], ["offset"]]);
has(await send([12, 4, 1], { id: "first", t: 7 }), { type: "ack", id: "first", seq: 1 });
has(await send(Float64Array.of(10, 4, 1)), { seq: 2 });
const arrays = await firstValueFrom(feed.arrays$.pipe(filter(({ seq }) => seq === 2)));
has(arrays, { objective: 23, x: [4, 3], duals: [1], variableNames: ["x", "y"], constraintNames: ["labour"] });
assert.ok(arrays.x instanceof Float64Array);
await assert.rejects(feed.solve({ variables: { z: {} } }, { signal: new AbortController().signal }), InputError);
feed.close();

const reader = connect(url, { token: "reader", fields: ["x", "ranges"], variables: ["y"], constraints: "none*" });
has(await firstValueFrom(reader.results$), { x: { x: undefined, y: 3 }, ranges: { costs: { y: [0, 8] } } });
reader.close();
console.log("done");
