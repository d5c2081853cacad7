import { once } from "node:events";
import { createServer, IncomingMessage, type Server } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { createServer as createPlainServer, type Server as PlainServer, type Socket } from "node:net";
import { InputError } from "../../model/errors.js";

export interface TlsOptions {
  cert: Buffer | string;
  key: Buffer | string;
}

/**
 * Node.js hands every request with an `Upgrade` header to the `upgrade` event, with its body unread. Java's client and
 * `curl --http2` offer `h2c` on ordinary requests, so this class reports an upgrade only if it is to WebSocket.
 */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && /\bwebsocket\b/i.test(this.headers.upgrade ?? "");
  }

  set upgrade(value: boolean) {
    this.offersUpgrade = value;
  }
}

/**
 * A load balancer sends a request down an idle connection for as long as its own limit allows, and answers 502 if the
 * server closes just then. The longest usual limit is 600 s.
 */
const KEEP_ALIVE_MS = 620_000;

export function createListener(tls: TlsOptions | undefined): Server {
  const options = { IncomingMessage: Request as typeof IncomingMessage, keepAliveTimeout: KEEP_ALIVE_MS };
  try {
    const server = tls ? createSecureServer({ ...tls, ...options, allowHalfOpen: true }) : createServer(options);
    // A client that closes its sending side after its request still gets the reply.
    return Object.assign(server, { httpAllowHalfOpen: true });
  } catch (error) {
    throw new InputError("bad-value", `the TLS certificate and key cannot be used: ${(error as Error).message}`);
  }
}

/**
 * Takes a port before its server is ready, so that an early client waits and is not refused. The function that it gives
 * makes the server listen there, and hands it those clients. It keeps no process alive.
 */
export async function holdPort(host: string, port: number, most: number): Promise<(server: Server) => Promise<void>> {
  const early: Socket[] = [];
  const holder = createPlainServer({ pauseOnConnect: true, allowHalfOpen: true, noDelay: true }, (socket) => {
    early.push(socket.on("error", () => {}));
  });
  holder.maxConnections = most;
  await listen(holder.unref(), host, port);
  return async (server) => {
    holder.close();
    await listen(server, host, port);
    for (const socket of early.splice(0)) {
      server.emit("connection", socket);
      socket.resume();
    }
  };
}

export async function listen(server: PlainServer, host: string, port: number): Promise<void> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), "listening");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "EADDRINUSE" ? "the port is in use; --port 0 picks a free one" : message;
    throw new InputError("cannot-listen", `cannot listen on ${host}:${port}: ${cause}`);
  }
}
