import { InputError } from "../model/errors.js";

/** Each holds its update in memory. One caller cannot take all the places. */
const MOST_WAITING = { ofOneCaller: 32, inAll: 256 };

/** The what-ifs that wait for a feed. Callers take turns, and each caller's go in the order in which it asked. */
export class WhatIfLine<Question> {
  /** In the order of their turns. A question stays until it is removed, also while it is being answered. */
  private readonly byCaller = new Map<string, Set<Question>>();
  private count = 0;

  get next(): Question | undefined {
    return this.byCaller.values().next().value?.values().next().value;
  }

  add(caller: string, question: Question): void {
    const questions = this.byCaller.get(caller) ?? new Set();
    if (questions.size >= MOST_WAITING.ofOneCaller || this.count >= MOST_WAITING.inAll) {
      const count = this.count >= MOST_WAITING.inAll ? this.count : questions.size;
      throw new InputError("too-many-what-ifs", `${count} what-ifs are waiting for this feed already`);
    }
    this.byCaller.set(caller, questions.add(question));
    this.count++;
  }

  remove(caller: string, question: Question): void {
    const questions = this.byCaller.get(caller);
    if (!questions?.delete(question)) return;
    this.count--;
    if (questions.size === 0) this.byCaller.delete(caller);
  }

  /** Sends a caller to the back. */
  endTurn(caller: string): void {
    const questions = this.byCaller.get(caller);
    if (questions && this.byCaller.delete(caller)) this.byCaller.set(caller, questions);
  }
}
