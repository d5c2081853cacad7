import { Subject, type Subscription } from "rxjs";
import { track } from "../tracker/track.js";
import type { Measurement } from "./measurement.js";
import { type Link, type LinkEvents, measurePaced } from "./paced.js";
import type { Scenario } from "./scenario.js";
import type { RunSettings } from "./settings.js";

/** Times `track()`, from update to result message. Memory is all that this process has resident. */
export function measureTrack(scenario: Scenario, settings: RunSettings): Promise<Measurement> {
  return measurePaced(scenario, settings, async (events) => trackLink(scenario, settings, events));
}

export function trackLink({ model, updates }: Scenario, settings: RunSettings, events: LinkEvents): Link {
  const { budgetMs, method, network, image, fields } = settings;
  const { onResult, onError } = events;
  const updates$ = new Subject<Scenario["updates"][number]>();
  const results$ = track(model, updates$, { budgetMs, method, network, image, fields, onError });
  let subscription: Subscription | undefined;
  return {
    send(index) {
      if (subscription) updates$.next(index === 0 ? model : updates[index - 1]);
      else subscription = results$.subscribe({ next: onResult, error: onError });
    },
    memoryBytes: async () => process.memoryUsage.rss(),
    close: async () => subscription?.unsubscribe(),
  };
}
