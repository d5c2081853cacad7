import { InputError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import type { NamedResult } from "../wire/result-json.js";
import type { Outputs } from "./outputs.js";
import { RemoteSolver } from "./pool/remote-solver.js";
import { type Report, type SolveSettings, unpackError, type WhatIfReport } from "./solver-link.js";
import type { Supervisor, Threads } from "./supervisor.js";

/** Each holds its update in memory, and may take `WHAT_IF_BUDGET_MS`. */
const MOST_WAITING = 32;
/** The share of the solver's time that what-ifs may take, and how much of it they may save up. */
const ALLOWANCE = { share: 0.25, mostMs: 5 };
/** A what-if that is not solved by then is answered with the best that there is. */
export const WHAT_IF_BUDGET_MS = 5000;

export interface Questioned {
  readonly model: Model | undefined;
  readonly seq: number;
}

/** Answers the what-ifs of one model, one at a time and in a limited share of the time. See `what-if.ts`. */
export class WhatIfQueue {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private allowanceMs = ALLOWANCE.mostMs;
  private allowanceAt = 0;
  private onReport: ((report?: WhatIfReport) => void) | undefined = undefined;
  /** Ends whatever the current question is waiting for. */
  private interrupt: (() => void) | undefined = undefined;
  private closed = false;

  constructor(
    private readonly tracked: Questioned,
    private readonly supervisor: Supervisor,
    private readonly threads: Threads,
    private readonly settings: SolveSettings,
  ) {}

  /** `update` is JSON. The result has the `seq` of the model to which the update was applied. */
  async ask(update: string, outputs: Outputs): Promise<NamedResult> {
    if (this.waiting >= MOST_WAITING) {
      throw new InputError("too-many-what-ifs", `${MOST_WAITING} what-ifs are waiting for this feed already`);
    }
    const { timer } = this.threads.inline;
    const arrivedAt = timer.now();
    const answer = this.last.then(() => this.answer(update, outputs));
    this.last = answer.catch(() => {});
    this.waiting++;
    try {
      return { ...(await answer), latencyMs: timer.now() - arrivedAt };
    } finally {
      this.waiting--;
    }
  }

  /** Without a report, the solver that was asked has gone. */
  receive(report?: WhatIfReport): void {
    this.onReport?.(report);
    this.onReport = undefined;
  }

  close(): void {
    this.closed = true;
    this.interrupt?.();
  }

  private async answer(update: string, outputs: Outputs): Promise<NamedResult> {
    const { timer } = this.threads.inline;
    const debtMs = -this.spend(0);
    if (debtMs > 0) await this.wait((done) => timer.after(debtMs / ALLOWANCE.share, () => done(undefined)));
    const { link } = this.supervisor;
    const report = await new Promise<WhatIfReport | undefined>((resolve) => {
      this.onReport = resolve;
      if (link) link.request({ kind: "what-if", update, outputs, seq: this.tracked.seq });
      else this.receive();
    });
    this.spend(report?.workMs ?? 0);
    if (report?.error) throw unpackError(report.error);
    return report?.result ?? this.answerOnCopy(update, outputs, report?.state ?? this.supervisor.state);
  }

  private async answerOnCopy(update: string, outputs: Outputs, state: string | undefined): Promise<NamedResult> {
    const { threads } = this;
    const { timer } = threads.inline;
    const settings = { ...this.settings, budgetMs: WHAT_IF_BUDGET_MS };
    const outcome = await this.wait<NamedResult | Error>((done) => {
      const stamp = { seq: this.tracked.seq, arrivedAt: timer.now() };
      const report = (report: Report): void => {
        if (report.kind === "answer") done({ ...report, latencyMs: 0 });
        else if (report.kind === "unproved") done(new InputError("numerical", report.message));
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

  /** Starts something and waits for its end. `begin` returns how to clean up after it. */
  private async wait<Outcome>(begin: (done: (outcome: Outcome) => void) => () => void): Promise<Outcome> {
    let cleanUp: (() => void) | undefined;
    try {
      return await new Promise((resolve, reject) => {
        this.interrupt = () => reject(new InputError("unavailable", "the feed has stopped"));
        if (this.closed) this.interrupt();
        else cleanUp = begin(resolve);
      });
    } finally {
      cleanUp?.();
    }
  }

  /** Returns the allowance that is left, which is negative while it is overdrawn. */
  private spend(ms: number): number {
    const now = this.threads.inline.timer.now();
    this.allowanceMs = Math.min(ALLOWANCE.mostMs, this.allowanceMs + ALLOWANCE.share * (now - this.allowanceAt)) - ms;
    this.allowanceAt = now;
    return this.allowanceMs;
  }
}

function lost({ message }: { message: string }): InputError {
  return new InputError("unavailable", `the solver failed on the what-if: ${message}`);
}
