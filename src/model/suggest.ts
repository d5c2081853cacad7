import { distance } from "fastest-levenshtein";

/** Suggestions are a courtesy: they must not make a refusal slow. */
const LONGEST_NAME = 100;
const MOST_CANDIDATES = 20_000;

/** `; did you mean "x"?` for the known name nearest to a misspelt one, or nothing if none is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  if (name.length > LONGEST_NAME) return "";
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.floor((name.length + 1) / 3) + 1;
  let seen = 0;
  for (const candidate of known) {
    if (++seen > MOST_CANDIDATES) break;
    if (candidate === name || Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const apart = distance(wanted, candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best === undefined ? "" : `; did you mean ${JSON.stringify(best)}?`;
}
