import { createWriteStream } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { Command } from "commander";
import { Recording } from "../feed/client/recording.js";
import type { EntryMessage } from "../feed/protocol.js";
import { explainSystemFault, prepend } from "../files/text/bytes.js";
import { InputError } from "../model/errors.js";
import { counted, figure } from "./cells.js";
import { onStopSignal, openClient, type TokenFlags, tokenFileOption } from "./feed-options.js";
import { examples, integerFrom } from "./options.js";
import { complain, warn } from "./terminal.js";

interface RecordFlags extends TokenFlags {
  output?: string;
  feed?: string;
  count?: number;
}

type Entries = AsyncIterable<Omit<EntryMessage, "type">>;

interface Tally {
  models: number;
  updates: number;
  first?: Pick<EntryMessage, "seq" | "at">;
  last?: Pick<EntryMessage, "seq" | "at">;
}

export function recordCommand(): Command {
  return new Command("record")
    .description("write a live feed, or the history in a data folder, as a scenario")
    .argument("<source>", "a feed's address, which is recorded until Ctrl-C, or the folder of serve --data")
    .option("-o, --output <file>", "the scenario, gzipped if it ends in .gz (default: standard output)")
    .option("--feed <name>", "which feed of the folder (default: default)")
    .option("--count <n>", "stop after this many messages, the first model included", integerFrom(1))
    .addOption(tokenFileOption("LPTRACK_READ_TOKEN"))
    .addHelpText(
      "after",
      examples(
        "lptrack record ws://127.0.0.1:8080/feeds/plant -o today.jsonl.gz",
        "lptrack record /var/lib/lptrack --feed plant | lptrack replay -",
      ),
    )
    .action(record);
}

async function record(source: string, flags: RecordFlags): Promise<void> {
  const entries = /^(ws|http)s?:\/\//i.test(source) ? liveEntries(source, flags) : storedEntries(source, flags);
  const tally: Tally = { models: 0, updates: 0 };
  const lines = linesOf(entries, flags.count ?? Infinity, tally);
  // The output is opened only now, so that a wrong source does not empty a file that is there already.
  const first = await lines.next();
  if (first.done) return complain("nothing was recorded");
  let failure: unknown;
  async function* untilFailure(): AsyncGenerator<string> {
    try {
      yield* prepend(first.value as string, lines);
    } catch (error) {
      failure = error;
    }
  }
  await writeAsItComes(untilFailure(), flags.output);
  complain(summaryOf(tally, flags.output));
  if (failure) throw failure;
}

function summaryOf({ models, updates, first, last }: Tally, output = "-"): string {
  const seconds = figure(((last?.at ?? 0) - (first?.at ?? 0)) / 1000, 3);
  const span = `seq ${first?.seq} to ${last?.seq}, over ${seconds} s`;
  return `recorded ${counted(models, "model")} and ${counted(updates, "update")} (${span})${output === "-" ? "" : ` in ${output}`}`;
}

async function writeAsItComes(text: AsyncIterable<string>, path = "-"): Promise<void> {
  if (path === "-") return pipeline(text, process.stdout, { end: false });
  try {
    const file = createWriteStream(path);
    await (/\.gz$/i.test(path) ? pipeline(text, createGzip(), file) : pipeline(text, file));
  } catch (error) {
    throw explainSystemFault(error, path);
  }
}

async function* linesOf(entries: Entries, most: number, tally: Tally): AsyncGenerator<string> {
  const recording = new Recording(warn);
  for await (const entry of entries) {
    const line = recording.lineOf(entry);
    if (line === undefined) continue;
    tally[entry.message.type === "model" ? "models" : "updates"]++;
    tally.last = { seq: entry.seq, at: entry.at };
    tally.first ??= tally.last;
    yield `${line}\n`;
    if (tally.models + tally.updates === most) return;
  }
}

async function* storedEntries(folder: string, { feed = "default" }: RecordFlags): Entries {
  const { readHistory } = await import("../feed/journal/data-folder.js");
  yield* readHistory(folder, feed);
}

async function* liveEntries(url: string, flags: RecordFlags): Entries {
  if (flags.feed !== undefined) throw new InputError("bad-value", "--feed is for a folder; an address names its feed");
  const client = await openClient(url, "read", flags, { results: false, entries: true });
  const entries = new Readable({ objectMode: true, read() {} });
  const ended = client.entries$.forEach((entry) => void entries.push(entry));
  ended.catch(() => {}).then(() => entries.push(null));
  onStopSignal(() => client.close());
  try {
    yield* entries;
    await ended;
  } finally {
    client.close();
  }
}
