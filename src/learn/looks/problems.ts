import type { Heap } from "../../linalg/heap.js";
import { toEnd } from "../../linalg/slices.js";
import { InputError } from "../../model/errors.js";
import type { ModelMessage } from "../../model/messages.js";
import { Model } from "../../model/model.js";
import type { Random } from "../../scenarios/random.js";
import { Solver } from "../../solver/solver.js";
import { suitsLooks, WHERE_POSSIBLE } from "../../solver/start/apex/apex-start.js";
import type { LookWeights } from "../../solver/start/apex/look-network.js";
import { Looks } from "../../solver/start/apex/looks.js";
import { variedPolytope } from "../dense-models.js";

/** Relative to the polytope's radius, a smaller distance from the optimum's faces is as good as none. */
const CLOSE_ENOUGH = 3e-4;
/** Models in a row that cannot be learnt from, after which there is taken to be no other kind. */
const MOST_REFUSALS = 50;
const MOST_BYTES = 2 ** 30;

/** How a guess went. */
export interface Trial {
  /** Faces of the optimum that are not in the guess. */
  missed: number;
  /** Lower is better. It also falls as the point nears the optimum, so it tells apart two guesses that miss as many. */
  loss: number;
}

/** A model, loaded for the looks, with the faces that have a multiplier at its optimum. */
export class Problem {
  private constructor(
    private readonly looks: Looks,
    readonly active: readonly number[],
  ) {}

  /** Undefined if the model has no optimum, or is not one for the looks. */
  static of(message: ModelMessage, weights: LookWeights, heap: Heap): Problem | undefined {
    const model = new Model(message, undefined, heap.branch());
    // Not by `apex`, so that what is learnt does not depend on the network that is shipped.
    const solver = new Solver(model, { method: "edge" });
    try {
      if (!suitsLooks(model, WHERE_POSSIBLE)) return undefined;
      const { duals, reducedCosts } = solver.solve({ fields: ["reducedCosts"] });
      if (!duals || !reducedCosts) return undefined;
      const looks = new Looks(model, weights, heap);
      const { faces } = looks;
      toEnd(looks.load());
      const noise = 1e-9 * model.variables.cost.reduce((largest, cost) => Math.max(largest, Math.abs(cost)), 0);
      const active = Array.from(faces.slots).flatMap((slot, face) => {
        const isConstraint = face < faces.constraintCount;
        const multiplier = isConstraint
          ? duals[model.constraints.positionOf(slot)]
          : reducedCosts[model.variables.positionOf(slot)];
        return Math.abs(multiplier) > noise ? [face] : [];
      });
      return active.length > 0 && faces.count > faces.dimension ? new Problem(looks, active) : undefined;
    } finally {
      solver.dispose();
    }
  }

  /** A little more than its arrays take. */
  get bytes(): number {
    const { count, width } = this.looks.faces;
    return 6 * (count * (width + 64) + 2 * width * width);
  }

  attempt(weights: readonly Float32Array[]): Trial {
    const { looks, active } = this;
    looks.network.load(weights);
    const guessed = new Set(toEnd(looks.guess()));
    const missed = active.filter((face) => !guessed.has(face)).length;
    const { activity, lower, upper } = looks.faces.arrays;
    let squares = 0;
    for (const face of active) squares += Math.min(upper[face] - activity[face], activity[face] - lower[face]) ** 2;
    const distance = Math.sqrt(squares / active.length) / looks.radius;
    const loss = Math.log1p(missed) + Math.log(CLOSE_ENOUGH + (distance < 1 ? distance : 1)) / 2;
    // Wide images take several times as long as close ones.
    return { missed, loss: loss + Number(looks.wentWide) };
  }
}

/** Where the models to learn from come from. */
export type ModelSource = (random: Random) => ModelMessage;

/** Polytopes of many shapes, in from a quarter of `dimension` variables up to it, with 3 to 32 faces for each. */
export function polytopes(dimension: number): ModelSource {
  return (random) => {
    const size = Math.max(2, Math.round(dimension * 2 ** random.between(-2, 0)));
    return variedPolytope(size, Math.round(size * 2 ** random.between(1.6, 5)), random);
  };
}

/** A user's own models. In three of four the costs are changed by about half, as a jump of the objective would. */
export function variationsOf(models: readonly ModelMessage[]): ModelSource {
  return (random) => {
    const model = random.pick(models);
    if (random.chance(0.25)) return model;
    const varied = Object.entries(model.variables ?? {}).map(([name, spec]) => [
      name,
      { ...spec, cost: (spec.cost ?? 0) * (1 + 0.5 * random.normal()) },
    ]);
    return { ...model, variables: Object.fromEntries(varied) };
  };
}

/** `count` problems, or as many as fit in memory. */
export function* makeProblems(
  source: ModelSource,
  count: number,
  random: Random,
  weights: LookWeights,
  heap: Heap,
): Generator<Problem> {
  for (let made = 0, refusals = 0, bytes = 0; made < count && bytes < MOST_BYTES; ) {
    const problem = Problem.of(source(random), weights, heap);
    if (problem) {
      [made, refusals, bytes] = [made + 1, 0, bytes + problem.bytes];
      yield problem;
    } else if (++refusals === MOST_REFUSALS) {
      const reason =
        "nothing to learn from: apex needs a dense model with an optimum, no penalties, at most 2,000 variables and at least half as many constraints";
      throw new InputError("bad-value", reason, "scenario");
    }
  }
}
