import { type Measurement, Recorder } from "../../dist/bench/measurement.js";
import { collectGarbage } from "../../dist/bench/memory.js";
import type { Scenario } from "../../dist/bench/scenario.js";
import { warmUp } from "../../dist/bench/solver-level.js";
import type { UpdateMessage } from "../../dist/index.js";
import type { Contender } from "./contender.js";
import { AnswerLog } from "./referee.js";

export interface Run extends Measurement {
  log: AnswerLog;
}

/** The same treatment for every contender: warm up, start again, collect garbage, then time each update to its answer. */
export function timeContender(scenario: Scenario, open: () => Contender, warmupMs: number): Run {
  let current: Contender | undefined;
  const start = (): Contender => {
    current?.close();
    current = open();
    return current;
  };
  warmUp(scenario, warmupMs, start, (contender, update) => {
    contender.answer(update as UpdateMessage);
    return contender;
  });
  const contender = start();
  const recorder = new Recorder();
  const log = new AnswerLog();
  collectGarbage();
  scenario.updates.forEach((update, index) => {
    const began = performance.now();
    const answer = contender.answer(update as UpdateMessage);
    recorder.record(performance.now() - began, "optimal");
    recorder.steps += answer.steps ?? 0;
    log.add(index + 1, answer);
  });
  contender.close();
  return { ...recorder.summary(), log };
}
