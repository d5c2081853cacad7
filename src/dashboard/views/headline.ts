import type { Answer } from "../data/answer.js";
import { now, type Session } from "../data/session.js";
import { find, setText } from "./dom.js";
import { formatAge, formatCount, formatDuration, formatNumber, isAlarming } from "./format.js";

/** In seconds: from this age on, the answer's age is shown in place of the rate of updates. */
const OLD = 3;

/** The row of figures at the top. */
export function showHeadline(root: HTMLElement, session: Session): void {
  const { answer, fault, history, size } = session;
  const result = answer?.result;
  const lag = isAlarming(result?.status) ? undefined : session.lag;
  const show = (figure: string, value: string, note: string): void => {
    setText(find(root, `.${figure} .value`), value);
    setText(find(root, `.${figure} .note`), note);
  };
  const { model } = session.replica;
  const variables = formatCount(model?.variables.count ?? size.variables, "variable");
  const constraints = formatCount(model?.constraints.count ?? size.constraints, "constraint");
  show("model", model?.name ?? session.feed, `${variables}, ${constraints}`);

  find(root, ".status").dataset.status = fault ? "fault" : lag ? "behind" : (result?.status ?? "searching");
  if (fault) show("status", "no answer", `to update ${formatNumber(fault.seq)}`);
  else if (lag) show("status", "behind", describeLag(lag));
  else show("status", result?.status ?? "solving", answer ? meaningOf(answer) : "no result yet");

  const aim = model ? { min: "minimised", max: "maximised" }[model.sense] : "";
  const bound = result?.status === "feasible" ? result.bound : undefined;
  const objective = result?.status === "unbounded" ? "no limit" : formatNumber(result?.objective, 6);
  show("objective", objective, bound === undefined ? aim : `at best ${formatNumber(bound, 6)}`);

  const age = answer ? now() - session.answeredAt : 0;
  const newest = history.newestSeq ?? 0;
  const isBehind = age >= OLD && result !== undefined && newest > result.seq;
  const rate = history.updatesPerSecond(now());
  let note = rate > 0 ? `${formatNumber(rate, 2)} a second` : "";
  // The page cannot know how old the result that it began with was then.
  if (age >= OLD) note = `${result?.seq === session.firstSeq ? "over " : ""}${formatAge(age)} old`;
  if (isBehind) note += `; the feed is at ${formatNumber(newest)}`;
  show("updates", formatNumber(result?.seq), note);
  find(root, ".updates").classList.toggle("behind", isBehind);

  const latency = history.latency(Infinity);
  if (latency) show("latency", formatDuration(latency.median), `median; p99 ${formatDuration(latency.p99)}`);
  else show("latency", "–", "no update yet");
}

function describeLag({ behind, behindMs }: NonNullable<Session["lag"]>): string {
  return `${behind > 0 ? `${formatCount(behind, "update")}, ` : ""}for ${formatAge(behindMs / 1000)}`;
}

function meaningOf({ result: { status, nodes, shortfall }, violations }: Answer): string {
  const amounts = Object.values(violations);
  const total = amounts.reduce((sum, amount) => sum + Math.abs(amount), 0);
  if (shortfall && total > 0) return `short by ${formatNumber(total, 4)} in all`;
  if (status === "optimal" && total > 0) return `proved; ${formatCount(amounts.length, "constraint")} missed`;
  return {
    optimal: nodes === undefined ? "proved" : "proved, within the gap",
    feasible: "still improving",
    searching: "no feasible point yet",
    infeasible: "the constraints conflict",
    unbounded: "the gain has no end",
  }[status];
}
