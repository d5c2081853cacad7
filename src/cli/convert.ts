import { Command, Option } from "commander";
import { extensionOf, formatByName, isTableName, MODEL_FORMATS, type ModelFormat } from "../files/format.js";
import { lossesOf } from "../files/lp-and-mps/flat-model.js";
import { advance, readScenario, type ScenarioEntry } from "../files/scenario.js";
import { nameOf } from "../files/text/bytes.js";
import { writeModel } from "../files/write-model.js";
import { InputError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import { addScenarioOptions, examples, type InputFlags, integerFrom, readOptionsOf } from "./options.js";
import { writeLines } from "./output.js";
import { warn } from "./terminal.js";

interface ConvertFlags extends InputFlags {
  format?: ModelFormat | "jsonl";
  /** Infinity for `last`. */
  seq: number;
}

export function convertCommand(): Command {
  const command = new Command("convert")
    .summary("write a model as JSON, MPS or LP")
    .description(
      "Write a model, or a scenario's model at one seq, as JSON, MPS or LP; or all from there on as JSON Lines.",
    )
    .argument("<input>", "a model or a scenario, or - for standard input")
    .argument("[output]", "a file, gzipped if its name ends in .gz", "-")
    .addOption(
      new Option("--format <name>", "what to write (default: by the output's name, else json)").choices([
        ...MODEL_FORMATS,
        "jsonl",
      ]),
    )
    .option("--seq <n|last>", "the model as it stands after this many updates", parseSeq, 0);
  return addScenarioOptions(command)
    .addHelpText(
      "after",
      examples(
        "lptrack convert plant.lp plant.mps",
        "lptrack convert day.jsonl.gz --seq 120 --format lp",
        "lptrack convert plant.mps --updates readings.csv shift.jsonl",
      ),
    )
    .action(convert);
}

function parseSeq(text: string): number {
  return text === "last" ? Infinity : integerFrom(0)(text);
}

async function convert(input: string, output: string, flags: ConvertFlags): Promise<void> {
  const format = flags.format ?? formatOf(output);
  const entries = readScenario(input, readOptionsOf(flags));
  try {
    let model = advance(undefined, (await entries.next()).value);
    for (let seq = 0; seq < flags.seq; seq++) {
      const next = await entries.next();
      if (next.done && flags.seq === Infinity) break;
      if (next.done) throw new InputError("bad-value", `${nameOf(input)} ends at seq ${seq}`, "--seq");
      model = advance(model, next.value);
    }
    if (format === "jsonl") return await writeLines(scenarioFrom(model, entries), output);
    const message = model.toMessage();
    if (format !== "json") for (const loss of lossesOf(message)) warn(loss);
    await writeLines(writeModel(message, format), output);
  } finally {
    await entries.return(undefined);
  }
}

function formatOf(output: string): ModelFormat | "jsonl" {
  if (["jsonl", "ndjson"].includes(extensionOf(output))) return "jsonl";
  const format = output === "-" ? "json" : formatByName(output);
  if (format) return format;
  const hint = isTableName(output) ? ". A table of updates goes after --updates" : "";
  throw new InputError(
    "bad-value",
    `the output's name should end in .json, .jsonl, .mps or .lp; or give --format${hint}`,
    output,
  );
}

/** The model and the messages after it, each checked before it is written. */
async function* scenarioFrom(first: Model, entries: AsyncIterable<ScenarioEntry>): AsyncGenerator<string> {
  let model = first;
  yield JSON.stringify({ ...model.toMessage(), t: model.t });
  for await (const entry of entries) {
    model = advance(model, entry);
    yield JSON.stringify(entry.message);
  }
}
