import { once } from "node:events";
import { WebSocket } from "ws";
import { InputError } from "../model/errors.js";
import type { Measurement } from "./measurement.js";
import { type Link, type LinkEvents, measurePaced } from "./paced.js";
import type { Scenario } from "./scenario.js";
import { startLptrack } from "./server-process.js";
import type { RunSettings } from "./settings.js";

/** Times a server from publisher to subscriber, with deltas. Memory is all that the server has resident. */
export async function measureSocket(scenario: Scenario, settings: RunSettings): Promise<Measurement> {
  const server = await startLptrack(settings);
  const query = `?delta=1&fields=${settings.fields ?? "x"}`;
  try {
    return await measurePaced(scenario, settings, (events) => socketLink(scenario, server.url, query, events));
  } finally {
    await server.stop();
  }
}

export async function openSocket(url: string): Promise<WebSocket> {
  const socket = new WebSocket(url, { perMessageDeflate: false, maxPayload: 0 });
  await once(socket, "open");
  return socket;
}

/** Two plain clients. A result counts once the subscriber has parsed it; `tap` then gets its bytes. */
export async function socketLink(
  { model, updates }: Scenario,
  url: string,
  query: string,
  { onResult, onError }: LinkEvents,
  tap?: (frame: Buffer) => void,
): Promise<Link> {
  const frames = [model, ...updates].map((message) =>
    Buffer.from(JSON.stringify({ type: "update", ...message, id: undefined })),
  );
  const subscriber = await openSocket(url + query);
  const publisher = await openSocket(`${url}?results=0`);
  const read = (frame: Buffer): void => {
    const message = JSON.parse(frame.toString());
    if (message.type === "error") onError(new InputError(message.code, message.message));
    else if (message.type === "fault") onError(new Error(`seq ${message.seq}: ${message.message}`));
    else if (message.type === "result") {
      onResult(message);
      tap?.(frame);
    }
  };
  subscriber.on("message", read);
  publisher.on("message", read);
  const sockets = [subscriber, publisher];
  for (const socket of sockets) {
    socket.on("error", onError).on("close", (code) => onError(new Error(`the server closed the connection (${code})`)));
  }
  return {
    send: (index) => publisher.send(frames[index], { binary: false }),
    async memoryBytes() {
      const metrics = await fetch(new URL("/metrics", url.replace(/^ws/, "http")));
      const resident = /^process_resident_memory_bytes (\S+)/m.exec(await metrics.text());
      return resident ? Number(resident[1]) : undefined;
    },
    async close() {
      for (const socket of sockets) socket.terminate();
    },
  };
}
