import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { has, server } from "../common.js";
import { lptrack, messages } from "./command.js";

const solved = messages(
  "solve plant.lp --json --final --method apex --fields x,duals,ranges --variables y --constraints lab*",
);
has(solved, [{ objective: 22, x: { x: undefined, y: 5 }, duals: { labour: 1 }, ranges: { costs: { y: [0, 6] } } }]);

writeFileSync(
  "long.csv",
  "time,name,value\n1000,labour.rhs,12\n1000,x.cost,4\n2000,labour.rhs,2\n2000,labour.penalty,5\n",
);
const [head, ...rows] = lptrack("replay plant.lp --updates long.csv --final --variables x --format csv").map((line) =>
  line.split(","),
);
const column = (name: string) => rows.map((cells) => cells[head.indexOf(name)]);
has(["t", "objective", "x", "y"].map(column), [
  ["", "1000", "2000"],
  ["22", "24", "8"],
  ["4", "4", "2"],
  Array(3).fill(undefined),
]);
assert.ok(head.includes("labour.violation"));

const watched = messages(
  `watch ws://${server}/feeds/default --token-file read.txt --count 1 --final --variables x --constraints l*`,
);
has(watched, [{ status: "optimal", x: { x: 4, y: undefined } }]);

const KINDS = [
  "battery --batteries 1 --horizon 6 --plan shifting --time timestamp --place middle --indices brackets",
  "lookahead --buses 6 --horizon 3 --plan rolling --time padded --place first --indices underscores",
  "vehicle --horizon 5",
  "allocation --thrusters 8",
  "matching --cars 10 --arrivals 1 --moves 2",
  "traffic --nodes 8 --paths 2 --failures 0.1",
  "metabolism --metabolites 60 --knockouts 1",
];
for (const kind of KINDS) has(messages(`generate ${kind} --updates 1`), [{ type: "model" }, { type: "update" }]);

const FLAGS = {
  serve: ["--placement <", "--no-warm-up", "--sheet <"],
  replay: ["--sheet <", "--constraints <"],
  train: ["--scenario <", "--from <"],
};
for (const [command, flags] of Object.entries(FLAGS)) {
  const help = lptrack(`${command} --help`).join("\n");
  for (const flag of flags) assert.ok(help.includes(`  ${flag}`), `lptrack ${command} has lost ${flag}`);
}
console.log("done");
