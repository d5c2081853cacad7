import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LeaderSession } from "../../src/feed/nats/leader-session.js";
import { scratch } from "../cli/run.js";
import { hasNats, startNats } from "./nats.js";
import { eventually, labour, Peer, plant, range, serve } from "./rig.js";

const file = scratch();

/** Loses the next batches that are forwarded, as a dying leader does: before they are applied, or after. */
function loseBatches(...fates) {
  const { answer } = LeaderSession.prototype;
  const spy = vi.spyOn(LeaderSession.prototype, "answer").mockImplementation(async function (request, from) {
    const fate = request.type === "submit" ? fates.shift() : undefined;
    const answered = fate === "unread" ? undefined : await answer.call(this, request, from);
    return fate ? undefined : answered;
  });
  onTestFinished(() => spy.mockRestore());
}

describe.skipIf(!hasNats)("with NATS", () => {
  test("a batch that is forwarded again is judged by what became of it, not by the ids that others resend", async () => {
    const server = await serve({ nats: { url: (await startNats(file("retries"))).url, leaseMs: 20_000 } });
    const peer = await Peer.open(server.feed());
    const outcomes = async (...messages) => {
      await peer.ask(...messages);
      return peer.replies
        .slice(-messages.length)
        .map(({ seq, repeated, code }) => code ?? (repeated ? `${seq} again` : seq));
    };
    await peer.ask(plant, labour(20, { id: "old" }));

    loseBatches("unread");
    const fresh = range(3).map((k) => labour(30 + k, { id: `new ${k}` }));
    expect(await outcomes(...fresh, labour(20, { id: "old" }))).toEqual([2, 3, 4, "1 again"]);
    vi.restoreAllMocks();

    // The first is refused as it comes too early. It must not be applied after the second, which would make it valid.
    loseBatches("unanswered");
    const early = { type: "update", variables: { z: { cost: 1 } } };
    expect(await outcomes(early, { type: "update", id: "z", add: { variables: { z: {} } } })).toEqual([
      "unavailable",
      5,
    ]);
    expect((await server.post("/feeds/default?id=old", labour(21))).status).toBe(422);
  });

  test("subscribers hear when NATS is gone, and when it is back", async () => {
    const nats = await startNats(file("gone"));
    const server = await serve({ nats: { url: nats.url, leaseMs: 1000 } });
    const peer = await Peer.open(server.feed());
    await peer.resultAt((await peer.ask(plant)).seq);
    const lastTrouble = (of) => of.heard.findLast(({ type }) => type === "trouble")?.trouble;
    await nats.stop("SIGKILL");
    const gone = { code: "cluster", message: "NATS cannot be reached" };
    await eventually(() => expect(lastTrouble(peer)).toEqual(gone));
    const later = await Peer.open(server.feed());
    await eventually(() => expect(lastTrouble(later)).toEqual(gone));
    await startNats(file("gone"), { port: nats.port });
    await eventually(() => expect(lastTrouble(peer)).toBeNull());
    await server.close();
  });
});
