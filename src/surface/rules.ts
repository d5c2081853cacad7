import type { LocalImage } from "../image/local-image.js";
import { InputError } from "../model/errors.js";
import type { Method } from "../model/messages.js";
import type { Model } from "../model/model.js";
import type { Climber } from "./climber.js";
import { FaceClimber } from "./face/face-climber.js";
import type { Network } from "./neural/network.js";
import { NeuralClimber } from "./neural/neural-climber.js";

export type Rule = Exclude<Method, "auto">;

/** The rule that `auto` stands for. */
export function chooseMethod(_model: Model): Rule {
  return "edge";
}

/** What climbs for a rule. The walker itself climbs for `edge`. */
export function createClimber(rule: Rule, model: Model, image?: LocalImage, network?: Network): Climber | undefined {
  if (rule === "edge") return undefined;
  return rule === "neural" && network ? new NeuralClimber(model, image, network) : new FaceClimber(model, image);
}

/** Refuses a first model that an image network is not for. If variables come or go later, `face` steps in. */
export function checkNetwork({ kind, dimension }: Network, { variables }: Model): void {
  if (dimension === undefined || dimension === variables.count) return;
  const reason = `this ${kind} network is for ${dimension} variables and the model has ${variables.count}; a faces network serves any number`;
  throw new InputError("bad-value", reason, "network");
}
