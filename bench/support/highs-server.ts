/** The alternative to a feed: hot-started HiGHS behind a plain `ws` server. Its one argument is HiGHS's options, as JSON. */
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import type { Answer } from "./contender.js";
import { HotHighs } from "./highs.js";

const subscribers = new Set<WebSocket>();
let solver: HotHighs | undefined;
let seq = -1;

function answer(text: string): Answer {
  const message = JSON.parse(text);
  if (solver && message.type !== "model") return solver.answer(message);
  solver?.close();
  solver = new HotHighs(message, JSON.parse(process.argv[2]));
  return solver.first;
}

function named(values: Float64Array): Record<string, number> {
  const record: Record<string, number> = Object.create(null);
  let k = 0;
  for (const name of solver?.variableNames ?? []) record[name] = values[k++];
  return record;
}

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => {
  console.log(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`);
});

server.on("connection", (socket, request) => {
  if (!request.url?.includes("results=0")) subscribers.add(socket);
  socket.on("close", () => subscribers.delete(socket));
  socket.on("message", (frame) => {
    const { status, objective, x } = answer(frame.toString());
    const result = JSON.stringify({ type: "result", seq: ++seq, status, objective, steps: 0, x: x && named(x) });
    for (const subscriber of subscribers) subscriber.send(result);
  });
});
