/** Run as a process of its own: solves one model, and prints the most memory that it held before and after, in bytes. */
import { readModel, Solver } from "../../dist/index.js";

const [path, presolve] = process.argv.slice(2);
const peak = (): number => 1024 * process.resourceUsage().maxRSS;
const model = await readModel(path, { onWarning() {} });
const read = peak();
if (presolve === undefined) new Solver(model).solve();
else new (await import("./highs.js")).HotHighs(model, { presolve });
console.log(JSON.stringify({ read, solved: peak() }));
