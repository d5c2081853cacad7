import { Command } from "commander";
import { onStopSignal, openClient, type TokenFlags, tokenFileOption, URL_HELP } from "./feed-options.js";
import { examples, type FieldFlags, fieldsOption, integerFrom, positiveNumber } from "./options.js";
import { warn } from "./terminal.js";

interface WatchFlags extends FieldFlags, TokenFlags {
  rate?: number;
  count?: number;
  json?: boolean;
}

/** More redraws a second than this cannot be read. */
const TERMINAL_RATE = 20;

export function watchCommand(): Command {
  return new Command("watch")
    .description("follow a feed's results: a table on a terminal, JSON Lines when piped")
    .argument("<url>", URL_HELP)
    .addOption(fieldsOption())
    .option("--rate <n>", "at most this many results a second", positiveNumber)
    .option("--count <n>", "stop after this many results", integerFrom(1))
    .option("--json", "JSON Lines on a terminal too")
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
  const table = process.stdout.isTTY && !flags.json ? undefined : undefined;
  const rate = flags.rate ?? (table ? TERMINAL_RATE : undefined);
  const client = await openClient(url, "read", flags, { fields: flags.fields, rate });
  onStopSignal(() => client.close());
  client.faults$.subscribe(({ seq, message }) => warn(`seq ${seq}: ${message}`));
  try {
    await client.results$.pipe(take(flags.count ?? Infinity)).forEach((result) => {
      process.stdout.write(`${JSON.stringify(result)}\n`);
    });
  } finally {
    client.close();
  }
}
