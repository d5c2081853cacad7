/** The messages' shapes, from which the build writes JSON Schemas. Nothing imports this at run time: `Model` checks by hand, for speed. */
import { z } from "zod";
import {
  MESSAGE_VERSION,
  type ModelMessage,
  type ResultMessage,
  type Terms,
  type UpdateMessage,
} from "../model/messages.js";

const name = z.string().min(1);
const count = z.int().min(0);
const byName = <T extends z.ZodType>(value: T) => z.record(name, value);
const bound = z.number().nullable();
const sense = z.enum(["min", "max"]);
const version = z.literal(MESSAGE_VERSION);
const t = z.number().describe("Milliseconds on the source's clock.");

const terms = z.union([byName(z.number()), z.array(z.tuple([name, z.number()]))]);

const variable = z.strictObject({
  cost: z.number().optional().describe("Default 0."),
  min: bound.optional().describe("Default 0; null is no bound."),
  max: bound.optional().describe("Default null, which is no bound."),
  integer: z.boolean().optional().describe("Whether it must be a whole number. Default false."),
});
const variables = byName(variable);
const addedVariables = byName(variable.extend({ terms: terms.optional().describe("Coefficients by constraint.") }));

const constraints = byName(
  z
    .strictObject({
      terms: terms
        .optional()
        .describe("Coefficients by variable, or pairs that add up. In an update, 0 deletes the term."),
      min: bound.optional().describe("Default null, which is no bound."),
      max: bound.optional().describe("Default null, which is no bound."),
      equal: z.number().optional().describe("In place of min and max."),
      penalty: z
        .number()
        .positive()
        .nullable()
        .optional()
        .describe("The cost of each unit by which it is missed; null is hard."),
    })
    .meta({ not: { required: ["equal"], anyOf: [{ required: ["min"] }, { required: ["max"] }] } }),
);

const tieBreak = z.union([
  z.strictObject({ minimize: terms }),
  z.strictObject({ maximize: terms }),
  z.strictObject({ near: byName(z.number()).describe("The least total distance from these values.") }),
]);

const common = {
  version: version.optional(),
  id: z.string().optional().describe("Comes back in the ack or the error."),
  t: t.optional(),
  offset: z.number().optional().describe("A constant in the objective."),
  variables: variables.optional(),
  constraints: constraints.optional(),
  gap: z.number().min(0).optional().describe("With whole numbers: the relative gap of an optimum. Default 1e-4."),
  tieBreaks: z.array(tieBreak).optional().describe("Each chooses among the optima that those before it leave."),
};

const ms = z.number();
const nameSet = z.looseObject({ constraints: z.array(name), variables: z.array(name) });
const vector = byName(z.number());
const intervals = byName(z.tuple([bound, bound]));
const violations = vector.describe("By constraint that is missed: positive above its max, negative below its min.");

const model = z
  .strictObject({ type: z.literal("model").optional(), name: z.string().optional(), sense, ...common })
  .describe("A linear program, in the user's own names.") satisfies z.ZodType<ModelMessage<Terms>>;

const update = z
  .strictObject({
    type: z.literal("update").optional(),
    remove: z.strictObject({ variables: z.array(name).optional(), constraints: z.array(name).optional() }).optional(),
    add: z.strictObject({ variables: addedVariables.optional(), constraints: constraints.optional() }).optional(),
    sense: sense.optional(),
    ...common,
  })
  .describe("An edit that applies whole or not at all, in the order remove, add, change.") satisfies z.ZodType<
  UpdateMessage<Terms>
>;

// What lptrack sends is loose: later versions may add keys.

const result = z
  .looseObject({
    type: z.literal("result"),
    seq: count.describe("0 for the first model, then one more with each accepted update or later model."),
    t: t.optional(),
    status: z.enum(["optimal", "feasible", "searching", "infeasible", "unbounded"]),
    objective: z.number().optional(),
    bound: z.number().optional().describe("Proved: no feasible point is better."),
    x: vector.optional(),
    duals: vector.optional().describe("The change of the objective per unit of a constraint's bound."),
    reducedCosts: vector.optional(),
    activities: vector.optional().describe("The left side of each constraint at x."),
    tieBreaks: z
      .array(z.number().nullable())
      .optional()
      .describe("With optimal: each one's value, or null for no best."),
    violations: violations.optional(),
    ranges: z
      .looseObject({ costs: intervals, bounds: intervals })
      .optional()
      .describe("With optimal: the costs that leave x optimal, and the bounds that leave the duals true."),
    shortfall: z
      .looseObject({ x: vector, violations })
      .optional()
      .describe("With infeasible: a point within the variables' bounds that misses the constraints by the least."),
    ray: vector.optional().describe("With unbounded: a direction of endless gain from x."),
    conflict: nameSet.optional().describe("With infeasible: constraints and bounds that cannot hold together."),
    active: nameSet.optional().describe("The constraints and bounds that x lies on."),
    path: z.array(vector).optional().describe("The points visited for this result, first to last."),
    image: z
      .looseObject({
        size: count,
        radius: z.number(),
        axes: z.array(vector),
        offsets: z.array(z.number().nullable()),
        beyondWall: z.array(z.boolean()),
        faces: z
          .array(z.looseObject({ kind: z.enum(["constraints", "variables"]), name, at: z.array(z.number()) }))
          .optional(),
      })
      .optional()
      .describe("The surface around x, sampled on a square grid across the objective."),
    progress: z
      .looseObject({ objective: z.number(), violated: count })
      .optional()
      .describe("Where an unfinished solve stands: its objective, and how many constraints and bounds it misses."),
    imprecise: z.literal(true).optional().describe("With optimal: rounding keeps objective more than 1e-6 from bound."),
    steps: count,
    nodes: count.optional().describe("With whole numbers: the nodes of the search."),
    networkSteps: count.optional(),
    recoveries: count.optional(),
    solveMs: z.number(),
    latencyMs: z.number(),
    at: z.number().optional().describe("From a feed: when seq arrived, in milliseconds since 1970."),
    behind: count.optional().describe("How many later messages had been accepted when it was sent."),
    stats: z
      .looseObject({
        ms: z.looseObject({ changes: ms, factors: ms, steps: ms, proof: ms, fields: ms }),
        factorizations: count,
        carriedHorizon: z.boolean(),
        tieSteps: count,
        recoveries: count,
      })
      .optional()
      .describe("Where solveMs went, by stage, and what the solver did."),
    delta: z.literal(true).optional().describe("The vectors hold only what changed since the result before."),
    removed: nameSet.optional().describe("With delta: names that have left the vectors."),
  })
  .describe("The answer for the model as it stood at seq.") satisfies z.ZodType<ResultMessage>;

const hello = z
  .looseObject({
    type: z.literal("hello"),
    version,
    feed: name,
    seq: count.nullable().describe("null while the feed has no model."),
    ignored: z.array(z.string()).optional().describe("The keys of the query that the server does not know."),
  })
  .describe("The first message on a feed's socket.");

const id = z.string().optional().describe("The id of the message that this one answers.");

const ack = z
  .looseObject({
    type: z.literal("ack"),
    id,
    seq: count,
    repeated: z.literal(true).optional().describe("Its id had come before, so it was not applied again."),
    warnings: z.array(z.string()).optional(),
  })
  .describe("A model or an update was accepted.");

const whatIf = z
  .strictObject({ type: z.literal("what-if"), id: common.id, update })
  .describe("Asks for the result that an update would have, without applying it.");

const answer = z.looseObject({ type: z.literal("answer"), id, result }).describe("The reply to a what-if.");

const error = z
  .looseObject({
    type: z.literal("error"),
    id,
    code: z.string().describe("A stable word for the kind of fault."),
    message: z.string(),
    path: z.string().describe("The field at fault; empty for the message as a whole."),
  })
  .describe("A message was refused, and the feed is as it was.");

const fault = z
  .looseObject({ type: z.literal("fault"), seq: count, code: z.string(), message: z.string() })
  .describe("There is no result for seq. The feed goes on.");

const entry = z
  .looseObject({
    type: z.literal("entry"),
    seq: count,
    at: z.number().describe("When the server accepted it, in milliseconds since 1970."),
    message: z.union([model, update]),
  })
  .describe("An accepted message, for subscribers who asked for them.");

const playback = z
  .looseObject({
    type: z.literal("playback"),
    paused: z.boolean().optional(),
    speed: z.number().positive().optional(),
    loop: z.boolean().optional(),
    ended: z.boolean().optional(),
  })
  .describe("The state of a scenario that a server plays; from a client, a change of paused or speed.");

export const SCHEMAS = { model, update, result, hello, ack, "what-if": whatIf, answer, error, fault, entry, playback };
