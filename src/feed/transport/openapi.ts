/** The OpenAPI description of the HTTP routes. The build writes it to a file; nothing imports this at run time. */
import { z } from "zod";
import { FIELDS } from "../../model/messages.js";
import { SCHEMAS } from "../../wire/schemas.js";
import type { Health } from "../health.js";
import type { FeedSummary } from "../protocol.js";
import { type Operation, ROUTES } from "./routes.js";

const { model, update, result, ack, error, fault } = SCHEMAS;
const count = z.int().min(0);
const trouble = z.looseObject({ code: z.enum(["storage", "cluster", "playback", "solver"]), message: z.string() });
const notes = {
  warnings: z.array(z.string()).optional().describe("What had to be assumed, or is likely not what was meant."),
  ignored: z.array(z.string()).optional().describe("The keys of the query that the server does not know."),
};

const COMPONENTS = {
  Model: model,
  Update: update,
  Result: result
    .extend({
      ...notes,
      repeated: ack.shape.repeated,
      fractional: z.array(z.string()).optional().describe("With relax: the variables that are not whole."),
    })
    .describe("The answer for the model as it stood at seq."),
  Ack: ack.extend(notes),
  Error: error,
  Fault: fault.partial({ seq: true }).describe("There is no result. With seq, the message was applied."),
  Health: z.looseObject({
    status: z.enum(["ok", "failing"]),
    trouble: z.string().optional(),
    feeds: z.array(trouble.extend({ name: z.string() })).optional(),
  }) satisfies z.ZodType<Health>,
  Feed: z.looseObject({
    name: z.string(),
    seq: count.nullable(),
    status: result.shape.status.nullable(),
    objective: z.number().nullable(),
    at: result.shape.at,
    behind: count.optional().describe("The accepted messages after that of the latest result."),
    behindMs: count.optional().describe("For how long the solver has not caught up with the updates."),
    variables: count,
    constraints: count,
    subscribers: count,
    playback: z
      .looseObject({ paused: z.boolean(), speed: z.number(), loop: z.boolean(), ended: z.boolean() })
      .nullable(),
    node: z.string().optional().describe("With NATS: the node that solves the feed."),
    trouble: trouble.optional(),
  }) satisfies z.ZodType<FeedSummary>,
};

type Component = keyof typeof COMPONENTS;

const TEXT = { type: "string" };
const SWITCH = { type: "integer", enum: [0, 1] };
const SEQ_HEADER = { "lptrack-seq": { description: "The seq of the message or model.", schema: { type: "integer" } } };

function json(...names: Component[]) {
  const refs = names.map((name) => ({ $ref: `#/components/schemas/${name}` }));
  return { "application/json": { schema: refs.length === 1 ? refs[0] : { anyOf: refs } } };
}

const reply = (description: string, ...names: Component[]) => ({ description, content: json(...names) });
const refusal = (description: string) => reply(description, "Error");
const inQuery = (name: string, description: string, schema: object = TEXT) => ({
  name,
  in: "query",
  description,
  schema,
});

const CHOICES = [
  inQuery("fields", `The bulky parts, with commas: ${FIELDS.join(", ")}, or none. Default x.`),
  inQuery("variables", "Keep only these variables: names with commas, in which * stands for any text."),
  inQuery("constraints", "Keep only these constraints."),
];
const TIMEOUT = inQuery("timeout", "Milliseconds after which the best result so far is the answer.", {
  type: "number",
  minimum: 0,
});
const NO_FEED = { 404: refusal("The feed has no model."), 503: refusal("The feed cannot answer just now.") };
const TOO_LARGE = { 413: refusal("The body or the model is beyond a limit.") };

const OPERATIONS: Record<
  Operation,
  { operationId: string; summary: string; responses: object; [key: string]: unknown }
> = {
  "GET /healthz": {
    operationId: "getHealth",
    summary: "Whether every feed can go on. Details are given only to callers who may read.",
    responses: { 200: reply("All is well.", "Health"), 503: reply("A feed cannot go on.", "Health") },
  },
  "GET /openapi.json": {
    operationId: "getDescription",
    summary: "This description.",
    responses: {
      200: { description: "OpenAPI 3.1.", content: { "application/json": { schema: { type: "object" } } } },
    },
  },
  "GET /metrics": {
    operationId: "getMetrics",
    summary: "The server's metrics.",
    responses: { 200: { description: "Prometheus text.", content: { "text/plain": { schema: TEXT } } } },
  },
  "GET /feeds": {
    operationId: "listFeeds",
    summary: "The feeds that have a model.",
    responses: {
      200: {
        description: "In the order of their names.",
        content: { "application/json": { schema: { type: "array", items: json("Feed")["application/json"].schema } } },
      },
    },
  },
  "GET /feeds/{name}": {
    operationId: "getResult",
    summary: "The latest result. With a WebSocket handshake, this address gives every result.",
    parameters: [...CHOICES, inQuery("final", "1 leaves out feasible and searching.", SWITCH)],
    responses: { 200: reply("The latest result.", "Result"), ...NO_FEED },
  },
  "POST /feeds/{name}": {
    operationId: "solve",
    summary: "Applies a model or an update, and answers with the first final result at or after its seq.",
    parameters: [
      ...CHOICES,
      inQuery("results", "0 answers with an ack, and does not wait for the solver.", SWITCH),
      TIMEOUT,
      inQuery("id", "The id of a message that has none in its body. A repeated id is not applied again."),
      { name: "Idempotency-Key", in: "header", description: "The same as id.", schema: TEXT },
      inQuery("relax", "1 reads the body's integer variables as continuous ones.", SWITCH),
      inQuery("gap", "Sets the gap, which LP and MPS cannot hold.", { type: "number", minimum: 0 }),
      inQuery("encoding", "The encoding of a body that is not Unicode, such as windows-1251."),
    ],
    requestBody: {
      required: true,
      description: "JSON, LP or MPS, gzipped or not. The format is told by the content.",
      content: { ...json("Model", "Update"), "text/plain": { schema: TEXT }, "application/octet-stream": {} },
    },
    responses: {
      200: {
        ...reply("The final result, the best at the timeout, or the ack with results=0.", "Result", "Ack"),
        headers: SEQ_HEADER,
      },
      404: refusal("An update came before the first model."),
      409: refusal("There is no room for another feed."),
      ...TOO_LARGE,
      422: {
        ...reply("An error: the id was used for other content. A fault: applied, with no answer.", "Error", "Fault"),
        headers: SEQ_HEADER,
      },
      503: reply("Not applied if the body is an error; applied, with no result, if it is a fault.", "Error", "Fault"),
      504: reply("The message may or may not have been applied. Send it again with its id.", "Fault"),
    },
  },
  "DELETE /feeds/{name}": {
    operationId: "deleteFeed",
    summary: "Removes the feed and its journal.",
    responses: { 204: { description: "They are gone." }, ...NO_FEED },
  },
  "GET /feeds/{name}/model": {
    operationId: "getModel",
    summary: "The model as it stands.",
    responses: { 200: { ...reply("The model.", "Model"), headers: SEQ_HEADER }, ...NO_FEED },
  },
  "POST /feeds/{name}/what-if": {
    operationId: "whatIf",
    summary: "The result that an update would have. Nothing is changed.",
    parameters: [...CHOICES, TIMEOUT],
    requestBody: { required: true, content: json("Update") },
    responses: {
      200: reply("The result.", "Result"),
      ...NO_FEED,
      ...TOO_LARGE,
      422: refusal("No answer could be proved."),
      429: refusal("Too many what-ifs are waiting for this feed."),
    },
  },
};

function describe(method: string, route: string, right: string): object {
  const operation = OPERATIONS[`${method} ${route}` as Operation];
  const isOpen = right === "none";
  return {
    ...operation,
    description: isOpen ? "Needs no token." : `Needs the right to ${right}, where the server has tokens.`,
    security: isOpen ? [] : [{ token: [] }, {}],
    responses: {
      ...operation.responses,
      ...(route.includes("{name}") && { 400: refusal("The name, the query or the body is wrong.") }),
      ...(!isOpen && { 401: refusal("The token is missing or wrong.") }),
      403: refusal("The Origin or Host is foreign, or the token does not give the right."),
    },
  };
}

export function openApiDescription(version: string): object {
  const name = {
    name: "name",
    in: "path",
    required: true,
    description: "The feed's name: 1 to 80 bytes.",
    schema: TEXT,
  };
  const paths = Object.entries(ROUTES).map(([route, methods]) => {
    const operations = Object.entries(methods).map(([method, right]) => [
      method.toLowerCase(),
      describe(method, route, right),
    ]);
    return [route, { ...(route.includes("{name}") && { parameters: [name] }), ...Object.fromEntries(operations) }];
  });
  const schemas = Object.entries(COMPONENTS).map(([title, schema]) => [
    title,
    { ...z.toJSONSchema(schema), $schema: undefined },
  ]);
  return {
    openapi: "3.1.0",
    info: {
      title: "lptrack",
      version,
      description: "The HTTP routes of `lptrack serve`.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: "/" }],
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
