import { Command } from "commander";
import type { Observable } from "rxjs";
import type { Field, ResultMessage } from "../model/messages.js";
import type { Choice } from "../wire/name-choice.js";
import type { ArrayResult } from "../wire/result-binary.js";
import { addChoiceOptions, choiceOf, usualFields } from "./choice-options.js";
import { onStopSignal, openClient, type TokenFlags, tokenFileOption, URL_HELP } from "./feed-options.js";
import { LagNotices } from "./lag-notices.js";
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
import { csvEncoder, linePrinter, type ResultPrinter } from "./result-printers.js";
import { LiveTable } from "./result-table.js";
import { complain, warn } from "./terminal.js";

interface WatchFlags extends FieldFlags, FormatFlags, TokenFlags, Choice {
  rate?: number;
  count?: number;
}

/** More redraws a second than this cannot be read. */
const TERMINAL_RATE = 20;

export function watchCommand(): Command {
  return addChoiceOptions(addFormatOptions(new Command("watch"), ["table", "json", "csv"]))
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
        "lptrack watch ws://127.0.0.1:8080/feeds/plan --variables 'level_*' --final --format csv > levels.csv",
      ),
    )
    .action(watch);
}

async function watch(url: string, flags: WatchFlags): Promise<void> {
  const { pairwise, take } = await import("rxjs");
  const format = outputFormatOf(flags);
  const choice = choiceOf(flags);
  const fields = flags.fields ?? (await fieldsIn(url)) ?? (format === "table" ? usualFields(choice) : undefined);
  const csv = format === "csv" ? await csvEncoder(fields ?? ["x"]) : undefined;
  const rate = flags.rate ?? (format === "table" ? TERMINAL_RATE : undefined);
  // A header needs all names, and binary results bring those of their vectors whatever the status.
  const request = csv ? { fields: [...new Set<Field>(["x", "duals", ...(fields ?? [])])], binary: true } : { fields };
  // The server names the key of the query, where the user gave a flag.
  const onWarning = (message: string) => warn(`--${message}`);
  const client = await openClient(url, "read", flags, { ...choice, ...request, rate, onWarning });
  onStopSignal(() => client.close());
  client.faults$.subscribe(({ seq, message }) => warn(`seq ${seq}: ${message}`));
  client.trouble$.pipe(pairwise()).subscribe(([, trouble]) => {
    if (trouble) warn(`the feed cannot go on, and its last result is growing old: ${trouble.message}`);
    else complain("the feed goes on");
  });
  const lag = new LagNotices();

  async function follow<Result extends ResultMessage | ArrayResult>(
    results$: Observable<Result>,
    printer: Omit<ResultPrinter<Result>, "flush">,
  ) {
    try {
      await results$.pipe(take(flags.count ?? Infinity)).forEach((result) => {
        const notice = lag.noticeFor(result, performance.now());
        if (notice) complain(notice);
        printer.print(result);
      });
    } finally {
      client.close();
      printer.close();
    }
  }

  if (csv)
    return follow(
      client.arrays$,
      linePrinter((result: ArrayResult) => csv.encode(result)),
    );
  if (format === "json")
    return follow(
      client.results$,
      linePrinter((result: ResultMessage) => [JSON.stringify(result)]),
    );
  const table = new LiveTable();
  return follow(client.results$, { print: (result) => table.show(result), close: () => table.close() });
}

/** The fields that the address itself asks for, if it does. */
async function fieldsIn(url: string): Promise<Field[] | undefined> {
  const query = URL.canParse(url) ? new URL(url).searchParams : undefined;
  return query?.has("fields") ? (await import("../feed/transport/request.js")).parseSelection(query).fields : undefined;
}
