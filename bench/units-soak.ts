/** Small models in mixed units, with every status, value, bound and a sample of the ranges held against exact rationals. */
import { FAMILIES } from "../test/support/unit-families.js";
import { UnitRun } from "../test/support/unit-run.js";
import { benchmark, Sheet } from "./support/sheet.js";

const flags = benchmark("units-soak", "small models in mixed units against exact rationals")
  .option("--solves <count>", "solves in all", Number, 100_000)
  .option("--seed <number>", "the first seed", Number, 1)
  .option("--method <name>", "the direction rule", "auto")
  .parse()
  .opts();
const LENGTH = 25;
/** Each scenario is followed once for each of these: its units reach from 10^-span to 10^span. */
const SPANS = [0, 3, 6, 6, 9, 9, 9, 9];

const sheet = new Sheet("units-soak");
const families = Object.entries(FAMILIES);
const rounds = Math.ceil(flags.solves / (families.length * LENGTH * SPANS.length));
let wrong = 0;
const rows = families.map(([name, family]) => {
  const counts = { solves: 0, optimal: 0, recovered: 0, imprecise: 0, "most steps": 0, wrong: 0 };
  for (let seed = flags.seed; seed < flags.seed + rounds; seed++) {
    const run = new UnitRun(family(seed, LENGTH));
    for (const [k, span] of SPANS.entries()) {
      const faults: string[] = [];
      const unitSeed = SPANS.length * seed + k;
      for (const { solution, fault } of run.follow(span, unitSeed, { method: flags.method })) {
        counts.solves++;
        if (solution?.status === "optimal") counts.optimal++;
        if (solution?.recoveries) counts.recovered++;
        if (solution?.imprecise) counts.imprecise++;
        counts["most steps"] = Math.max(counts["most steps"], solution?.steps ?? 0);
        if (fault) faults.push(fault);
      }
      counts.wrong += faults.length;
      sheet.wrong(`${name}, seed ${seed}, span ${span}, units ${unitSeed}`, faults);
    }
  }
  wrong += counts.wrong;
  return [name, ...Object.values(counts).map(String)];
});
sheet.table(["family", "solves", "optimal", "recovered", "imprecise", "most steps", "wrong"], rows);
sheet.target(
  "no wrong answer, and no update of over 20 times a fresh solve's steps plus 100",
  String(wrong),
  wrong === 0,
);
sheet.save(flags.out);
