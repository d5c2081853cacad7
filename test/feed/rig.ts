import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { createServer, connect as dial } from "node:net";
import { expect, onTestFinished, vi } from "vitest";
import { WebSocket } from "ws";
import { connect } from "../../src/feed/client/connect.js";
import { startServer } from "../../src/feed/server.js";
import { Model } from "../../src/model/model.js";
import { main } from "../cli/run.js";
import { highsAnswer } from "../files/highs.js";

/** Where the servers of these tests solve, unless a test says otherwise. */
const placement = process.env.LPTRACK_TEST_PLACEMENT ?? "auto";

/** Its optimum is 22, at x = 4 and y = 5. */
export const plant = {
  type: "model",
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};

/** Makes the plant's optimum `hours + 8`, from 4 hours up. */
export const labour = (hours, more = {}) => ({ type: "update", constraints: { labour: { max: hours } }, ...more });

/** A model whose every result is large. */
export const wide = (count) => ({
  type: "model",
  sense: "max",
  variables: Object.fromEntries(range(count).map((k) => [`${"long name ".repeat(10)}${k}`, { cost: 1, max: 1 }])),
});

export const range = (count) => Array.from({ length: count }, (_, k) => k);
export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 10 });
export const isFinal = ({ type, status }) => type === "result" && status !== "feasible" && status !== "searching";

export function modelAfter([first, ...updates]) {
  const model = new Model(first);
  for (const update of updates) model.apply(update);
  return model.toMessage();
}

/** Holds a result against HiGHS's answer for the scenario's model at the result's `seq`. */
export function expectRight(result, scenario) {
  const answer = highsAnswer(modelAfter(scenario.slice(0, result.seq + 1)));
  if (typeof answer === "string") expect(result.status).toBe(answer);
  else expect(Math.abs(result.objective - answer)).toBeLessThan(1e-6 * Math.max(1, Math.abs(answer)));
}

function withAddresses(server, url) {
  const feed = (name = "default", query = "") => `${url}/feeds/${encodeURIComponent(name)}${query && `?${query}`}`;
  const http = (path, options) => fetchText(url.replace("ws", "http") + path, options);
  const post = (path, body, options) => {
    const isText = typeof body === "string" || Buffer.isBuffer(body);
    return http(path, { method: "POST", body: isText ? body : JSON.stringify(body), ...options });
  };
  const metric = async (name) =>
    Number(new RegExp(`^lptrack_${name} (.*)`, "m").exec((await http("/metrics")).text)[1]);
  return Object.assign(server, { url, port: Number(new URL(url).port), feed, http, post, metric });
}

/** A server in this process, for the length of the test. */
export async function serve(options = {}) {
  const server = await startServer({ budgetMs: Infinity, threads: 1, placement, ...options });
  onTestFinished(() => server.close());
  return withAddresses(server, server.url);
}

/** A process that does not outlive the test. */
export function launch(program, args, options = {}) {
  const child = spawn(program, args, options);
  const job = { child, stdout: "", stderr: "", exited: once(child, "close").then(([code]) => code) };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (job[name] += text));
  const stop = (signal) => {
    child.kill(signal);
    return job.exited;
  };
  onTestFinished(() => stop("SIGKILL"));
  return Object.assign(job, { stop });
}

/** `lptrack serve` in a process of its own. Later flags override earlier ones. */
export async function serveProcess(flags = [], { env = {}, runner = [process.execPath], warmUp = false } = {}) {
  const usual = [...(warmUp ? [] : ["--no-warm-up"]), "--placement", placement];
  const args = [
    ...runner.slice(1),
    main,
    "serve",
    "--port",
    "0",
    "--budget",
    "none",
    "--threads",
    "1",
    ...usual,
    ...flags,
  ];
  const job = launch(runner[0], args.map(String), { env: { ...process.env, ...env } });
  await Promise.race([once(job.child.stdout, "data"), job.exited]);
  expect(job.stdout, job.stderr).toMatch(/^wss?:/);
  return withAddresses(job, new URL(job.stdout).origin);
}

export function fetchText(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const { pathname, origin } = new URL(url);
    const path = pathname && url.slice(origin.length);
    request(origin, { path, agent: false, ...options }, (response) => resolve(readResponse(response)))
      .on("error", reject)
      .end(body);
  });
}

async function readResponse(response) {
  const text = Buffer.concat(await response.toArray()).toString();
  const isJson = response.headers["content-type"] === "application/json";
  return { status: response.statusCode, headers: response.headers, text, json: isJson ? JSON.parse(text) : undefined };
}

/** A plain `ws` client that keeps all that it hears. */
export class Peer {
  heard = [];
  replies = [];
  sent = 0;

  static async open(url, options = {}) {
    const peer = new Peer(url, options);
    await once(peer.ws, "open");
    peer.hello = await peer.first(() => true);
    return peer;
  }

  constructor(url, options) {
    this.ws = new WebSocket(url, options);
    this.closed = new Promise((resolve) => this.ws.on("close", resolve).on("error", () => {}));
    this.ws.setMaxListeners(0).on("message", (data) => {
      const message = JSON.parse(data);
      this.heard.push(message);
      if (message.type === "ack" || message.type === "error") this.replies.push(message);
    });
    onTestFinished(() => this.ws.terminate());
  }

  get results() {
    return this.heard.filter(({ type }) => type === "result");
  }

  send(message) {
    this.ws.send(typeof message === "string" || Buffer.isBuffer(message) ? message : JSON.stringify(message));
    this.sent++;
  }

  /** Sends messages in a burst, and gives the answer to the last. */
  async ask(...messages) {
    for (const message of messages) this.send(message);
    const last = this.sent - 1;
    while (this.replies.length <= last) await this.more();
    return this.replies[last];
  }

  async first(matches) {
    for (let k = 0; ; k++) {
      while (k === this.heard.length) await this.more();
      if (matches(this.heard[k])) return this.heard[k];
    }
  }

  resultAt(seq) {
    return this.first((message) => isFinal(message) && message.seq === seq);
  }

  async more() {
    if (this.ws.readyState === WebSocket.CLOSED) throw new Error(`closed with ${await this.closed}`);
    await new Promise((resolve) => {
      const wake = () => resolve(this.ws.off("message", wake).off("close", wake));
      this.ws.on("message", wake).on("close", wake);
    });
  }
}

/** The HTTP answer to a WebSocket handshake that is expected to fail. */
export async function refusalOf(url, options = {}) {
  const [, response] = await once(new WebSocket(url, options), "unexpected-response");
  return readResponse(response);
}

export function client(url, options = {}) {
  const feed = connect(url, { connectTimeoutMs: 40_000, ...options });
  onTestFinished(() => feed.close());
  return feed;
}

/** A TCP relay to a local port, which a test can make drop what comes back, cut its connections, or point elsewhere. */
export async function relay(port) {
  const sockets = new Set();
  const link = { port, mute: false, attempts: 0, cut: () => sockets.forEach((socket) => void socket.destroy()) };
  const server = createServer((near) => {
    link.attempts++;
    if (link.port === undefined) return near.destroy();
    const far = dial(link.port, "127.0.0.1");
    near.pipe(far).on("data", (data) => link.mute || near.write(data));
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay().on("error", () => {}));
      socket.on("close", () => sockets.delete(socket) && near.end() && far.end());
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => link.cut(server.close()));
  return Object.assign(link, { address: `127.0.0.1:${server.address().port}` });
}
