import { measureSocket } from "./socket-level.js";
import { measureSolver } from "./solver-level.js";
import { measureTrack } from "./track-level.js";

export const MEASURE = { solver: measureSolver, track: measureTrack, socket: measureSocket };
