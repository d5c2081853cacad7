import { badValue } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { OutcomeUnknown, unavailable } from "../errors.js";
import { beyondLimit } from "../limits.js";
import type { Feed } from "../state/feed.js";
import { outcomeOf, type Submission } from "../state/owner.js";
import { keyOf } from "../state/recent-keys.js";
import { until } from "../until.js";
import { READER_MESSAGE_BYTES } from "./access.js";
import type { Services } from "./connection.js";
import { type Exchange, JSON_TYPE, type Reply } from "./reply.js";
import { parseSubscription, parseSwitch, type Subscription } from "./request.js";
import { type ParsedBody, parseBody, readBody } from "./request-body.js";

const CALL_KEYS = ["id", "relax", "encoding"];
/** At a shutdown. Together they stay within the 10 s that container runtimes allow. */
const LONGEST_WAIT_MS = { forAcks: 5000, forReplies: 1000 };

interface Call extends ParsedBody {
  subscription: Subscription;
  id: string | undefined;
  /** Aborts when the client has gone, or the server stops. */
  signal: AbortSignal;
}

/** `POST` to a feed: one message in the body, and its result in the reply. */
export class Calls {
  private readonly open = new Set<AbortController>();
  private unacknowledged = 0;
  private stopping = false;

  constructor(private readonly services: Services) {}

  publish(exchange: Exchange, feed: Feed): Promise<Reply> {
    return this.handle(exchange, feed, false, async (call) => {
      const { content, subscription, id, signal } = call;
      const key = id === undefined ? undefined : keyOf(id);
      const submission = { content, key, arrivedAt: performance.now() } as Submission;
      const ack = outcomeOf((settle) => this.services.feeds.submit(feed, submission, settle));
      const result = subscription.results
        ? feed.finalResult(subscription.selection, ack, signal).catch((error: Error) => error)
        : undefined;
      this.unacknowledged++;
      const seq = await ack.finally(() => this.unacknowledged--);
      const outcome = (await result) ?? Buffer.from(JSON.stringify({ type: "ack", id, seq }));
      const headers = { ...JSON_TYPE, "lptrack-seq": String(seq) };
      return { headers, ...(outcome instanceof Error ? unanswered(outcome, seq) : { body: annotated(outcome, call) }) };
    });
  }

  whatIf(exchange: Exchange, feed: Feed): Promise<Reply> {
    return this.handle(exchange, feed, true, async (call) => {
      const { message } = call.content;
      if (message.type !== "update") throw badValue('"update"', message.type, "type");
      return { body: annotated(await feed.whatIf(message, call.subscription.selection), call) };
    });
  }

  /** Takes no more messages, and waits until those that it took are acknowledged. */
  async drain(): Promise<void> {
    this.stopping = true;
    await until(() => this.unacknowledged === 0, LONGEST_WAIT_MS.forAcks);
  }

  /** Ends the waits for results that will not come any more, and lets the replies go out. */
  async close(): Promise<void> {
    for (const call of this.open) call.abort(unavailable("the server stopped before it had a final result"));
    await until(() => this.open.size === 0, LONGEST_WAIT_MS.forReplies);
  }

  private async handle(
    exchange: Exchange,
    feed: Feed,
    isQuestion: boolean,
    answer: (call: Call) => Promise<Reply>,
  ): Promise<Reply> {
    const { request, response, query, right } = exchange;
    const { limits, metrics, refusals } = this.services;
    const subscription = parseSubscription(query);
    const isReader = right === "read" && READER_MESSAGE_BYTES < limits.messageBytes;
    const mostBytes = isReader ? READER_MESSAGE_BYTES : limits.messageBytes;
    const tooLarge = () =>
      isReader
        ? new InputError("too-large", `a body of more than ${mostBytes} bytes needs the publish token`)
        : beyondLimit("too-large", "the body has too many bytes", limits, "messageBytes");
    const options = { relax: parseSwitch(query, "relax", false), encoding: query.get("encoding") ?? undefined };
    if (this.open.size >= limits.connections) {
      throw beyondLimit("too-many-connections", "there is no room for another call", limits, "connections");
    }
    const controller = new AbortController();
    this.open.add(controller);
    response.once("close", () => {
      this.open.delete(controller);
      controller.abort(unavailable("the client has gone"));
    });
    let id = query.get("id") ?? (request.headers["idempotency-key"] as string | undefined);
    try {
      const bytes = await readBody(request, response, mostBytes, tooLarge);
      const body = await parseBody(bytes, { ...options, maxLength: mostBytes }, limits, isQuestion);
      if (typeof body.content.message.id === "string") id = body.content.message.id;
      await feed.owner.congestion;
      if (this.stopping) throw unavailable("the server is stopping");
      if (feed.isErased) throw unavailable("the feed has just been deleted");
      return await answer({ ...body, subscription, id, signal: controller.signal });
    } catch (error) {
      if (error instanceof OutcomeUnknown) return outcomeUnknown(error);
      if (error instanceof InputError) metrics.refused.inc({ code: error.code });
      return refusals.of(error, request, id);
    }
  }
}

/** Adds what the caller should know about its request to a JSON object. */
function annotated(json: Buffer, { warnings, subscription }: Call): Buffer {
  const ignored = subscription.ignored.filter((key) => !CALL_KEYS.includes(key));
  if (warnings.length + ignored.length === 0) return json;
  const notes = JSON.stringify({ ...(warnings.length > 0 && { warnings }), ...(ignored.length > 0 && { ignored }) });
  return Buffer.concat([json.subarray(0, -1), Buffer.from(`,${notes.slice(1)}`)]);
}

/** The message was applied, so the reply must not be an `error`, which promises that nothing has changed. */
function unanswered({ code = "solver", message }: Error & { code?: string }, seq: number): Reply {
  const status = ["unavailable", "storage", "not-found"].includes(code) ? 503 : 422;
  return { status, body: JSON.stringify({ type: "fault", seq, code, message }) };
}

function outcomeUnknown(error: Error): Reply {
  const message = `the message may or may not have been applied (${error.message}); send it again with its id`;
  return { status: 504, body: JSON.stringify({ type: "fault", code: "outcome-unknown", message }) };
}
