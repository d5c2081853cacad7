import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import { InputError } from "../../model/errors.js";
import { errorMessage, unavailable } from "../errors.js";
import type { Metrics } from "../metrics.js";

export interface Refusal {
  status: number;
  code: string;
  headers: Record<string, string>;
  /** An `error` message. */
  body: string;
}

const HTTP_STATUS: Record<string, number> = {
  unauthorized: 401,
  forbidden: 403,
  "not-found": 404,
  "no-model": 404,
  "bad-method": 405,
  "too-many-feeds": 409,
  "too-large": 413,
  numerical: 422,
  "reused-id": 422,
  "too-many-what-ifs": 429,
  "too-many-connections": 503,
  storage: 503,
  unavailable: 503,
};
const HEADERS: Record<number, Record<string, string>> = {
  401: { "www-authenticate": "Bearer" },
};
/** Anyone can be refused, so refusals must not be able to flood the log. */
const LOG_EVERY_MS = 1000;

/** Turns what went wrong with a request or a handshake into its answer, and keeps count. */
export class Refusals {
  private loggedAt = -Infinity;

  constructor(
    private readonly log: Logger,
    private readonly metrics: Metrics,
  ) {}

  /** The address that was asked for may hold a token, and is never logged. */
  of(err: unknown, request: IncomingMessage, id?: string): Refusal {
    const error = err instanceof InputError ? err : unavailable("the server could not answer; its log says why");
    const { code } = error;
    this.metrics.requestsRefused.inc({ code });
    if (error !== err) this.log.error({ err }, "a request failed");
    else if (code !== "not-found" && performance.now() - this.loggedAt >= LOG_EVERY_MS) {
      this.loggedAt = performance.now();
      this.log.info({ code, peer: request.socket.remoteAddress }, "request refused");
    }
    const status = HTTP_STATUS[code] ?? 400;
    const headers = { "content-type": "application/json", ...HEADERS[status] };
    return { status, code, headers, body: JSON.stringify(errorMessage(error, id)) };
  }
}
