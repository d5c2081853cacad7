import { STAYS_BEHIND_MS } from "../feed/protocol.js";
import type { ResultMessage } from "../model/messages.js";
import { counted } from "./cells.js";

/** Says once when a feed has stayed behind its updates, and once when it has stayed level with them again. */
export class LagNotices {
  private isBehind = false;
  /** Since when the results have said the opposite of `isBehind`. */
  private changedAt: number | undefined = undefined;

  noticeFor({ seq, behind = 0 }: Pick<ResultMessage, "seq" | "behind">, now: number): string | undefined {
    this.changedAt = behind > 0 === this.isBehind ? undefined : (this.changedAt ?? now);
    if (this.changedAt === undefined || now - this.changedAt < STAYS_BEHIND_MS) return undefined;
    this.isBehind = !this.isBehind;
    this.changedAt = undefined;
    return this.isBehind
      ? `updates come faster than they are solved; seq ${seq} is ${counted(behind, "update")} behind`
      : `the feed has caught up, at seq ${seq}`;
  }
}
