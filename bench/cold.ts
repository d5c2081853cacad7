/** First solves of the reference models beside HiGHS, from the parsed model to x and duals, in a warm process. */
import { linePlot } from "../dist/bench/plot.js";
import { figure } from "../dist/bench/report.js";
import { readModel, Solver } from "../dist/index.js";
import { Model } from "../dist/model/model.js";
import { modelIndex, modelPath } from "../test/support/corpus.js";
import { HotHighs, highsVersion } from "./support/highs.js";
import { faultOf } from "./support/referee.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";

const command = benchmark("cold", "first solves of the reference models beside HiGHS")
  .argument("[model...]", "names in the corpus", Object.keys(modelIndex))
  .parse();
const names: string[] = command.processedArgs[0];
const REPEATS = 5;
const REPEAT_FOR_MS = 500;
const SLOWEST_SHOWN = 6;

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

async function measure(name: string) {
  const model = await readModel(modelPath(name), { onWarning() {} });
  let solution!: ReturnType<Solver["solve"]>;
  const ours = bestMs(() => {
    solution = new Solver(model).solve();
  });
  const fault = faultOf(new Model(model), solution, modelIndex[name].expected);
  if (fault) sheet.wrong(name, [`0: ${fault}`]);
  const highs = Math.min(...["on", "off"].map((presolve) => bestMs(() => new HotHighs(model, { presolve }).close())));
  return { name, ours, highs, steps: solution.steps, recoveries: solution.recoveries ?? 0 };
}

const sheet = new Sheet("cold");
if (names.length === 0) process.exit();
const isSmall = (name: string): boolean => modelIndex[name].rows * modelIndex[name].columns < 100_000;
for (const name of Object.keys(modelIndex).filter(isSmall)) await measure(name);
const rows: Awaited<ReturnType<typeof measure>>[] = [];
for (const name of names) {
  const row = await measure(name);
  progress(`${name}: ${figure(row.ours)} ms, ${row.steps} steps, HiGHS ${figure(row.highs)} ms`);
  rows.push(row);
}

const ratio = ({ ours, highs }: (typeof rows)[number]): number => ours / highs;
const top = (key: typeof ratio) => rows.toSorted((a, b) => key(b) - key(a)).slice(0, SLOWEST_SHOWN);
sheet.say(
  `Milliseconds beside HiGHS ${highsVersion}, with or without presolve, whichever is faster. The longest and the worst:`,
);
sheet.table(
  ["model", "rows × columns", "steps", "lptrack", "HiGHS", "time over HiGHS's"],
  [...new Set([...top(({ ours }) => ours), ...top(ratio)])].map((row) => [
    row.name,
    `${modelIndex[row.name].rows} × ${modelIndex[row.name].columns}`,
    String(row.steps),
    ...[row.ours, row.highs, ratio(row)].map((value) => figure(value)),
  ]),
);
const mean = Math.exp(rows.reduce((sum, row) => sum + Math.log(ratio(row)), 0) / rows.length);
const longest = Math.max(...rows.map(({ ours }) => ours));
sheet.say(`${rows.length} models; ${rows.filter(({ recoveries }) => recoveries > 0).length} needed a recovery.`);
sheet.target("at most 2 times HiGHS's time, geometric mean", figure(mean), mean <= 2);
sheet.target("each within 120 s", `${figure(longest / 1000)} s`, longest <= 120_000);
sheet.save(
  command.opts().out,
  linePlot("First solves", { label: "HiGHS, ms", log: true }, { label: "lptrack, ms", log: true }, [
    { name: "models", marksOnly: true, points: rows.map(({ ours, highs }) => [highs, ours]) },
    { name: "equal time", points: [0.1, longest].map((ms) => [ms, ms]) },
  ]),
);
