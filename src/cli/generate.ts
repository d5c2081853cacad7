import { Command, Option } from "commander";
import { choicesOf, generate, KINDS, type KindName, sizesOf } from "../scenarios/index.js";
import { examples, finiteNumber } from "./options.js";
import { writeLines } from "./output.js";

const EXAMPLES: Record<KindName, string> = {
  grid: "lptrack generate grid --buses 13000 --output large-grid.jsonl.gz",
  lookahead: "lptrack generate lookahead --horizon 24 --time timestamp --indices brackets",
  battery: "lptrack generate battery --plan shifting --batteries 20 --horizon 192",
  household: "lptrack generate household --heaters 3 --horizon 48 | lptrack replay - --budget 10",
  portfolio: "lptrack generate portfolio --assets 50 --days 250 --seed 7",
  control: "lptrack generate control --horizon 40 | lptrack replay - --budget 1",
  vehicle: "lptrack generate vehicle --horizon 60",
  allocation: "lptrack generate allocation --thrusters 8",
  matching: "lptrack generate matching --cars 1000 --arrivals 10",
  traffic: "lptrack generate traffic --nodes 50 --failures 0.1",
  metabolism: "lptrack generate metabolism --knockouts 3",
  polytope: "lptrack generate polytope --dimension 50 --faces 3000 --shift 30 --replace 1",
  drift: "lptrack generate drift --variables 5000 --constraints 2000",
  storm: "lptrack generate storm --updates 1000000 | lptrack replay - --fields none",
};

export function generateCommand(): Command {
  const command = new Command("generate")
    .summary("write a seeded scenario of any size")
    .description("Write a seeded scenario as JSON Lines. `lptrack generate KIND --help` lists the sizes of a kind.")
    .usage("<kind> [options]")
    .addHelpText("after", examples(EXAMPLES.grid, EXAMPLES.battery, EXAMPLES.control));
  for (const kind of Object.keys(KINDS) as KindName[]) command.addCommand(kindCommand(kind));
  return command;
}

function kindCommand(kind: KindName): Command {
  const command = new Command(kind).description(KINDS[kind].about).addHelpText("after", examples(EXAMPLES[kind]));
  for (const [name, size] of Object.entries(sizesOf(kind))) {
    command.option(`--${name} <n>`, size.about, finiteNumber, size.default);
  }
  for (const [name, { about, values }] of Object.entries(choicesOf(kind))) {
    command.addOption(new Option(`--${name} <word>`, about).choices(values).default(values[0]));
  }
  return command
    .option("-o, --output <file>", "write to a file, gzipped if its name ends in .gz")
    .action(({ output, ...sizes }) => writeLines(jsonLines(generate(kind, sizes)), output));
}

function* jsonLines(messages: Iterable<object>): Generator<string> {
  for (const message of messages) yield JSON.stringify(message);
}
