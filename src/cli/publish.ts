import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { describePlace, locate } from "../files/file-error.js";
import { InputError } from "../model/errors.js";
import { openClient, type TokenFlags, tokenFileOption, URL_HELP } from "./feed-options.js";
import { addScenarioOptions, examples, type InputFlags, positiveNumber, readOptionsOf } from "./options.js";
import { complain, warn } from "./terminal.js";

interface PublishFlags extends InputFlags, TokenFlags {
  speed?: number;
}

/** A server stops reading from a publisher that is further ahead. */
const MOST_UNANSWERED = 1024;
/** A long wait is cut into pieces, so that a lost connection is noticed within one. */
const LONGEST_SLEEP_MS = 1000;
/** Long enough for a server to restart, or for a cluster to elect a leader. */
const RECONNECT_TIMEOUT_MS = 60_000;

export function publishCommand(): Command {
  const command = new Command("publish")
    .description("send a model and updates to a feed; prints each acknowledgement when piped")
    .argument("<url>", URL_HELP)
    .argument("[file]", "a model, a scenario, or updates as JSON Lines", "-")
    .option("--speed <factor>", "keep the recorded pace, times this (default: as fast as possible)", positiveNumber)
    .addOption(tokenFileOption("LPTRACK_PUBLISH_TOKEN"));
  return addScenarioOptions(command)
    .addHelpText(
      "after",
      examples(
        "lptrack publish ws://127.0.0.1:8080/feeds/plant plant.lp",
        "lptrack generate grid | lptrack publish ws://127.0.0.1:8080/feeds/grid --speed 1",
        `echo '{"type":"update","variables":{"x":{"cost":4}}}' | lptrack publish ws://127.0.0.1:8080/feeds/plant`,
      ),
    )
    .action(publish);
}

/** A refused message is reported and the rest still go out, as they would from any publisher. */
async function publish(url: string, file: string, flags: PublishFlags): Promise<void> {
  const [{ readScenario }, { Pace }] = await Promise.all([import("../files/scenario.js"), import("./pace.js")]);
  const pace = new Pace(flags.speed ?? Infinity);
  const client = await openClient(url, "publish", flags, { results: false, reconnectTimeoutMs: RECONNECT_TIMEOUT_MS });
  const tally = { accepted: 0, refused: 0, seq: 0 };
  const answers: Promise<void>[] = [];
  let failure: Error | undefined;
  client.state$.subscribe((state) => {
    if (state.status === "closed") failure ??= state.error;
    if (state.status === "open" && !state.hello.canPublish) {
      failure = new InputError("forbidden", "publishing needs the publish token; set LPTRACK_PUBLISH_TOKEN");
      client.close();
    }
    // Otherwise the failure would be reported only after the next line of input.
    if (failure && file === "-") process.stdin.destroy();
  });

  async function sendAll(): Promise<void> {
    for await (const entry of readScenario(file, readOptionsOf(flags))) {
      const due = pace.dueTime(entry.message.t);
      while (!failure && due > performance.now()) await sleep(Math.min(due - performance.now(), LONGEST_SLEEP_MS));
      if (failure) return;
      const answer = client.publish(entry.message).then(
        (ack) => {
          tally.accepted++;
          tally.seq = ack.seq;
          for (const warning of ack.warnings ?? []) warn(`${describePlace(entry)}: ${warning}`);
          if (!process.stdout.isTTY) process.stdout.write(`${JSON.stringify(ack)}\n`);
        },
        (error) => {
          if (failure) return;
          tally.refused++;
          complain((locate(error, entry) as Error).message);
        },
      );
      if (answers.push(answer) >= MOST_UNANSWERED) await answers.shift();
    }
  }

  const readError = await sendAll().catch((error: Error) => error);
  await Promise.all(answers);
  client.close();
  const summary = `${tally.accepted} accepted${tally.accepted > 0 ? `, up to seq ${tally.seq}` : ""}`;
  if (failure || readError) {
    if (tally.accepted > 0) complain(summary);
    throw failure ?? readError;
  }
  if (tally.refused > 0) throw new InputError("refused", `${tally.refused} refused, ${summary}`);
  if (process.stdout.isTTY) process.stderr.write(`${summary}\n`);
}
