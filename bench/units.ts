/** The start of each reference scenario with each name in a random unit: the same answers, in about the same steps. */
import { Solver } from "../dist/solver.js";
import { inOtherUnits } from "../test/support/units.js";
import { CASE_NAMES, loadCase } from "./support/cases.js";
import { benchmark, Sheet } from "./support/sheet.js";

const MOST_RATIO = 3;
/** So that a solve that cycles ends, as a wrong answer. */
const MOST_STEPS = 100_000;
/** Plans whose names stay show their move only by their numbers, which such units hide. */
const UNCOUNTED = /battery-shifting|homes/;

const command = benchmark("units", "the reference scenarios in random units")
  .argument("[scenario...]", "names or files", CASE_NAMES)
  .option("--limit <n>", "updates of each", Number, 40)
  .option("--span <decades>", "units reach from 10^-span to 10^span", Number, 6)
  .option("--units <seed>", "the seed of the units", Number, 1)
  .parse();
const flags = command.opts();

function follow([model, ...updates]) {
  const solver = new Solver(model);
  const solutions = [solver.solve({ duals: false, maxSteps: MOST_STEPS })];
  for (const update of updates) {
    solver.update(update);
    solutions.push(solver.solve({ duals: false, maxSteps: MOST_STEPS }));
  }
  solver.dispose();
  return solutions;
}

const sumOf = (solutions, key) => solutions.reduce((sum, solution) => sum + (solution[key] ?? 0), 0);

function faultOf({ seq, status, objective, bound }, plain) {
  const isNear = (value) => Math.abs(value - plain.objective) <= 1e-6 * Math.max(1, Math.abs(plain.objective));
  if (status !== plain.status) return [`${seq}: ${status}, not ${plain.status}`];
  if (status !== "optimal" || (isNear(objective) && isNear(bound))) return [];
  return [`${seq}: ${objective} with a bound of ${bound}, not ${plain.objective}`];
}

const sheet = new Sheet("units");
const rows: string[][] = [];
let worst = 0;
for (const name of command.processedArgs[0]) {
  const scenario = await loadCase(name, { limit: flags.limit });
  const messages = [scenario.model, ...scenario.updates];
  const plain = follow(messages);
  const mixed = follow(messages.map((message) => inOtherUnits(message, flags.span, flags.units)));
  sheet.wrong(
    scenario.name,
    mixed.flatMap((solution, seq) => faultOf(solution, plain[seq])),
  );
  const steps = [plain, mixed].map((solutions) => sumOf(solutions.slice(1), "steps"));
  const ratio = steps[1] / Math.max(1, steps[0]);
  if (!UNCOUNTED.test(name)) worst = Math.max(worst, ratio);
  const recoveries = [plain, mixed].map((solutions) => sumOf(solutions, "recoveries"));
  const pairs = [[plain[0].steps, mixed[0].steps], recoveries, steps].map((pair) => pair.join(", "));
  rows.push([scenario.name, ...pairs, ratio.toFixed(2)]);
}
sheet.say("Each pair is for the plain units, then the random ones.");
sheet.table(["scenario", "first solve's steps", "recoveries", "updates' steps", "ratio"], rows);
sheet.target(`at most ${MOST_RATIO} times the steps`, worst.toFixed(2), worst <= MOST_RATIO);
sheet.save(flags.out);
