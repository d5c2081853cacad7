// AssemblyScript. The loops of the apex method's looks, in single precision; `../looks.ts` drives them.
export { loadNormal, normalize, scan, score, selectHighest } from "./looks/faces";
export { close, describe, look, open, openCentring, rank, weigh } from "./looks/image";
export { addToMetric, factorize, movePoint, resetMetric } from "./looks/metric";
export { pivot, whiten } from "./looks/pivoting";
