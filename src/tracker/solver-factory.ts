import type { Model } from "../model/model.js";
import type { ShareScan } from "../solver/local-image/shared-scan.js";
import type { Network } from "../solver/rules/neural/network.js";
import { loadsNetwork } from "../solver/rules/rules.js";
import { Solver } from "../solver/solver.js";
import type { Opening, SolveSettings } from "./solver-link.js";

export type TaskSolver = Pick<Solver, "solve" | "prepare" | "whatIf" | "getState" | "leaveModel">;
export type SolverFactory = (model: Model, opening: Opening) => TaskSolver;

/** A promise only if the method needs a network, which has to be loaded first. */
export function solverFactory(settings: SolveSettings, shareScan?: ShareScan): SolverFactory | Promise<SolverFactory> {
  const { method, image } = settings;
  const withNetwork =
    (network?: Network): SolverFactory =>
    (model, { start, state }) =>
      new Solver(model, { method, network, image, shareScan, start, state: state && JSON.parse(state) });
  return loadsNetwork(settings) ? sharedNetwork(settings.network).then(withNetwork) : withNetwork();
}

const networks = new Map<string, Promise<Network>>();

/** Each version of a file is loaded once on a thread. */
async function sharedNetwork(source: string | undefined): Promise<Network> {
  const [{ stat }, { loadNetwork }] = await Promise.all([import("node:fs/promises"), import("../learn/load.js")]);
  const file = source === undefined ? undefined : await stat(source).catch(() => undefined);
  const key = `${source} ${file?.mtimeMs}`;
  const network = networks.get(key) ?? loadNetwork(source);
  networks.set(key, network);
  network.catch(() => networks.delete(key));
  return network;
}
