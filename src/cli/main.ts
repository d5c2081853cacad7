#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { isTableName } from "../files/format.js";
import { InputError } from "../model/errors.js";
import { examples } from "./options.js";
import { complain, printable } from "./terminal.js";

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

/** In the order of --help. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["solve", async () => (await import("./solve.js")).solveCommand()],
  ["replay", async () => (await import("./replay.js")).replayCommand()],
  ["serve", async () => (await import("./serve.js")).serveCommand()],
  ["watch", async () => (await import("./watch.js")).watchCommand()],
  ["publish", async () => (await import("./publish.js")).publishCommand()],
  ["record", async () => (await import("./record.js")).recordCommand()],
  ["convert", async () => (await import("./convert.js")).convertCommand()],
  ["generate", async () => (await import("./generate.js")).generateCommand()],
  ["bench", async () => (await import("./bench.js")).benchCommand()],
  ["train", async () => (await import("./train.js")).trainCommand()],
]);

/** Only the command that is named is loaded. Help and the guess at a misspelt name need them all. */
function loadCommands(name: string): Promise<Command[]> {
  const named = COMMANDS.get(name);
  return Promise.all((named ? [named] : [...COMMANDS.values()]).map((load) => load()));
}

function program(commands: Command[]): Command {
  const { version, description } = createRequire(import.meta.url)("../../package.json");
  const lptrack = new Command("lptrack")
    .description(description)
    .version(version)
    .addHelpText(
      "after",
      examples(
        "lptrack solve plant.mps",
        "lptrack replay plant.lp --updates readings.csv",
        "lptrack generate grid | lptrack replay -",
        "lptrack help serve",
      ),
    );
  for (const command of commands) lptrack.addCommand(command);
  lptrack.hook("preAction", (_, command) => checkArguments(command));
  takeOverErrors(lptrack);
  return lptrack;
}

/** Commander would exit by itself, and refuse a surplus argument with no hint. */
function takeOverErrors(command: Command): void {
  command
    .allowExcessArguments(command.commands.length === 0)
    .exitOverride()
    .showHelpAfterError("(--help lists the options, with examples)");
  for (const subcommand of command.commands) takeOverErrors(subcommand);
}

function checkArguments(command: Command): void {
  const { args, registeredArguments: expected } = command;
  if (args.length <= expected.length || expected.at(-1)?.variadic) return;
  const surplus = args[expected.length];
  const name = command.options.some((option) => option.long === "--updates") ? command.name() : "replay";
  const hint =
    isTableName(surplus) && expected.length > 0
      ? `; a table goes after --updates: lptrack ${name} ${args.slice(0, expected.length).join(" ")} --updates ${surplus}`
      : "";
  command.error(`error: too many arguments for '${command.name()}', from ${printable(JSON.stringify(surplus) + hint)}`);
}

/** Says what went wrong, and returns the exit code. Only a fault of our own comes with a stack. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  const isOurBug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  if (isOurBug && !("code" in error)) console.error(error);
  else complain(error instanceof Error ? error.message : String(error));
  return error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILURE;
}

// A reader such as `head` that has seen enough is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : report(error)));
process.stderr.on("error", () => {});

try {
  await program(await loadCommands(process.argv[2])).parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
