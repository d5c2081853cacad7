/** First solves of the reference models beside HiGHS, from the parsed model to x and duals, in a warm process. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { linePlot } from "../dist/bench/plot.js";
import { figure, megabytes } from "../dist/bench/report.js";
import { readModel, Solver } from "../dist/index.js";
import { Model } from "../dist/model/model.js";
import { corpus } from "./support/cases.js";
import { HotHighs, highsVersion } from "./support/highs.js";
import { faultOf } from "./support/referee.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";

const command = benchmark("cold", "first solves of the reference models beside HiGHS")
  .argument("[model...]", "names in the corpus, or its folders", ["models", "large"])
  .option("--no-memory", "leave out the large models' peak memory")
  .parse();
const wanted: string[] = command.processedArgs[0];
const flags = command.opts<{ memory: boolean; out?: string }>();
const REPEATS = 5;
const REPEAT_FOR_MS = 500;
const SLOWEST_SHOWN = 6;
/** Models with fewer rows times columns are solved beforehand, to warm both solvers' code. */
const WARMING_SIZE = 100_000;

interface Entry {
  name: string;
  path: string;
  rows: number;
  columns: number;
  expected: number | string;
}
type Row = Awaited<ReturnType<typeof measure>>;

function entriesIn(folder: string): Entry[] {
  const index = join(corpus, folder, "index.json");
  const entries = Object.entries<Entry>(existsSync(index) ? JSON.parse(readFileSync(index, "utf8")) : {});
  return entries.map(([name, entry]) => ({ ...entry, name, path: join(corpus, folder, `${name}.mps.gz`) }));
}

/** The best of a few runs; a slow model gets one. */
function bestMs(run: () => void): number {
  let best = Infinity;
  for (let k = 0, spent = 0; k < REPEATS && spent < REPEAT_FOR_MS; k++) {
    const began = performance.now();
    run();
    const ms = performance.now() - began;
    best = Math.min(best, ms);
    spent += ms;
  }
  return best;
}

async function measure(entry: Entry) {
  const model = await readModel(entry.path, { onWarning() {} });
  let solution!: ReturnType<Solver["solve"]>;
  const ours = bestMs(() => {
    const solver = new Solver(model);
    solution = solver.solve();
    solver.dispose();
  });
  const fault = faultOf(new Model(model), solution, entry.expected);
  if (fault) sheet.wrong(entry.name, [`0: ${fault}`]);
  const [on, off] = ["on", "off"].map((presolve) => bestMs(() => new HotHighs(model, { presolve }).close()));
  const highs = Math.min(on, off);
  const { steps, recoveries = 0 } = solution;
  return { ...entry, ours, highs, presolve: on < off ? "on" : "off", ratio: ours / highs, steps, recoveries };
}

async function measureFolder(folder: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (const entry of entriesIn(folder).filter(({ name }) => wanted.includes(folder) || wanted.includes(name))) {
    const row = await measure(entry);
    progress(`${row.name}: ${figure(row.ours)} ms, ${row.steps} steps, HiGHS ${figure(row.highs)} ms`);
    rows.push(row);
  }
  return rows;
}

/** Of a process that has read the model, and of one that then solves it with lptrack or with HiGHS. */
function peakMemory({ path, presolve }: Row): string[] {
  const script = fileURLToPath(new URL("support/peak-memory.ts", import.meta.url));
  const [ours, highs] = [[path], [path, presolve]].map((args) =>
    JSON.parse(execFileSync(process.execPath, [...process.execArgv, script, ...args], { encoding: "utf8" })),
  );
  return [ours.read, ours.solved, highs.solved].map(megabytes);
}

function report(rows: Row[], shown: Row[], mostMean: number, withMemory: boolean): void {
  if (rows.length === 0) return;
  sheet.table(
    ["model", "rows × columns", "steps", "lptrack", "HiGHS", "time over HiGHS's"].concat(
      withMemory ? ["peak MB, read only", "with lptrack", "with HiGHS"] : [],
    ),
    shown.map((row) => [
      row.name,
      `${row.rows} × ${row.columns}`,
      String(row.steps),
      ...[row.ours, row.highs, row.ratio].map((value) => figure(value)),
      ...(withMemory ? peakMemory(row) : []),
    ]),
  );
  const mean = Math.exp(rows.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / rows.length);
  sheet.say(`${rows.length} models; ${rows.filter(({ recoveries }) => recoveries > 0).length} needed a recovery.`);
  sheet.target(`at most ${mostMean} times HiGHS's time, geometric mean`, figure(mean), mean <= mostMean);
}

const sheet = new Sheet("cold");
for (const entry of entriesIn("models")) if (entry.rows * entry.columns < WARMING_SIZE) await measure(entry);
const usual = await measureFolder("models");
const large = await measureFolder("large");
const all = [...usual, ...large];
if (all.length === 0) command.error(`none of ${wanted.join(", ")} is in the corpus at ${corpus}`);

const top = (rows: Row[], key: "ours" | "ratio") => rows.toSorted((a, b) => b[key] - a[key]).slice(0, SLOWEST_SHOWN);
sheet.say(`Milliseconds beside HiGHS ${highsVersion}, with or without presolve, whichever is faster.`);
if (usual.length > 0) sheet.say("The longest and the worst of the public models:");
report(usual, [...new Set([...top(usual, "ours"), ...top(usual, "ratio")])], 0.9, false);
report(large, large, 0.8, flags.memory);
const [worst] = top(large, "ratio");
if (worst) sheet.target("no large model over 2 times", `${figure(worst.ratio)} on ${worst.name}`, worst.ratio <= 2);
sheet.save(
  flags.out,
  linePlot("First solves", { label: "HiGHS, ms", log: true }, { label: "lptrack, ms", log: true }, [
    { name: "models", marksOnly: true, points: all.map(({ ours, highs }) => [highs, ours]) },
    { name: "equal time", points: [0.1, top(all, "ours")[0].ours].map((ms) => [ms, ms]) },
  ]),
);
