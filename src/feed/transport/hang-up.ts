import type { IncomingMessage, ServerResponse } from "node:http";

/** A reset comes back within a round trip, which on a local network is far shorter. */
const LOOK_EVERY_MS = 10;
/** By then a reset has come from anywhere, so the client is only half closed. */
const MOST_LOOKS = 100;

/**
 * A client that has hung up, and one that has only closed its sending side, both send a FIN. Only a write tells them
 * apart. So one whose reply is not ready `afterMs` later is sent a `100 Continue`, which clients pass over. If it has
 * gone, it answers with a reset, the next write fails, and the response closes.
 */
export function watchForHangUp(request: IncomingMessage, response: ServerResponse, afterMs: number): void {
  const { socket } = request;
  // HTTP/1.0 has no interim responses.
  if (request.httpVersion === "1.0") return;
  let timer: NodeJS.Timeout | undefined;
  let looks = 0;
  const look = (): void => {
    if (response.headersSent) return;
    if (looks === 0) response.writeContinue();
    else socket.write("");
    if (++looks < MOST_LOOKS) timer = setTimeout(look, LOOK_EVERY_MS);
  };
  const onEnd = () => (timer = setTimeout(look, afterMs));
  if (socket.readableEnded) onEnd();
  else socket.once("end", onEnd);
  response.once("close", () => {
    clearTimeout(timer);
    socket.off("end", onEnd);
  });
}
