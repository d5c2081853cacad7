import type { Socket } from "node:net";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import {
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  type NatsConnection,
  type TlsOptions,
} from "@nats-io/transport-node";
import { InputError } from "../../model/errors.js";

/** Several tries fit into one lease, so that a restart of NATS need not cost a takeover. */
const RECONNECT_MS = 250;

/** Reads a list of addresses. One `tls://` among them requires TLS of all, as the client moves between them freely. */
export function connectionOptionsOf(addresses: string, credentials: string | undefined): ConnectionOptions {
  const urls = addresses.split(",").map((part) => {
    const address = part.includes("://") ? part.trim() : `nats://${part.trim()}`;
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (url?.host && (url.protocol === "nats:" || url.protocol === "tls:")) return url;
    throw new InputError("bad-value", "expected a NATS address like nats://127.0.0.1:4222");
  });
  const { username, password } = urls.find((url) => url.username !== "") ?? urls[0];
  const [user, pass] = [username, password].map(decodeURIComponent);
  return {
    servers: urls.map(({ host }) => host),
    ...(pass ? { user, pass } : user && { token: user }),
    ...(urls.some(({ protocol }) => protocol === "tls:") && { tls: tlsOptionsFor(urls) }),
    ...(credentials && { authenticator: credsAuthenticator(Buffer.from(credentials)) }),
  };
}

/**
 * For an IP address the client gives Node.js no name, and Node.js then checks the certificate against "localhost".
 * Nor does the client say which address it dialled, so the certificate must be valid for one of those that are listed.
 */
function tlsOptionsFor(urls: URL[]): TlsOptions {
  const listed = urls.map(({ hostname }) => hostname.replace(/^\[|\]$/g, ""));
  const check = (name: string, certificate: PeerCertificate) => {
    const errors = (name === "localhost" ? listed : [name]).map((host) => checkServerIdentity(host, certificate));
    return errors.includes(undefined) ? undefined : errors[0];
  };
  return { checkServerIdentity: check } as TlsOptions;
}

/** Connects, and reconnects for ever. A server that does not finish its handshake in `timeoutMs` is passed over. */
export async function openConnection(options: ConnectionOptions, timeoutMs: number): Promise<NatsConnection> {
  let connection: NatsConnection | undefined;
  connection = await connect({
    ...options,
    timeout: timeoutMs,
    maxReconnectAttempts: -1,
    ignoreAuthErrorAbort: true,
    // Called before each dial. The client leaves the socket of a handshake that timed out open.
    reconnectDelayHandler: () => {
      if (connection) dropSocket(connection);
      return RECONNECT_MS * (1 + Math.random() / 2);
    },
  });
  return connection;
}

/**
 * Ends the present TCP connection, after which the client goes on to the next server. The client's own `reconnect`
 * and `close` first wait for their output to be sent, which a frozen server never lets happen.
 */
export function dropSocket(connection: NatsConnection): void {
  (connection as { protocol?: { transport?: { socket?: Socket } } }).protocol?.transport?.socket?.destroy();
}
