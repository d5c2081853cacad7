import { Command } from "commander";
import { onStopSignal, openClient, type TokenFlags, tokenFileOption, URL_HELP } from "./feed-options.js";
import {
  addFormatOptions,
  examples,
  type FieldFlags,
  type FormatFlags,
  fieldsOption,
  integerFrom,
  outputFormatOf,
  positiveNumber,
} from "./options.js";
import { printable, warn } from "./terminal.js";

interface WatchFlags extends FieldFlags, FormatFlags, TokenFlags {
  rate?: number;
  count?: number;
}

/** More redraws a second than this cannot be read. */
const TERMINAL_RATE = 20;

export function watchCommand(): Command {
  return addFormatOptions(new Command("watch"), ["table", "json"])
    .description("follow a feed's results: a table on a terminal, JSON Lines when piped")
    .argument("<url>", URL_HELP)
    .addOption(fieldsOption())
    .option("--rate <n>", "at most this many results a second", positiveNumber)
    .option("--count <n>", "stop after this many results", integerFrom(1))
    .addOption(tokenFileOption("LPTRACK_READ_TOKEN"))
    .addHelpText(
      "after",
      examples(
        "lptrack watch ws://127.0.0.1:8080/feeds/default",
        "lptrack watch ws://127.0.0.1:8080/feeds/plant --fields x,duals --count 1 > now.json",
      ),
    )
    .action(watch);
}

async function watch(url: string, flags: WatchFlags): Promise<void> {
  const { take } = await import("rxjs");
  const table = outputFormatOf(flags) === "table" ? new (await import("./result-table.js")).LiveTable() : undefined;
  const safely = process.stdout.isTTY ? printable : String;
  const rate = flags.rate ?? (table ? TERMINAL_RATE : undefined);
  const client = await openClient(url, "read", flags, { fields: flags.fields, rate });
  onStopSignal(() => client.close());
  client.faults$.subscribe(({ seq, message }) => warn(`seq ${seq}: ${message}`));
  try {
    await client.results$.pipe(take(flags.count ?? Infinity)).forEach((result) => {
      if (table) table.show(result);
      else process.stdout.write(`${safely(JSON.stringify(result))}\n`);
    });
  } finally {
    client.close();
    table?.close();
  }
}
