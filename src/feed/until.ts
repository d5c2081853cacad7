import { setTimeout as sleep } from "node:timers/promises";

/** Waits for a condition, but not for ever. It polls, so it is for rare waits such as those of a shutdown. */
export async function until(isDone: () => boolean, mostMs: number): Promise<void> {
  const deadline = performance.now() + mostMs;
  while (!isDone() && performance.now() < deadline) await sleep(2);
}
