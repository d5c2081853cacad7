import { InputError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import type { NamedResult } from "../wire/result-json.js";
import type { Outputs } from "./outputs.js";
import { RemoteSolver } from "./pool/remote-solver.js";
import { type Report, type SolveSettings, unpackError, type WhatIfReport } from "./solver-link.js";
import type { Supervisor, Threads } from "./supervisor.js";
import { WhatIfLine } from "./what-if-line.js";

/** The share of the solver's time that what-ifs may take, and how much of it they may save up. */
const ALLOWANCE = { share: 0.25, mostMs: 5 };
/** A what-if that is not solved by then is answered with the best that there is. */
export const WHAT_IF_BUDGET_MS = 5000;

/** A copy is told to answer this long before its caller's time is up, which is more than the answer needs to get here. */
const COPY_LEAD_MS = 10;

export interface Asker {
  /** Those of one name share a turn. */
  name: string;
  /** Aborts when the answer is no longer wanted. */
  signal?: AbortSignal;
  /** After this long, the best that there is will do. */
  timeoutMs?: number;
}

interface Question {
  /** As JSON. */
  update: string;
  outputs: Outputs;
  caller: string;
  dueAt: number;
  /** Aborts once it has its outcome, for whatever reason. */
  ended: AbortSignal;
  end(outcome: NamedResult | Error): void;
}

export interface Questioned {
  readonly model: Model | undefined;
  readonly seq: number;
}

/** Answers the what-ifs of one model, one at a time and in a limited share of the time. See `what-if.ts`. */
export class WhatIfQueue {
  private readonly line = new WhatIfLine<Question>();
  private isServing = false;
  private allowanceMs = ALLOWANCE.mostMs;
  private allowanceAt = 0;
  private onReport: ((report?: WhatIfReport) => void) | undefined = undefined;
  private closed = false;

  constructor(
    private readonly tracked: Questioned,
    private readonly supervisor: Supervisor,
    private readonly threads: Threads,
    private readonly settings: SolveSettings,
  ) {}

  /** `update` is JSON. The result has the `seq` of the model to which the update was applied. */
  async ask(update: string, outputs: Outputs, asker: Asker = { name: "" }): Promise<NamedResult> {
    const { name: caller, signal, timeoutMs = Infinity } = asker;
    const { timer } = this.threads.inline;
    const arrivedAt = timer.now();
    if (this.closed) throw stopped();
    signal?.throwIfAborted();
    const result = await new Promise<NamedResult>((resolve, reject) => {
      const ended = new AbortController();
      const end = (outcome: NamedResult | Error): void => {
        this.line.remove(caller, question);
        ended.abort();
        cancelTimeout?.();
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const question = { update, outputs, caller, dueAt: arrivedAt + timeoutMs, ended: ended.signal, end };
      this.line.add(caller, question);
      const cancelTimeout = timeoutMs < Infinity ? timer.after(timeoutMs, () => end(this.searching())) : undefined;
      signal?.addEventListener("abort", () => end(signal.reason), { signal: ended.signal });
      void this.serve();
    });
    return { ...result, latencyMs: timer.now() - arrivedAt };
  }

  /** Without a report, the solver that was asked has gone. */
  receive(report?: WhatIfReport): void {
    this.onReport?.(report);
    this.onReport = undefined;
  }

  close(): void {
    this.closed = true;
    for (let question = this.line.next; question; question = this.line.next) question.end(stopped());
  }

  private async serve(): Promise<void> {
    if (this.isServing) return;
    this.isServing = true;
    for (let question = this.line.next; question; question = this.line.next) {
      await this.answer(question).then(question.end, question.end);
      this.line.endTurn(question.caller);
    }
    this.isServing = false;
  }

  private searching(): NamedResult {
    const solution = { type: "result", seq: this.tracked.seq, status: "searching", steps: 0, solveMs: 0 } as const;
    return { solution, variableNames: [], constraintNames: [], latencyMs: 0 };
  }

  private async answer(question: Question): Promise<NamedResult> {
    const { update, outputs, ended } = question;
    const { timer } = this.threads.inline;
    const debtMs = -this.spend(0);
    if (debtMs > 0) await wait(ended, (done) => timer.after(debtMs / ALLOWANCE.share, () => done(undefined)));
    const { link } = this.supervisor;
    const report = await new Promise<WhatIfReport | undefined>((resolve) => {
      this.onReport = resolve;
      if (link) link.request({ kind: "what-if", update, outputs, seq: this.tracked.seq });
      else this.receive();
    });
    this.spend(report?.workMs ?? 0);
    if (report?.error) throw unpackError(report.error);
    return report?.result ?? this.answerOnCopy(question, report?.state ?? this.supervisor.state);
  }

  private async answerOnCopy(
    { update, outputs, dueAt, ended }: Question,
    state: string | undefined,
  ): Promise<NamedResult> {
    const { threads } = this;
    const { timer } = threads.inline;
    const budgetMs = Math.max(0, Math.min(WHAT_IF_BUDGET_MS, dueAt - COPY_LEAD_MS - timer.now()));
    const settings = { ...this.settings, budgetMs };
    const outcome = await wait<NamedResult | Error>(ended, (done) => {
      const stamp = { seq: this.tracked.seq, arrivedAt: timer.now() };
      const report = (report: Report): void => {
        if (report.kind === "answer") {
          const { solution, variableNames, constraintNames } = report;
          done({ solution, variableNames, constraintNames, latencyMs: 0 });
        } else if (report.kind === "unproved") done(new InputError("numerical", report.message));
        else if (report.kind === "failure") done(report.error.refusal ? unpackError(report.error) : lost(report.error));
      };
      const connect = threads.connect.bind(threads);
      const copy = new RemoteSolver({ connect, settings, outputs, report, lost: (cause) => done(lost(cause)) });
      copy.openVariant(this.tracked.model as Model, { ...stamp, state }, update);
      this.spend(timer.now() - stamp.arrivedAt);
      return () => copy.close();
    });
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  /** Returns the allowance that is left, which is negative while it is overdrawn. */
  private spend(ms: number): number {
    const now = this.threads.inline.timer.now();
    this.allowanceMs = Math.min(ALLOWANCE.mostMs, this.allowanceMs + ALLOWANCE.share * (now - this.allowanceAt)) - ms;
    this.allowanceAt = now;
    return this.allowanceMs;
  }
}

/** Starts something and waits for its end, or for the signal. `begin` returns how to clean up after it. */
async function wait<Outcome>(signal: AbortSignal, begin: (done: (outcome: Outcome) => void) => () => void) {
  signal.throwIfAborted();
  let cleanUp: (() => void) | undefined;
  try {
    return await new Promise<Outcome>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      cleanUp = begin(resolve);
    });
  } finally {
    cleanUp?.();
  }
}

function stopped(): InputError {
  return new InputError("unavailable", "the feed has stopped");
}

function lost({ message }: { message: string }): InputError {
  return new InputError("unavailable", `the solver failed on the what-if: ${message}`);
}
