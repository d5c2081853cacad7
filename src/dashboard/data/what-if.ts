import type { FeedClient } from "../../feed/client/connect.js";
import { InputError } from "../../model/errors.js";
import type { Interval, ResultMessage } from "../../model/messages.js";
import type { Kind } from "../../model/model-data.js";
import { Answer } from "./answer.js";
import type { Numbers } from "./model-replica.js";
import { Place } from "./place.js";
import { now, type Session } from "./session.js";

export type Change = Partial<Numbers>;

export interface Preview {
  change: Change;
  result: ResultMessage;
  /** The feed's own result at the same `seq`, unless the feed kept moving between the two questions. */
  baseline?: ResultMessage;
}

/** In seconds: how often a preview is renewed while the feed moves. */
const RENEWAL = 1;
const TRIES = 3;
/** In a plan, ranges are asked for this many of the names that will come to the place, so that each roll needs no new connection. */
const NAMES_AHEAD = 12;

/**
 * Questions about one variable or constraint: its range, and what a change of it would do. They need read rights only. In a
 * plan they are about a place in the horizon, whichever name stands there.
 */
export class WhatIf {
  /** The change that is asked about. */
  change: Change | undefined;
  preview: Preview | undefined;
  error: string | undefined;
  readonly place: Place;
  private ranged: Answer | undefined;
  private readonly asker: FeedClient;
  private ranger: { client: FeedClient; names: string[]; openedAt: number };
  private isAsking = false;
  private askedAt = 0;
  private askedAbout: string | undefined;

  constructor(
    private readonly session: Session,
    readonly kind: Kind,
    name: string,
  ) {
    this.place = new Place(name, session.replica.plan?.[kind]);
    this.asker = session.connect({ fields: ["x", "shortfall"], results: false });
    this.ranger = this.openRanger();
  }

  get name(): string {
    return this.place.follow(this.session.replica.plan?.[this.kind]);
  }

  get range(): Interval | undefined {
    return this.session.answer?.range(this.kind, this.name) ?? this.ranged?.range(this.kind, this.name);
  }

  /** Whether the preview is of the present change. */
  get isAnswered(): boolean {
    return this.change !== undefined && this.preview?.change === this.change;
  }

  propose(change: Change | undefined): void {
    this.change = change;
    this.error = undefined;
    if (change) this.ask();
    else this.preview = undefined;
  }

  /** Asks again if the feed has moved on, and at once if another name has come to the place. */
  renew(): void {
    const { name, ranger } = this;
    const hasMoved = this.preview && this.preview.result.seq !== this.session.summary?.seq;
    if (name !== this.askedAbout || (hasMoved && now() > this.askedAt + RENEWAL)) this.ask();
    if (ranger.names.includes(name) || now() < ranger.openedAt + RENEWAL) return;
    ranger.client.close();
    this.ranger = this.openRanger();
  }

  /** The update that makes these changes, each to its name. */
  updateFor(changes: [name: string, change: Change][]): object {
    const specOf = ({ penalty, ...rest }: Change): object =>
      penalty === undefined ? rest : { ...rest, penalty: penalty === Infinity ? null : penalty };
    return { [this.kind]: Object.fromEntries(changes.map(([name, change]) => [name, specOf(change)])) };
  }

  close(): void {
    this.change = undefined;
    this.asker.close();
    this.ranger.client.close();
  }

  private openRanger(): WhatIf["ranger"] {
    const { session, kind } = this;
    const names = this.place.coming(session.replica.plan?.[kind], NAMES_AHEAD);
    const choice = { variables: [], constraints: [], [kind]: names.map((name) => name.replace(/[\\*]/g, "\\$&")) };
    const client = session.connect({ fields: ["ranges"], rate: 4, final: true, ...choice });
    client.arrays$.subscribe({
      next: (result) => {
        this.ranged = new Answer(result, now());
        session.revision++;
      },
      error() {},
    });
    return { client, names, openedAt: now() };
  }

  /** One question is out at a time, and the newest change follows it, so a slider cannot flood the feed. */
  private async ask(): Promise<void> {
    const { change } = this;
    if (this.isAsking || !change) return;
    this.isAsking = true;
    const outcome = await this.compare(change).catch((error: Error) => error);
    this.isAsking = false;
    this.askedAt = now();
    if (this.change && outcome instanceof Error && this.hasRolledOn(outcome)) {
      // `renew` asks about the next name. Until then, the preview for the last one stands.
      this.error = this.isAnswered ? undefined : "The plan rolled on before the answer came. Pause it if that lasts.";
    } else if (this.change) {
      this.preview = outcome instanceof Error ? undefined : outcome;
      this.error = outcome instanceof Error && this.change === change ? outcome.message : undefined;
    }
    this.session.revision++;
    if (this.change !== change) this.ask();
  }

  private hasRolledOn(error: Error): boolean {
    return this.place.period !== undefined && error instanceof InputError && error.code === "unknown-name";
  }

  private async compare(change: Change): Promise<Preview> {
    for (let tries = 1; ; tries++) {
      this.askedAbout = this.name;
      const update = this.updateFor([[this.askedAbout, change]]);
      const [result, baseline] = await Promise.all([this.asker.whatIf(update), this.asker.whatIf({})]);
      if (baseline.seq === result.seq) return { change, result, baseline };
      if (tries === TRIES) return { change, result };
    }
  }
}
