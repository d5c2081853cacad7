import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";

/** Runs the command, which must succeed, and gives the lines that it prints. */
export function lptrack(line: string, input = ""): string[] {
  const args = [process.env.LPTRACK_BIN as string, ...line.split(" ")];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: "utf8" });
  assert.equal(status, 0, `lptrack ${line}\n${stderr}`);
  return stdout.trim().split(/\r?\n/);
}

export const messages = (line: string, input = "") => lptrack(line, input).map((text) => JSON.parse(text));
