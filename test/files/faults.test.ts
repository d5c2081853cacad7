import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines, lptrack } from "../cli/run.js";
import { corpus } from "../support/corpus.js";

const cwd = join(corpus, "faults", "files");
const index = existsSync(cwd) ? JSON.parse(readFileSync(join(cwd, "index.json"), "utf8")) : {};

test.skipIf(!existsSync(cwd))(
  "the reference files that were once misread are read rightly, or refused",
  async () => {
    for (const [name, { args, answer, answers, t, says }] of Object.entries(index)) {
      const { stdout, stderr } = await lptrack([...args, "--json"], { cwd });
      if (says && stderr.includes(says)) continue;
      const results = jsonLines(stdout);
      const objectives = results.map(({ objective }) => objective);
      expect(answers ? objectives.slice(1) : objectives.slice(-1), name).toEqual(answers ?? [answer ?? says]);
      if (t !== undefined) expect(results.at(-1).t, name).toBe(t);
    }
  },
  120_000,
);
