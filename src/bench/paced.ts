import { setTimeout } from "node:timers/promises";
import type { ResultMessage } from "../model/messages.js";
import { isFinal } from "../model/messages.js";
import { type Measurement, Recorder } from "./measurement.js";
import { collectGarbage } from "./memory.js";
import type { Scenario } from "./scenario.js";
import type { RunSettings } from "./settings.js";

export interface LinkEvents {
  onResult(result: ResultMessage): void;
  onError(error: unknown): void;
}

/** A way to a solver that answers in its own time. The first message sent gets `seq` 0. */
export interface Link {
  /** Sends the scenario's model, for 0, or else its update of that number. */
  send(index: number): void;
  memoryBytes(): Promise<number | undefined>;
  close(): Promise<void>;
}

/** A timer can be this late, so the last stretch before a moment is spent going round the event loop. */
const TIMER_LATENESS_MS = 1.2;

export async function waitUntil(moment: number): Promise<void> {
  const sleepMs = Math.floor(moment - performance.now() - TIMER_LATENESS_MS);
  if (sleepMs >= 1) await setTimeout(sleepMs);
  // A promise for each turn would add to the garbage, and so to the pauses that are being measured.
  await new Promise<void>((resolve) => {
    const look = (): unknown => (performance.now() < moment ? setImmediate(look) : resolve());
    setImmediate(look);
  });
}

/**
 * Sends updates at a fixed rate, whatever comes back, and times each from when it was due to the first result at or
 * after its `seq`. A stall therefore counts against every update that it held up.
 */
export async function measurePaced(
  { updates }: Scenario,
  { budgetMs, rate, warmupMs, onProgress }: RunSettings,
  open: (events: LinkEvents) => Promise<Link>,
): Promise<Measurement> {
  const recorder = new Recorder(budgetMs);
  let sentSeq = -1;
  let settledSeq = -1;
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};
  /** Set once the timed pass begins. */
  let timed: { modelSeq: number; began: number; answered: number } | undefined;
  const dueAt = (index: number): number => (timed?.began ?? 0) + (index * 1000) / rate;

  const link = await open({
    onResult({ seq, status, steps }) {
      const now = performance.now();
      if (timed && seq > timed.modelSeq) {
        recorder.steps += steps;
        while (timed.answered < seq - timed.modelSeq) recorder.record(now - dueAt(++timed.answered), status);
      }
      if (isFinal(status)) settledSeq = seq;
      wake();
    },
    onError(error) {
      failure ??= { error };
      wake();
    },
  });
  const send = (index: number): void => {
    if (failure) throw failure.error;
    sentSeq++;
    link.send(index);
  };
  const settle = async (): Promise<void> => {
    while (settledSeq < sentSeq && !failure) await new Promise<void>((resolve) => (wake = resolve));
    if (failure) throw failure.error;
  };

  try {
    send(0);
    await settle();
    const warmAt = performance.now() + warmupMs;
    for (let index = 1; performance.now() < warmAt; index = (index + 1) % (updates.length + 1)) {
      send(index);
      await settle();
    }
    if (sentSeq > 0) send(0);
    await settle();
    collectGarbage();
    timed = { modelSeq: sentSeq, began: performance.now(), answered: 0 };
    for (let index = 1, resumedAt = 0; index <= updates.length; index++) {
      // Updates that a stall has held up come together, as they would from a socket.
      if (dueAt(index) >= resumedAt) {
        await waitUntil(dueAt(index));
        resumedAt = performance.now();
      }
      send(index);
      onProgress?.(index);
    }
    await settle();
    return recorder.summary(await link.memoryBytes());
  } finally {
    await link.close();
  }
}
