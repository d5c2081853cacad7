import type { Heap } from "../../linalg/heap.js";
import { InputError } from "../../model/errors.js";
import type { Method } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { LocalImage } from "../local-image/local-image.js";
import { ApexStart, WHERE_FASTEST, WHERE_POSSIBLE } from "../start/apex/apex-start.js";
import { SHIPPED_SCHEDULE, SHIPPED_WEIGHTS } from "../start/apex/shipped.js";
import type { Climber } from "./climber.js";
import { FaceClimber } from "./face/face-climber.js";
import type { Network } from "./neural/network.js";
import { NeuralClimber } from "./neural/neural-climber.js";

/** Whether a network has to be loaded: `neural` always needs one, and `apex` only if one is named in place of its own. */
export function loadsNetwork({ method, network }: { method?: Method; network?: string }): boolean {
  return method === "neural" || (method === "apex" && network !== undefined);
}

/** What climbs for a method. The simplex method itself does for all but `face` and `neural`. */
export function createClimber(
  method: Method,
  model: Model,
  heap: Heap,
  image?: LocalImage,
  network?: Network,
): Climber | undefined {
  if (method === "neural" && network) return new NeuralClimber(model, image, network, heap);
  return method === "face" ? new FaceClimber(model, image, heap) : undefined;
}

/** What gives the simplex method a start near the optimum, for the methods that have one. */
export function createApex(method: Method, model: Model, heap: Heap, network?: Network): ApexStart | undefined {
  // The network saves steps, but no time over its schedule alone; see docs/method.md.
  if (method === "auto") return new ApexStart(model, heap, WHERE_FASTEST, SHIPPED_SCHEDULE);
  return method === "apex" ? new ApexStart(model, heap, WHERE_POSSIBLE, network?.looks ?? SHIPPED_WEIGHTS) : undefined;
}

/** Refuses a first model that an image network is not for. If variables come or go later, `face` steps in. */
export function checkNetwork({ kind, dimension }: Network, { variables }: Model): void {
  if (dimension === undefined || dimension === variables.count) return;
  const reason = `this ${kind} network is for ${dimension} variables and the model has ${variables.count}; a faces network serves any number`;
  throw new InputError("bad-value", reason, "network");
}
