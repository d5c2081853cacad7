// Writes the JSON Schema of each message to dist/schemas/NAME.json, and the HTTP routes to dist/openapi.json.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { openApiDescription } from "../../dist/feed/transport/openapi.js";
import { SCHEMAS } from "../../dist/wire/schemas.js";

mkdirSync("dist/schemas", { recursive: true });
for (const [name, schema] of Object.entries(SCHEMAS)) {
  // Draft 7 is the one that every validator and editor reads.
  const json = z.toJSONSchema(schema.meta({ ...schema.meta(), title: `lptrack ${name} message` }), {
    target: "draft-7",
  });
  writeFileSync(`dist/schemas/${name}.json`, `${JSON.stringify(json, null, 2)}\n`);
}

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
writeFileSync("dist/openapi.json", `${JSON.stringify(openApiDescription(version), null, 2)}\n`);
