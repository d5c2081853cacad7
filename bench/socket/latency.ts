/** One scenario from publisher to subscriber, on lptrack, on HiGHS behind `ws` and on a server that solves nothing. */
import { fileURLToPath } from "node:url";
import { collectGarbage } from "../../dist/bench/memory.js";
import { type ServerProcess, startLptrack, startServer } from "../../dist/bench/server-process.js";
import type { ResultMessage, UpdateMessage } from "../../dist/index.js";
import { Model } from "../../dist/model/model.js";
import type { Placement } from "../../dist/tracker/placement.js";
import { patternText } from "../../dist/wire/name-choice.js";
import { type ArrayResult, toMessageByName } from "../../dist/wire/result-binary.js";
import type { Case } from "../support/cases.js";
import { rankSettings } from "../support/highs-settings.js";
import { faultOf } from "../support/referee.js";
import { framesOf, parseBinary, percentile, Session, type Timing } from "./session.js";

export const BUDGET_MS = 10;
export const RUNS = ["floor", "json", "highsJson", "five", "highsFive", "binary"] as const;
export type RunName = (typeof RUNS)[number];

const CHOSEN = 5;
const FLOOR_UPDATES = 60;
/** For finding HiGHS's best setting: the time that each is tried for, and the time after which no more are begun. */
const RANKING_MS = { each: 40, all: 2000 };

export interface Run {
  p50: number;
  p99: number;
  firstMs: number[];
  finalMs: number[];
  faults: string[];
}

export function startPlain(argument: string): Promise<ServerProcess> {
  return startServer([
    ...process.execArgv,
    fileURLToPath(new URL("../support/plain-server.ts", import.meta.url)),
    argument,
  ]);
}

/** Five variables, evenly spread over those that the model has at its end and, where there are such, at its start. */
export function fiveNames({ model: first, updates }: Case): string[] {
  const model = new Model(first);
  for (const update of updates) model.apply(update as UpdateMessage);
  const lasting = model.variables.names.filter((name) => Object.hasOwn(first.variables ?? {}, name));
  const names = lasting.length >= CHOSEN ? lasting : model.variables.names;
  const count = Math.min(CHOSEN, names.length);
  return Array.from({ length: count }, (_, k) => names[Math.floor((k * names.length) / count)]);
}

export function choosing(names: string[], escaped = true): string {
  const texts = names.map((name) => (escaped ? patternText([name.replace(/[*\\]/g, "\\$&")]) : name));
  return new URLSearchParams(texts.map((text) => ["variables", text])).toString();
}

function* wholeModels({ model: first, updates }: Case): Generator<object> {
  const model = new Model(first);
  for (const update of updates) {
    model.apply(update as UpdateMessage);
    yield model.toMessage();
  }
}

/** Each run has a new server process, and no update before the timed ones. With `whole`, each update is sent as its model. */
export async function measureLatency(scenario: Case, runs: readonly RunName[], placement: Placement, whole = false) {
  const frames = framesOf([scenario.model, ...(whole ? wholeModels(scenario) : scenario.updates)]);
  const five = fiveNames(scenario);
  const needsHighs = runs.some((run) => run.startsWith("highs"));
  const setting = needsHighs ? JSON.stringify(rankSettings(scenario, RANKING_MS.each, RANKING_MS.all)[0]) : "";
  const ours = () => startLptrack({ budgetMs: BUDGET_MS, placement });
  const plans: Record<RunName, [() => Promise<ServerProcess>, string]> = {
    floor: [() => startPlain("floor"), ""],
    json: [ours, ""],
    highsJson: [() => startPlain(setting), ""],
    five: [ours, choosing(five)],
    highsFive: [() => startPlain(setting), choosing(five, false)],
    binary: [ours, "binary=1"],
  };
  const measured: Partial<Record<RunName, Run>> = {};
  for (const name of runs) {
    const [start, query] = plans[name];
    collectGarbage();
    const server = await start();
    const session = await Session.open(server.url, query);
    try {
      await session.send(frames[0]);
      const timings = await session.play(frames.slice(1, name === "floor" ? FLOOR_UPDATES + 1 : undefined));
      const finalMs = timings.map((timing) => timing.finalMs);
      measured[name] = {
        ...{ p50: percentile(finalMs, 0.5), p99: percentile(finalMs, 0.99), finalMs },
        firstMs: timings.map((timing) => timing.firstMs),
        faults:
          start === ours ? faultsIn(scenario, resultsOf(timings, session), name === "five" ? five : undefined) : [],
      };
    } finally {
      session.close();
      await server.stop();
    }
  }
  return measured;
}

function* resultsOf(timings: Timing[], { binaryFrames }: Session): Generator<ResultMessage> {
  const timed = new Set(timings.map(({ frame }) => frame));
  let arrays: ArrayResult | undefined;
  if (binaryFrames.length === 0) for (const frame of timed) yield JSON.parse(`${frame}`);
  for (const frame of binaryFrames) {
    arrays = parseBinary(frame, arrays);
    if (timed.has(frame)) yield toMessageByName(arrays);
  }
}

/** Checks each result's point against the model. Of one with `chosen` names, it checks those and the objective. */
function faultsIn(
  { model: first, updates, expected }: Case,
  results: Iterable<ResultMessage>,
  chosen?: string[],
): string[] {
  const model = new Model(first);
  const faults: string[] = [];
  for (const { seq, status, objective, x } of results) {
    model.apply(updates[seq - 1] as UpdateMessage);
    const right = expected?.[seq];
    let fault: string | undefined;
    if (chosen) {
      const names = model.variables.names.filter((name) => chosen.includes(name));
      const given = status === "optimal" ? (objective as number) : status;
      const isClose = Math.abs(Number(given) - Number(right)) <= 1e-6 * Math.max(1, Math.abs(Number(right)));
      if (x && `${Object.keys(x).sort()}` !== `${names.sort()}`) fault = `it has the names ${Object.keys(x)}`;
      else if (right !== undefined && given !== right && !isClose) fault = `${given}, but the answer is ${right}`;
    } else {
      const point = x && Float64Array.from(model.variables.names, (name) => x[name]);
      fault = faultOf(model, { status, objective, x: point }, right);
    }
    if (fault) faults.push(`${seq}: ${fault}`);
  }
  return faults;
}
