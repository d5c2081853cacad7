import assert from "node:assert/strict";
import { on } from "node:events";
import WebSocket from "ws";
import { has, plant, server } from "../common.js";

const query = "token=writer&binary=1&final=1&fields=x,duals&variables=y&colour=1";
const socket = new WebSocket(`ws://${server}/feeds/frames?${query}`);
const frames = on(socket, "message");

/** The next message of a type. A binary frame is its header, with its doubles as `values`. */
async function next(type: string): Promise<unknown> {
  for (;;) {
    const [data, isBinary]: [Buffer, boolean] = (await frames.next()).value;
    const end = isBinary ? 4 + data.readUInt32LE() : data.length;
    const message = JSON.parse(data.toString("utf8", isBinary ? 4 : 0, end));
    assert.equal(isBinary, message.type === "result");
    assert.ok(!isBinary || end % 8 === 0);
    const values = Array.from({ length: (data.length - end) / 8 }, (_, k) => data.readDoubleLE(end + 8 * k));
    if (message.type === type) return { ...message, values };
  }
}

function sendFrame(header: object, values: number[]): void {
  const text = Buffer.from(JSON.stringify(header));
  socket.send(
    Buffer.concat([
      new Uint8Array(Uint32Array.of(text.length).buffer),
      text,
      new Uint8Array(Float64Array.from(values).buffer),
    ]),
  );
}

has(await next("hello"), { ignored: ["colour"] });
socket.send(JSON.stringify(plant));
const names = { variables: { removed: [], added: ["y"] }, constraints: { removed: [], added: ["labour"] } };
has(await next("result"), { seq: 0, objective: 22, vectors: ["x", "duals"], names, values: [5, 1] });

const paths = [
  ["constraints", "labour", "max"],
  ["constraints", "labour", "terms", "y"],
];
sendFrame({ type: "update", layout: 3, paths }, [12, 2]);
has(await next("result"), { seq: 1, names: undefined, values: [4, 1] });
sendFrame({ type: "update", layout: 3, t: 9 }, [12, 4]);
has(await next("result"), { seq: 2, t: 9, values: [2, 0.5] });
sendFrame({ type: "update", layout: 3, id: "bad" }, [Number.NaN, 4]);
has(await next("error"), { id: "bad", code: "bad-value" });

socket.send(JSON.stringify({ type: "what-if", id: "q", update: { constraints: { labour: { max: 16 } } } }));
has(await next("answer"), { id: "q", result: { type: "result", seq: 2, objective: 18, x: { x: undefined, y: 3 } } });
socket.close();
console.log("done");
