/** The scenarios to measure: the reference corpus where it is present, and generated ones of the same kinds. */
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { loadScenario, type Scenario, scenarioOf } from "../../dist/bench/scenario.js";
import { integerFrom, positiveNumber } from "../../dist/cli/options.js";
import { generate } from "../../dist/scenarios/index.js";

export interface Case extends Scenario {
  /** By `seq`: the optimal value, `infeasible` or `unbounded`. */
  expected?: (number | string)[];
}

export interface CaseFlags {
  generated?: boolean;
  scale?: number;
  seed?: number;
  limit?: number;
}

const root = fileURLToPath(new URL("../..", import.meta.url));
export const corpus = resolve(root, process.env.LPTRACK_CORPUS ?? "../shared");

/** For each reference scenario, the arguments that generate one like it. `size` applies `--scale`. */
type Substitutes = Record<string, (size: (usual: number) => number) => Parameters<typeof generate>>;

const CORE: Substitutes = {
  "grid-73": (size) => ["grid", { buses: size(73), loads: size(73) }],
  "grid-1354": (size) => ["grid", { buses: size(1354) }],
  portfolio: (size) => ["portfolio", { days: size(500) }],
  control: (size) => ["control", { horizon: size(40) }],
  "polytope-turning": (size) => ["polytope", { dimension: 20, faces: size(20_000) }],
  "polytope-shifting": (size) => ["polytope", { dimension: 50, faces: size(3000), shift: 30, replace: 1 }],
  "drift-sctap2": (size) => ["drift", { variables: size(1880), constraints: size(1090) }],
  "drift-czprob": (size) => ["drift", { variables: size(3523), constraints: size(929) }],
  storm: (size) => ["storm", { variables: size(12), constraints: size(17) }],
};

const FIELD: Substitutes = {
  "battery-rolling": (size) => ["battery", { plan: "rolling", batteries: size(5), updates: 400 }],
  "battery-shifting": (size) => ["battery", { plan: "shifting", batteries: size(5), updates: 400 }],
  lookahead: (size) => ["lookahead", { buses: size(120), updates: 200 }],
  vehicle: (size) => ["vehicle", { horizon: size(40), updates: 500 }],
  allocation: (size) => ["allocation", { thrusters: size(16), updates: 2000 }],
  matching: (size) => ["matching", { cars: size(300), updates: 500 }],
  traffic: (size) => ["traffic", { nodes: size(30), updates: 300 }],
  metabolism: (size) => ["metabolism", { metabolites: size(1800), knockouts: 12, updates: 600 }],
  "grid-10000": (size) => ["grid", { buses: size(10_000), updates: 150 }],
};

const SUBSTITUTES = { ...CORE, ...FIELD };

/** The corpus's three folders of scenarios. */
export const GROUPS = [
  { folder: "scenarios", title: "small changes", names: Object.keys(CORE) },
  { folder: "field", title: "field models", names: Object.keys(FIELD) },
  {
    folder: "loops",
    title: "loops",
    names: "homes supply variability patterns cuts branching regression frames envelopment".split(" "),
  },
] as const;

export const CASE_NAMES = GROUPS.flatMap(({ names }) => names);
/** Those that can be measured without the corpus. No generator makes the loops. */
export const GENERATED_NAMES = Object.keys(SUBSTITUTES);

export function addCaseOptions(command: Command, usual = GENERATED_NAMES): Command {
  return command
    .argument("[scenario...]", `files, or any of ${CASE_NAMES.join(", ")}`, usual)
    .option("--generated", "generate scenarios like the named ones, as happens anyway without the corpus")
    .option("--scale <factor>", "generate them this many times as large", positiveNumber)
    .option("--seed <n>", "generate them from this seed", integerFrom(0))
    .option("--limit <n>", "the most updates of each", integerFrom(1));
}

/** The corpus's file for a name, unless it is absent or the flags ask for a generated scenario. */
function recordingOf(name: string, { generated, scale, seed }: CaseFlags): string | undefined {
  const group = GROUPS.find(({ names }) => names.includes(name));
  if (!group || generated || scale !== undefined || seed !== undefined) return undefined;
  const path = join(corpus, group.folder, `${name}.jsonl.gz`);
  return existsSync(path) ? path : undefined;
}

/** Leaves out, and says so, the reference scenarios that can neither be read nor generated. */
export function availableCases(names: string[], flags: CaseFlags): string[] {
  const missing = names.filter((name) => CASE_NAMES.includes(name) && !SUBSTITUTES[name] && !recordingOf(name, flags));
  if (missing.length > 0) console.error(`Left out, as only the corpus has them: ${missing.join(", ")}.`);
  if (missing.length === names.length) process.exit(2);
  return names.filter((name) => !missing.includes(name));
}

export async function loadCase(name: string, flags: CaseFlags): Promise<Case> {
  const { scale, seed, limit } = flags;
  if (!CASE_NAMES.includes(name)) return loadScenario(name, limit);
  const path = recordingOf(name, flags);
  if (path) {
    const expected = JSON.parse(readFileSync(path.replace(/jsonl\.gz$/, "expected.json"), "utf8"));
    return { ...(await loadScenario(path, limit)), expected };
  }
  if (!SUBSTITUTES[name]) throw new Error(`${name} cannot be generated: it is read from the corpus, in ${corpus}`);
  const [kind, sizes] = SUBSTITUTES[name]((usual) => Math.ceil(usual * (scale ?? 1)));
  const messages = generate(kind, { ...sizes, seed, updates: limit ?? sizes?.updates });
  return scenarioOf(`like ${name}${scale ? ` ×${scale}` : ""}`, messages);
}
