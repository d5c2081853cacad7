import { readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { root } from "../support/corpus.js";
import { labour, plant, serve } from "./rig.js";

const description = JSON.parse(readFileSync(`${root}/dist/openapi.json`, "utf8"));
const METHODS = ["get", "post", "put", "patch", "delete"];
const ajv = new Ajv({ strict: false });
const TOKENS = { readToken: "r", publishToken: "p" };

/** Calls a route, and holds the reply against what the description says of its status. */
async function call(server, method, route, { name = "plant", query = "token=p", body = {} } = {}) {
  const path = `${route.replace("{name}", name)}?${query}`;
  const reply = await (method === "post" ? server.post(path, body) : server.http(path, { method }));
  const described = description.paths[route][method].responses[reply.status];
  expect(described, `${method} ${path} gave ${reply.status}`).toBeDefined();
  const type = reply.headers["content-type"]?.split(";")[0];
  expect(Object.keys(described.content ?? {})).toEqual(type ? [type] : []);
  for (const header of Object.keys(described.headers ?? {})) expect(reply.headers).toHaveProperty(header);
  if (type) {
    const isValid = ajv.validate(
      { ...described.content[type].schema, components: description.components },
      reply.json ?? reply.text,
    );
    expect(isValid, ajv.errorsText()).toBe(true);
  }
  return reply;
}

test("the server serves the description that the package ships", async () => {
  expect((await (await serve(TOKENS)).http("/openapi.json")).json).toEqual(description);
});

test("each route takes the methods, needs the tokens and gives the replies that are described", async () => {
  const server = await serve(TOKENS);
  for (const [route, operations] of Object.entries(description.paths)) {
    for (const method of METHODS) {
      await server.post("/feeds/plant?token=p", plant);
      const operation = operations[method];
      if (!operation) {
        expect((await server.http(`${route.replace("{name}", "plant")}?token=p`, { method })).status).toBe(405);
        continue;
      }
      const statusWith = async (options) => (await call(server, method, route, options)).status;
      expect(await statusWith({ query: "" })).toBe(operation.security.length > 0 ? 401 : 200);
      expect(await statusWith({ query: "token=r" })).toBe(operation.description.includes("publish") ? 403 : 200);
      expect(await statusWith()).toBeLessThan(300);
      if (!route.includes("{name}")) continue;
      expect([await statusWith({ name: "none" }), await statusWith({ name: "%ff" })]).toEqual([404, 400]);
    }
  }
});

test("every kind of result and every described parameter fits", async () => {
  const server = await serve();
  const { parameters } = description.paths["/feeds/{name}"].post;
  const fields = /commas: (.*), or none/.exec(parameters[0].description)[1].replaceAll(" ", "");
  const values = {
    fields,
    variables: "*",
    constraints: "*",
    results: 1,
    gap: 0.01,
    timeout: 60_000,
    id: "a",
    relax: 1,
    encoding: "utf-8",
  };
  const query = parameters.filter((parameter) => parameter.in === "query").map(({ name }) => `${name}=${values[name]}`);
  const post = async (body, query) => (await call(server, "post", "/feeds/{name}", { body, query })).json;
  expect(await post(plant, query.join("&"))).not.toHaveProperty("ignored");
  expect((await post(labour(-1), `fields=${fields}`)).status).toBe("infeasible");
  expect((await post(labour(null), `fields=${fields}`)).status).toBe("unbounded");
  expect((await post(labour(9), "results=0")).type).toBe("ack");
});
