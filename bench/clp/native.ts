/** Builds and runs `player.cpp`. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Scenario } from "../../dist/bench/scenario.js";
import type { Answer } from "../support/contender.js";
import { scriptOf } from "./script.js";

/** In the order of the bits of the player's `Switch`. */
const SWITCHES = ["primal while feasible", "factors kept", "unscaled"];
export const SETTINGS = Array.from({ length: 2 ** SWITCHES.length }, (_, setting) => setting);
export const describeSetting = (setting: number): string =>
  SWITCHES.filter((_, bit) => setting & (1 << bit)).join(", ") || "dual";

const STATUSES = ["optimal", "infeasible", "unbounded"];

export interface Pass {
  setting: number;
  /** From `seq` 1 on. */
  answers: (Answer & { ms: number })[];
}

export class NativeClp {
  readonly version: string;
  private readonly folder = mkdtempSync(join(tmpdir(), "lptrack-clp-"));
  private readonly player = join(this.folder, "player");

  constructor() {
    process.once("exit", () => rmSync(this.folder, { recursive: true }));
    const config = (...args: string[]): string =>
      execFileSync("pkg-config", [...args, "clp"], { encoding: "utf8" }).trim();
    try {
      this.version = config("--modversion");
      const source = fileURLToPath(new URL("player.cpp", import.meta.url));
      const flags = [...config("--cflags", "--libs-only-L").split(/\s+/), "-lClp", "-lCoinUtils"];
      execFileSync("g++", ["-O2", "-std=c++17", "-o", this.player, source, ...flags]);
    } catch (cause) {
      throw new Error("Cannot build the Clp player. On Debian: apt install g++ pkg-config coinor-libclp-dev", {
        cause,
      });
    }
  }

  /** Gives a function that plays the scenario once for each setting, until that pass has taken `limitMs`. */
  load(scenario: Scenario): (settings: number[], limitMs: number) => Pass[] {
    const script = join(mkdtempSync(join(this.folder, "script-")), "script");
    writeFileSync(script, scriptOf(scenario));
    return (settings, limitMs) => {
      const args = [script, limitMs, ...settings].map(String);
      const printed = execFileSync(this.player, args, { encoding: "utf8", maxBuffer: Infinity });
      if (!printed) throw new Error(`Clp failed at every setting on ${scenario.name}`);
      return printed.split("pass ").slice(1).map(parsePass);
    };
  }
}

function parsePass(text: string): Pass {
  const [setting, ...lines] = text.trim().split("\n");
  const answers = lines.map((line) => {
    const [ms, status, objective] = line.split(" ").map(Number);
    return { ms, status: STATUSES[status] ?? "unknown", objective };
  });
  return { setting: Number(setting), answers };
}
