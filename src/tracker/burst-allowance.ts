/** Updates that come within this long of the first are one burst. A stream loses its optima for no longer, at its start. */
export const BURST_MS = 60;
/** A burst is paid for by this many times its length in idleness. With 1, updates at random times lost a third of their optima. */
const IDLE_FACTOR = 2;

/**
 * Says when a waiting update may overtake the solve that is under way. `seq` never goes back, so a late answer for that
 * update costs the subscribers the optimum of the one before. That is worth it for a burst, whose last optimum soon
 * follows. In a stream it would cost them every optimum. So an update may overtake only early in a busy period, and only
 * if the solver has since been idle for longer than the last such burst took, which a steady stream seldom allows.
 */
export class BurstAllowance {
  private busySince: number | undefined = undefined;
  private idleSince = 0;
  /** The idle time that must pass before the next burst. */
  private owedMs = 0;
  private isBurstAllowed = true;

  noteArrival(arrivedAt: number): void {
    if (this.busySince !== undefined) return;
    this.busySince = arrivedAt;
    this.owedMs = Math.max(0, this.owedMs - Math.max(0, arrivedAt - this.idleSince));
    this.isBurstAllowed = this.owedMs === 0;
  }

  /** The newest update has its final answer. */
  noteCaughtUp(now: number): void {
    if (this.busySince !== undefined) this.idleSince = now;
    this.busySince = undefined;
  }

  /** Whether an update that came at `arrivedAt` may overtake now. If so, that counts against the next burst. */
  claim(arrivedAt: number, now: number): boolean {
    if (this.busySince === undefined) return true;
    if (!this.isBurstAllowed || arrivedAt - this.busySince > BURST_MS) return false;
    this.owedMs = IDLE_FACTOR * (now - this.busySince);
    return true;
  }
}
