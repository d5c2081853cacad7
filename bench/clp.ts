/** Time per update of `Solver` beside native hot-started Clp, in one run. Needs g++, pkg-config and Clp's headers. */
import { figure } from "../dist/bench/report.js";
import { describeSetting, NativeClp, type Pass, SETTINGS } from "./clp/native.js";
import { addCaseOptions, availableCases, CASE_NAMES, type CaseFlags, loadCase } from "./support/cases.js";
import { openLptrack } from "./support/contender.js";
import { summarize } from "./support/ratios.js";
import { type AnswerLog, agree, faultsIn } from "./support/referee.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";
import { timeContender } from "./support/timing.js";

const command = addCaseOptions(benchmark("clp", "time per update beside native Clp"), CASE_NAMES).parse();
const flags = command.opts<CaseFlags & { out?: string }>();

const WARMUP_MS = 600;
const TRIAL_MS = 80;
/** Where Clp takes longer than this for a scenario, both sides are timed on the updates that it got through. */
const PASS_MS = 1500;
/** A setting that is fast because it gives up is not Clp's best. Hot-started, every setting is wrong now and then. */
const WRONG_SHARE = 0.02;

const meanMs = ({ answers }: Pass, count: number): number =>
  answers.slice(0, count).reduce((sum, { ms }) => sum + ms, 0) / Math.min(count, answers.length);

const wrongIn = ({ answers }: Pass, right: AnswerLog): number =>
  answers.filter((answer, index) => !agree(answer, right.get(index + 1))).length;

/** The best first, compared on the updates that both of a pair reached. */
function rank(passes: Pass[], right: AnswerLog): Pass[] {
  const excess = new Map(
    passes.map((pass) => [pass, Math.max(WRONG_SHARE, wrongIn(pass, right) / pass.answers.length)]),
  );
  return passes.toSorted((a, b) => {
    const count = Math.min(a.answers.length, b.answers.length);
    return (excess.get(a) ?? 0) - (excess.get(b) ?? 0) || meanMs(a, count) - meanMs(b, count);
  });
}

async function measure(key: string) {
  const scenario = await loadCase(key, flags);
  const open = () => openLptrack(scenario.model);
  // This pass warms lptrack up. Its answers, once checked, are what Clp's are held to.
  const { log: right } = timeContender(scenario, open, WARMUP_MS);
  const play = clp.load(scenario);
  const finalists = rank(play(SETTINGS, TRIAL_MS), right).slice(0, 2);
  const settings = finalists.map(({ setting }) => setting);
  const [peer] = rank(play(settings, PASS_MS), right);

  const count = peer.answers.length;
  const played = { ...scenario, updates: scenario.updates.slice(0, count) };
  const [ours] = finalists
    .map(() => timeContender(played, open, 0))
    .sort((a, b) => a.latencyMs.mean - b.latencyMs.mean);
  const faults = faultsIn(played, [right, ours.log]).flat();
  sheet.wrong(scenario.name, faults);
  const ratio = meanMs(peer, count) / ours.latencyMs.mean;
  progress(`${scenario.name}: ${figure(ratio)} times as fast`);
  const times = [ours.latencyMs.mean, meanMs(peer, count), ratio].map((value) => figure(value));
  const wrong = `${faults.length} / ${wrongIn(peer, right)}`;
  return { key, name: scenario.name, ratio, cells: [String(count), ...times, describeSetting(peer.setting), wrong] };
}

const clp = new NativeClp();
const sheet = new Sheet("clp");
const rows: Awaited<ReturnType<typeof measure>>[] = [];
for (const name of availableCases(command.processedArgs[0], flags)) rows.push(await measure(name));

sheet.say(`Mean milliseconds per update, beside Clp ${clp.version}. Wrong answers: ours / Clp's.`);
sheet.table(
  ["scenario", "updates", "lptrack", "Clp", "ratio", "setting", "wrong"],
  rows.map(({ name, cells }) => [name, ...cells]),
);
summarize(sheet, "Clp", rows);
sheet.save(flags.out);
