import { describeFractional, type Fractional, RelaxedVariables } from "../../files/whole-numbers.js";
import { badValue } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { warningIfMeantAsUpdate } from "../../model/missing-type.js";
import { ackMessage, OutcomeUnknown, reusedId, unavailable } from "../errors.js";
import type { EncodedResult, Selection } from "../fanout/channel.js";
import { beyondLimit } from "../limits.js";
import type { Feed } from "../state/feed.js";
import { keyOf } from "../state/recent-keys.js";
import { outcomeOf, type Submission } from "../state/submission.js";
import { until } from "../until.js";
import { READER_MESSAGE_BYTES } from "./access.js";
import type { Services } from "./connection.js";
import { watchForHangUp } from "./hang-up.js";
import { annotated, type Exchange, JSON_TYPE, type Notes, type Reply } from "./reply.js";
import { ignoredKeys, parseGap, parseSubscription, parseSwitch, parseTimeout, type Subscription } from "./request.js";
import { type ParsedBody, parseBody, readBody } from "./request-body.js";

const CALL_KEYS = ["id", "relax", "gap", "encoding", "results", "timeout"];
/** A what-if whose caller has gone keeps others waiting. A message is applied in any case, and its wait costs little. */
const HANG_UP_CHECK_MS = { whatIf: 25, publish: 5000 };
/** At a shutdown. Together they stay within the 10 s that container runtimes allow. */
const LONGEST_WAIT_MS = { forAcks: 5000, forReplies: 1000 };
const WHOLE_POINT: Selection = { fields: ["x"] };

interface Call extends ParsedBody {
  subscription: Subscription;
  id: string | undefined;
  ignored: string[];
  /** What is left of the caller's `timeout`. */
  timeoutMs: number;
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
      const { content, subscription, id, ignored, warnings } = call;
      const doubt = call.isTakenForModel ? warningIfMeantAsUpdate(content.message, feed.owner.overview) : undefined;
      const submission = { content, key: keyOf(id), arrivedAt: performance.now() } as Submission;
      const ack = outcomeOf((settle) => this.services.feeds.submit(feed, submission, settle)).then((receipt) =>
        receipt.repeat === "other" ? Promise.reject(reusedId(receipt.seq)) : receipt,
      );
      const seq = async () => (await ack).seq;
      const result = subscription.results
        ? feed.finalResult(subscription.selection, seq(), call).catch((error: Error) => error)
        : undefined;
      // The caller may have chosen a part of the point, or none.
      const point =
        result && call.relaxed.length > 0
          ? feed.finalResult(WHOLE_POINT, seq(), call).catch(() => undefined)
          : undefined;
      this.unacknowledged++;
      const receipt = await ack.finally(() => this.unacknowledged--);
      const headers = { ...JSON_TYPE, "lptrack-seq": String(receipt.seq) };
      if (doubt && !receipt.repeat) warnings.push(doubt);
      const outcome = await result;
      if (outcome instanceof Error) return { headers, ...unanswered(outcome, receipt.seq) };
      if (!outcome) return { headers, body: annotated(Buffer.from(JSON.stringify(ackMessage(receipt, id))), call) };
      const fractional = fractionalIn(await point, call);
      if (fractional.length > 0) warnings.push(describeFractional(fractional));
      const notes: Notes = {
        repeated: receipt.repeat && true,
        fractional: fractional.map(([name]) => name),
        warnings: [...warnings, ...outcome.warnings],
        ignored,
      };
      return { headers, body: annotated(outcome.json, notes) };
    });
  }

  whatIf(exchange: Exchange, feed: Feed): Promise<Reply> {
    return this.handle(exchange, feed, true, async ({ content, subscription, signal, timeoutMs, ...notes }) => {
      const { message } = content;
      if (message.type !== "update") throw badValue('"update"', message.type, "type");
      const asker = { name: `http ${exchange.right} ${exchange.request.socket.remoteAddress}`, signal, timeoutMs };
      const { json, warnings } = await feed.whatIf(message, subscription.selection, asker);
      return { body: annotated(json, { ...notes, warnings: [...notes.warnings, ...warnings] }) };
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
    const dueAt = performance.now() + parseTimeout(query);
    const isReader = right === "read" && READER_MESSAGE_BYTES < limits.messageBytes;
    const mostBytes = isReader ? READER_MESSAGE_BYTES : limits.messageBytes;
    const tooLarge = () =>
      isReader
        ? new InputError("too-large", `a body of more than ${mostBytes} bytes needs the publish token`)
        : beyondLimit("too-large", "the body has too many bytes", limits, "messageBytes");
    const options = {
      relax: parseSwitch(query, "relax", false),
      gap: parseGap(query),
      encoding: query.get("encoding") ?? undefined,
    };
    if (this.open.size >= limits.connections) {
      throw beyondLimit("too-many-connections", "there is no room for another call", limits, "connections");
    }
    const controller = new AbortController();
    this.open.add(controller);
    response.once("close", () => {
      this.open.delete(controller);
      controller.abort(unavailable("the client has gone"));
    });
    watchForHangUp(request, response, isQuestion ? HANG_UP_CHECK_MS.whatIf : HANG_UP_CHECK_MS.publish);
    let id = query.get("id") || (request.headers["idempotency-key"] as string | undefined) || undefined;
    try {
      const bytes = await readBody(request, response, mostBytes, tooLarge);
      const body = await parseBody(bytes, { ...options, maxLength: mostBytes }, limits, isQuestion);
      if (typeof body.content.message.id === "string") id = body.content.message.id || id;
      if (body.isTakenForModel) await feed.owner.refresh();
      await feed.owner.congestion;
      if (this.stopping) throw unavailable("the server is stopping");
      if (feed.isErased) throw unavailable("the feed has just been deleted");
      const timeoutMs = Math.max(0, dueAt - performance.now());
      const ignored = ignoredKeys(query, CALL_KEYS);
      return await answer({ ...body, subscription, id, ignored, timeoutMs, signal: controller.signal });
    } catch (error) {
      if (error instanceof OutcomeUnknown) return outcomeUnknown(error);
      if (error instanceof InputError) metrics.refused.inc({ code: error.code });
      return refusals.of(error, request, id);
    }
  }
}

function fractionalIn(result: EncodedResult | undefined, { content, relaxed }: Call): Fractional {
  const { x = {} } = result ? JSON.parse(result.json.toString()) : {};
  return new RelaxedVariables().follow(content.message, relaxed).fractionalAt(Object.keys(x), Object.values<number>(x));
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
