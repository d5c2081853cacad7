import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { InputError } from "../../model/errors.js";
import { unavailable } from "../errors.js";
import type { EncodedResult, Selection } from "../fanout/channel.js";
import { checkFeedName } from "../feed-name.js";
import { healthOf } from "../health.js";
import type { Feed } from "../state/feed.js";
import type { Backend } from "../state/owner.js";
import { type Access, type Right, requirePublish } from "./access.js";
import { Calls } from "./calls.js";
import type { Services } from "./connection.js";
import { annotated, type Exchange, JSON_TYPE, type Reply } from "./reply.js";
import { ignoredKeys, parseSelection, parseTarget } from "./request.js";
import { type Operation, ROUTES, routeOf } from "./routes.js";
import { readPage } from "./static-files.js";

const OPENAPI = new URL("../../../dist/openapi.json", import.meta.url);
/** A `GET` is refused with a reason before the usual client gives up on it. */
const LONGEST_WAIT_FOR_RESULT_MS = 5000;
const PREFLIGHT = {
  "access-control-allow-methods": "GET, POST, DELETE",
  "access-control-allow-headers": "authorization, content-type, content-encoding, idempotency-key",
};

/** The plain HTTP side of a server. */
export class Http {
  readonly calls: Calls;

  constructor(
    private readonly access: Access,
    private readonly services: Services,
    private readonly backend: Backend,
  ) {
    this.calls = new Calls(services);
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let reply: Reply;
    try {
      this.access.checkCaller(request);
      if (request.headers.origin) {
        response.setHeader("access-control-allow-origin", request.headers.origin);
        response.setHeader("access-control-expose-headers", "lptrack-seq");
      }
      reply = request.method === "OPTIONS" ? { status: 204, headers: PREFLIGHT } : await this.route(request, response);
    } catch (error) {
      reply = this.services.refusals.of(error, request);
    }
    const { status = 200, headers = JSON_TYPE, body } = reply;
    response.statusCode = status;
    const all = { "cache-control": "no-store", "x-content-type-options": "nosniff", ...headers };
    for (const [name, value] of Object.entries(all)) response.setHeader(name, value);
    response.end(body);
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<Reply> {
    const { segments, query } = parseTarget(request.url);
    const route = routeOf(segments);
    const method = request.method === "HEAD" ? "GET" : String(request.method);
    if (!route && segments[0] === "feeds") {
      this.access.rightOf(request, query);
      throw new InputError("not-found", "a feed is at /feeds/NAME, /feeds/NAME/model and /feeds/NAME/what-if");
    }
    const methods: Record<string, Right | "none"> = route ? ROUTES[route] : { GET: "none" };
    if (!Object.hasOwn(methods, method)) {
      const allowed = Object.keys(methods).join(", ").replace("GET", "GET, HEAD");
      response.setHeader("allow", allowed);
      throw new InputError("bad-method", `this path takes ${allowed}; to publish, POST to /feeds/NAME`);
    }
    if (!route) return readPage(segments, request.headers.host);
    const right = methods[method] === "none" ? "read" : this.access.rightOf(request, query);
    if (methods[method] === "publish") requirePublish(right);
    return this.answer(`${method} ${route}` as Operation, { request, response, query, right }, segments[1]);
  }

  private async answer(operation: Operation, exchange: Exchange, name: string): Promise<Reply> {
    const { feeds, metrics } = this.services;
    const { request, query } = exchange;
    switch (operation) {
      case "GET /healthz": {
        const health = healthOf(this.backend.trouble, feeds.troubles(), this.access.mayRead(request, query));
        return { status: health.trouble ? 503 : 200, body: JSON.stringify(health) };
      }
      case "GET /openapi.json":
        return { body: await readFile(OPENAPI) };
      case "GET /metrics":
        return { headers: { "content-type": metrics.registry.contentType }, body: await metrics.registry.metrics() };
      case "GET /feeds":
        return { body: JSON.stringify(feeds.summaries()) };
      case "GET /feeds/{name}":
        return this.withModel(name, async (feed) => {
          const { json, warnings } = await latestResult(feed, parseSelection(query));
          return { body: annotated(json, { warnings, ignored: ignoredKeys(query) }) };
        });
      case "POST /feeds/{name}":
        return this.withFeed(name, (feed) => this.calls.publish(exchange, feed));
      case "DELETE /feeds/{name}":
        return this.withModel(name, (feed) => feed.owner.erase().then(() => ({ status: 204, headers: {} })));
      case "GET /feeds/{name}/model":
        return this.withModel(name, async (feed) => {
          const { seq, text } = await feed.owner.checkpoint();
          return { headers: { ...JSON_TYPE, "lptrack-seq": String(seq) }, body: text };
        });
      case "POST /feeds/{name}/what-if":
        return this.withFeed(name, (feed) => this.calls.whatIf(exchange, feed));
    }
  }

  private async withFeed(name: string, answer: (feed: Feed) => Promise<Reply>): Promise<Reply> {
    const { feeds } = this.services;
    const feed = feeds.acquire(checkFeedName(name));
    try {
      return await answer(feed);
    } finally {
      feeds.release(feed);
    }
  }

  private withModel(name: string, answer: (feed: Feed) => Promise<Reply>): Promise<Reply> {
    return this.withFeed(name, async (feed) => {
      await feed.owner.refresh();
      if (!feed.hasModel) throw new InputError("not-found", `there is no feed ${JSON.stringify(name)}`);
      return answer(feed);
    });
  }
}

function latestResult(feed: Feed, selection: Selection): Promise<EncodedResult> {
  let timer: NodeJS.Timeout;
  let leave: () => void;
  return new Promise<EncodedResult>((resolve, reject) => {
    const giveUp = () => reject(unavailable(feed.trouble?.message ?? "the feed has no result yet"));
    timer = setTimeout(giveUp, LONGEST_WAIT_FOR_RESULT_MS).unref();
    leave = feed.listen(selection, { offer: (channel) => resolve(channel.encoded) });
  }).finally(() => {
    clearTimeout(timer);
    leave();
  });
}
