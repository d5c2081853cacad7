import type { NamedResult } from "../../wire/result-json.js";

/** Results that wait for the journal to reach their `seq`. */
export class HeldResults {
  private held: { result: NamedResult; since: number }[] = [];

  add(result: NamedResult): void {
    this.held.push({ result, since: performance.now() });
  }

  /** Gives out those up to `seq`, with their wait added to their latency. */
  release(seq: number, emit: (result: NamedResult) => void): void {
    while (this.held.length > 0 && this.held[0].result.solution.seq <= seq) {
      const [{ result, since }] = this.held.splice(0, 1);
      emit({ ...result, latencyMs: result.latencyMs + performance.now() - since });
    }
  }

  clear(): void {
    this.held = [];
  }
}
