import { mkdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { columnAlignments, textTable } from "../../dist/bench/report.js";

export function benchmark(name: string, description: string): Command {
  return new Command(`tsx bench/${name}.ts`)
    .description(description)
    .option("--out <dir>", `also write ${name}.md and ${name}.svg there`);
}

/** What a benchmark found: printed as it comes, and kept as Markdown. A wrong answer fails the run; a missed target does not. */
export class Sheet {
  private readonly blocks: string[] = [];

  constructor(private readonly name: string) {
    const cores = cpus();
    this.say(`Node ${process.versions.node} on ${cores.length} cores of ${cores[0]?.model.trim()}.`);
  }

  say(text: string): void {
    console.log(text);
    this.blocks.push(text);
  }

  table(head: string[], rows: string[][]): void {
    console.log(textTable(head, rows));
    const rule = columnAlignments(head, rows).map((side) => (side === "right" ? "---:" : "---"));
    this.blocks.push([head, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n"));
  }

  target(goal: string, measured: string, met: boolean): void {
    this.say(`Target: ${goal}. Measured: ${measured}. ${met ? "Met" : "NOT MET"}.`);
  }

  wrong(where: string, faults: string[]): void {
    if (faults.length === 0) return;
    this.say(`WRONG: ${faults.length} answers in ${where}, first at seq ${faults[0]}`);
    process.exitCode = 1;
  }

  save(directory: string | undefined, plot?: string): void {
    if (directory === undefined) return;
    mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, `${this.name}.md`), `${this.blocks.join("\n\n")}\n`);
    if (plot) writeFileSync(join(directory, `${this.name}.svg`), plot);
  }
}

export function progress(text: string): void {
  console.error(`… ${text}`);
}

export function percent(part: number, whole: number): string {
  return `${Math.floor((10_000 * part) / whole) / 100}%`;
}
