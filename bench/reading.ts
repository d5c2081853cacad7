/** The time to read a model from LP, MPS and JSON text, as a feed does for each POST, beside HiGHS's own readers. */
import loadHighs from "highs";
import { figure } from "../dist/bench/report.js";
import { parseMessage } from "../dist/files/parse-message.js";
import { writeModel } from "../dist/files/write-model.js";
import { addCaseOptions, type CaseFlags, loadCase } from "./support/cases.js";
import { benchmark, Sheet } from "./support/sheet.js";

const USUAL = ["battery-rolling", "lookahead", "matching", "grid-10000"];
const TRIAL_MS = 400;

const command = addCaseOptions(benchmark("reading", "time to read a model beside HiGHS"), USUAL).parse();
const highs = await loadHighs();

function medianMs(work: () => void): number {
  const times: number[] = [];
  for (const end = performance.now() + TRIAL_MS; performance.now() < end || times.length < 5; ) {
    const start = performance.now();
    work();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[times.length >> 1];
}

function readWithHighs(format: "lp" | "mps", data: string): void {
  const model = highs.createModel();
  model.options.set({ output_flag: false });
  model.readModel({ format, data });
  model.dispose();
}

const flags = command.opts<CaseFlags & { out?: string }>();
const sheet = new Sheet("reading");
const rows: string[][] = [];
for (const name of command.processedArgs[0]) {
  const { model } = await loadCase(name, { ...flags, limit: 1 });
  for (const format of ["lp", "mps", "json"] as const) {
    const text = format === "json" ? JSON.stringify(model) : `${[...writeModel(model, format)].join("\n")}\n`;
    const bytes = Buffer.from(text);
    const ours = medianMs(() => parseMessage(bytes, name));
    const ratio = format === "json" ? "" : figure(medianMs(() => readWithHighs(format, text)) / ours);
    rows.push([name, format, String(Math.round(bytes.length / 1000)), figure(ours), ratio]);
  }
}
sheet.table(["model", "format", "kB", "median ms", "wasm HiGHS ÷ lptrack"], rows);
sheet.save(flags.out);
